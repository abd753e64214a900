// Package atomicfile writes a file wholly or not at all.
package atomicfile

import (
	"bufio"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

// Write gives write a buffered temporary file beside path, and moves it into
// place once it is on disk. After an error, path is as it was and the temporary
// file is gone.
//
// A file that is replaced keeps its permissions, and one that is read-only is
// refused. A symbolic link is followed. A device or a pipe cannot be replaced,
// so it is written directly.
func Write(path string, write func(io.Writer) error) error {
	if err := replace(path, write); err != nil {
		if e, ok := errors.AsType[*fs.PathError](err); ok && e.Error() == err.Error() {
			err = e.Err // the temporary name means nothing to the user
		}
		return fmt.Errorf("cannot write %s: %w", path, err)
	}
	return nil
}

func replace(path string, write func(io.Writer) error) (err error) {
	old, err := os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
	case err != nil:
		return err
	case !old.Mode().IsRegular():
		return writeThrough(path, write)
	case old.Mode().Perm()&0o222 == 0:
		return errors.New("the file is read-only")
	}
	path = followLinks(path)
	dir, _ := filepath.Split(path)
	f, err := os.OpenFile(dir+".planarz-"+rand.Text()[:12]+".tmp", os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	done := false
	defer func() {
		if !done {
			_, _ = f.Close(), os.Remove(f.Name()) // the first error is the one to report
		}
	}()
	if old != nil {
		_ = f.Chmod(old.Mode().Perm()) // some file systems have no permissions
	}
	if err := buffered(f, write); err != nil {
		return err
	}
	if err := errors.Join(f.Sync(), f.Close()); err != nil {
		return err
	}
	if err := os.Rename(f.Name(), path); err != nil {
		return err
	}
	done = true
	if d, err := os.Open(dir + "."); err == nil {
		_, _ = d.Sync(), d.Close() // not every system can sync a directory
	}
	return nil
}

// followLinks returns the file that path leads to, which need not exist.
func followLinks(path string) string {
	const maxLinks = 255
	for range maxLinks {
		target, err := os.Readlink(path)
		if err != nil {
			break
		}
		if dir, _ := filepath.Split(path); !filepath.IsAbs(target) {
			target = dir + target // not Join, which would misread ".." after a linked directory
		}
		path = target
	}
	return path
}

func writeThrough(path string, write func(io.Writer) error) error {
	f, err := os.OpenFile(path, os.O_WRONLY, 0)
	if err != nil {
		return err
	}
	return errors.Join(buffered(f, write), f.Close())
}

func buffered(f *os.File, write func(io.Writer) error) error {
	w := bufio.NewWriterSize(f, 1<<18)
	if err := write(w); err != nil {
		return err
	}
	return w.Flush()
}
