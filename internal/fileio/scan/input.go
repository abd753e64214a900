// Package scan reads files as people save them: gzipped or not, in UTF-8, UTF-16
// or UTF-32, with any line ending, comments and the usual spellings of numbers.
// It takes linear time and a bounded buffer whatever the input.
package scan

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/planarz/planarz/internal/sys/progress"
)

const (
	bufferSize = 1 << 16

	zipMagic      = "PK\x03\x04"
	emptyZipMagic = "PK\x05\x06"
)

// Input is the content of a file or stream, decompressed.
type Input struct {
	*bufio.Reader

	// Size is an upper bound on the length of the content, or −1 if none is known.
	Size int64

	// Whole gives access to any part of the content. It is nil for a stream, and
	// for content that has been decompressed or decoded.
	Whole *io.SectionReader
}

// Open prepares r for reading until ctx ends. A gzip stream fails once it has
// expanded to allowance bytes plus 100 times its compressed length so far.
func Open(ctx context.Context, r io.Reader, allowance int64) (*Input, error) {
	in, isZip, err := OpenOrZip(ctx, r, allowance)
	if isZip {
		return nil, errors.New("the file is a zip archive (as .npz and .xlsx files are): only plain and gzipped files are read")
	}
	return in, err
}

// OpenOrZip is Open for a caller that can read a zip archive.
func OpenOrZip(ctx context.Context, r io.Reader, allowance int64) (in *Input, isZip bool, err error) {
	src := &source{ctx: ctx, r: r, size: sizeOf(r)}
	src.whole = section(r, src.size)
	if in, err = src.gunzip(allowance); err != nil {
		return nil, false, err
	}
	head, err := in.peek(8)
	if err != nil {
		return nil, false, err
	}
	for _, kind := range [][2]string{{"\xfd7zXZ", "xz"}, {"\x28\xb5\x2f\xfd", "zstd"}, {"BZh9", "bzip2"}} {
		if bytes.HasPrefix(head, []byte(kind[0])) {
			return nil, false, fmt.Errorf("the file is compressed with %s: only plain and gzipped files are read", kind[1])
		}
	}
	return in, bytes.HasPrefix(head, []byte(zipMagic)) || bytes.HasPrefix(head, []byte(emptyZipMagic)), nil
}

// section returns r, if it is still unread and any part of it can be read at will.
func section(r io.Reader, size int64) *io.SectionReader {
	file, ok := r.(interface {
		io.ReaderAt
		io.Seeker
	})
	if !ok || size < 0 {
		return nil
	}
	if start, err := file.Seek(0, io.SeekCurrent); err != nil || start != 0 {
		return nil
	}
	return io.NewSectionReader(file, 0, size)
}

func sizeOf(r io.Reader) int64 {
	switch r := r.(type) {
	case *bytes.Reader:
		return int64(r.Len())
	case *strings.Reader:
		return int64(r.Len())
	case fs.File:
		if info, err := r.Stat(); err == nil && info.Mode().IsRegular() && info.Size() > 0 {
			return info.Size()
		}
	}
	return -1
}

// source counts the raw bytes, reports progress and watches the context.
type source struct {
	ctx        context.Context
	r          io.Reader
	read, size int64
	whole      *io.SectionReader // the same bytes, or the start of a gzip stream, or nil
	rehearsed  bool
}

func (s *source) Read(p []byte) (int, error) {
	if err := s.ctx.Err(); err != nil {
		return 0, err
	}
	const reportShift = 21
	n, err := s.r.Read(p[:min(len(p), 1<<reportShift)])
	before := s.read
	s.read += int64(n)
	if s.size > 0 && before>>reportShift != s.read>>reportShift {
		progress.Report(s.ctx, "read", min(1, float64(s.read)/float64(s.size)))
	}
	return n, err
}

// Text returns the input as UTF-8 without a byte-order mark.
func (in *Input) Text() (*Input, error) {
	head, err := in.peek(4)
	if err != nil {
		return nil, err
	}
	if enc := wideEncoding(head); enc != nil {
		size := in.Size
		if size > 0 {
			size += size / 2
		}
		in = &Input{Reader: bufio.NewReaderSize(enc.NewDecoder().Reader(in.Reader), bufferSize), Size: size}
	}
	const mark = "\ufeff"
	for {
		head, err = in.peek(len(mark))
		if err != nil {
			return nil, err
		}
		if string(head) != mark {
			return in, nil
		}
		if _, err := in.Discard(len(mark)); err != nil {
			return nil, err
		}
	}
}

// wideEncoding recognises UTF-16 and UTF-32 by a mark, or by the zero bytes of
// an ASCII first character.
func wideEncoding(head []byte) encoding.Encoding {
	if len(head) < 2 {
		return nil
	}
	little := head[0] == 0xff && head[1] == 0xfe || head[0] != 0 && head[1] == 0
	switch {
	case len(head) == 4 && little && head[2] == 0 && head[3] == 0:
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case len(head) == 4 && head[0] == 0 && head[1] == 0 && head[3] != 0:
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case little:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case head[0] == 0xfe && head[1] == 0xff || head[0] == 0 && head[1] != 0:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	return nil
}

// Head returns up to 64 KiB from the start of the input without consuming them.
func (in *Input) Head() ([]byte, error) { return in.peek(bufferSize) }

// peek is Peek for which a shorter input is no error.
func (in *Input) peek(n int) ([]byte, error) {
	head, err := in.Peek(n)
	if errors.Is(err, io.EOF) {
		return head, nil
	}
	return head, err
}

// Extension returns the extension of a file name in lower case, without the dot
// and without a final ".gz".
func Extension(name string) string {
	return strings.TrimPrefix(filepath.Ext(strings.TrimSuffix(strings.ToLower(name), ".gz")), ".")
}

// File opens the named file for read, and puts its name in front of an error.
func File[T any](path string, read func(io.Reader) (T, error)) (result T, err error) {
	f, err := os.Open(path)
	if err != nil {
		return result, err
	}
	defer func() { _ = f.Close() }() // nothing was written, so nothing can be lost
	result, err = read(f)
	if _, named := errors.AsType[*fs.PathError](err); err != nil && !named {
		err = fmt.Errorf("%s: %w", path, err)
	}
	return result, err
}
