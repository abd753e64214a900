package sweep

import (
	"errors"
	"fmt"
	"io"
	"os"
	"time"
)

// syncEvery bounds the work that a power cut can cost. A killed process loses
// nothing, because each line reaches the kernel as soon as it is known.
const syncEvery = 5 * time.Second

// File is a sweep's output, locked against other writers and open at its end.
type File struct {
	f      *os.File
	synced time.Time
}

// Resume opens or creates the file at path and returns the samples that it
// holds. It cuts off a torn last line. It refuses, and leaves as it is, a file
// with a sample that spec would not produce; spec may list more than the file has.
func Resume(path string, spec *Spec) (*File, *Set, error) {
	f, err := os.OpenFile(path, os.O_RDWR|os.O_CREATE, 0o666)
	if err != nil {
		return nil, nil, err
	}
	set, err := repair(f, spec)
	if err != nil {
		return nil, nil, errors.Join(err, f.Close())
	}
	return &File{f, time.Now()}, set, nil
}

func repair(f *os.File, spec *Spec) (*Set, error) {
	if info, err := f.Stat(); err != nil {
		return nil, err
	} else if !info.Mode().IsRegular() {
		return nil, fmt.Errorf("%s is not a regular file, so a sweep cannot resume from it", f.Name())
	}
	if lockedByOther(f) {
		return nil, fmt.Errorf("another sweep is writing %s: give each shard its own file, for example with {shard} in the name", f.Name())
	}
	set := new(Set)
	end, err := scan(f, f.Name(), func(x *Sample) error {
		if x.Settings != spec.Settings {
			return fmt.Errorf("different settings: the file has %q, this sweep %q; use another file", x.Settings, spec.Settings)
		}
		if !spec.has(x) {
			return fmt.Errorf("different settings: sample %v,seed=%d is not part of this sweep; list it too, or use another file", x.Point, x.Seed)
		}
		if x.generation() > currentAuto {
			return fmt.Errorf("generation %d of auto is newer than this planarz, which cannot go on by its routes", x.Generation)
		}
		return set.add(x)
	})
	if err != nil {
		return nil, err
	}
	if err := f.Truncate(end.size); err != nil {
		return nil, err
	}
	if _, err = f.Seek(0, io.SeekEnd); err == nil && end.openLine {
		_, err = f.WriteString("\n")
	}
	return set, err
}

// Write appends to the file.
func (f *File) Write(line []byte) (int, error) {
	n, err := f.f.Write(line)
	if err == nil && time.Since(f.synced) > syncEvery {
		err = f.f.Sync()
		f.synced = time.Now()
	}
	return n, err
}

// Close puts the file on disk and releases the lock.
func (f *File) Close() error { return errors.Join(f.f.Sync(), f.f.Close()) }
