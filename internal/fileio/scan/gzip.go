package scan

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"

	"github.com/klauspost/compress/gzip"
)

// MaxRatio is how many times compressed data may outgrow its bytes, beyond an allowance.
const MaxRatio = 100

var errGrowth = errors.New("the gzip stream grows past the limit")

// gunzip returns the content of s, under up to two layers of gzip.
func (s *source) gunzip(allowance int64) (*Input, error) {
	in := &Input{Reader: bufio.NewReaderSize(s, bufferSize), Size: s.size, Whole: s.whole}
	for depth := 0; ; depth++ {
		head, err := in.peek(2)
		if err != nil || !bytes.Equal(head, []byte("\x1f\x8b")) {
			return in, err
		}
		if depth == 2 {
			return nil, errors.New("the file is gzipped more than twice: decompress it first")
		}
		if depth == 0 && s.whole == nil {
			if err := s.holdStart(in.Reader); err != nil {
				return nil, err
			}
		}
		z, err := gzip.NewReader(in.Reader)
		if err != nil {
			return nil, gzipError(err)
		}
		in = &Input{Reader: bufio.NewReaderSize(&inflater{z: z, src: s, allowance: allowance}, bufferSize), Size: -1}
	}
}

// holdStart keeps the start of a stream for rehearse, and rewinds r, its reader.
func (s *source) holdStart(r *bufio.Reader) error {
	const held = 16 << 20
	start, err := io.ReadAll(io.MultiReader(io.LimitReader(r, int64(r.Buffered())), io.LimitReader(s, held)))
	s.r, s.read = io.MultiReader(bytes.NewReader(start), s.r), 0
	s.whole = io.NewSectionReader(bytes.NewReader(start), 0, int64(len(start)))
	return err
}

// inflater bounds the growth of a gzip stream.
type inflater struct {
	z               io.Reader
	src             *source
	read, allowance int64
	err             error // of the growth
}

func (f *inflater) Read(p []byte) (int, error) {
	const suspect = 1 << 20
	if excess := f.read - MaxRatio*f.src.read; excess > f.allowance {
		f.err = fmt.Errorf("%w of %d MiB plus %d times its size: decompress it first if it is sound", errGrowth, f.allowance>>20, MaxRatio)
	} else if excess > suspect && !f.src.rehearsed {
		f.err = f.src.rehearse(f.allowance)
	}
	if f.err != nil {
		return 0, f.err
	}
	if err := f.src.ctx.Err(); err != nil {
		return 0, err
	}
	n, err := f.z.Read(p)
	f.read += int64(n)
	if err != nil && !errors.Is(err, io.EOF) && f.src.ctx.Err() == nil {
		err = gzipError(err)
	}
	return n, err
}

// rehearse inflates a file, or the start of a stream, to see whether it keeps to the limit.
// That is many times quicker than parsing up to the limit, and takes no memory.
func (s *source) rehearse(allowance int64) error {
	again := &source{ctx: s.ctx, r: io.NewSectionReader(s.whole, 0, s.whole.Size()), size: -1, whole: s.whole, rehearsed: true}
	s.rehearsed = true
	in, err := again.gunzip(allowance)
	if err == nil {
		_, err = in.WriteTo(io.Discard)
	}
	if errors.Is(err, errGrowth) {
		return err
	}
	return nil // the reading proper meets any other fault, in its place
}

func gzipError(err error) error {
	switch {
	case errors.Is(err, errGrowth):
		return err
	case errors.Is(err, io.ErrUnexpectedEOF):
		return errors.New("the gzip stream ends early: the file is truncated")
	}
	return fmt.Errorf("the gzip stream is damaged: %w", err)
}
