package matfile

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/klauspost/compress/zip"

	"github.com/planarz/planarz/internal/fileio/scan"
)

// maxPipedZip is the longest archive that is held in memory to be read, in bytes.
const maxPipedZip = 32 << 30

// archive holds the arrays of a .npz file by name.
type archive map[string]*zip.File

// readNPZ reads the one array of numpy.savez, or the matrix of scipy.sparse.save_npz.
func readNPZ(ctx context.Context, in *scan.Input, exact *scan.Exact) (*Matrix, error) {
	a, names, err := openArchive(in)
	if err != nil {
		return nil, err
	}
	var m *Matrix
	const shown = 20
	switch {
	case a["format"] != nil && a["shape"] != nil && a["data"] != nil:
		m, err = readSciPy(ctx, a, exact)
	case len(names) == 1:
		err = a.read(names[0], func(r io.Reader, size int64) (err error) {
			m, err = readNPY(ctx, r, size, exact)
			return err
		})
	case len(names) == 0:
		err = errors.New("the file is a zip archive without NumPy arrays: unpack it, or if it is a spreadsheet, save that as CSV")
	default:
		err = fmt.Errorf("the archive holds %d arrays, among them %.64q: save the matrix alone, with numpy.save('A.npy', numpy.load(FILE)[NAME])",
			len(names), names[:min(len(names), shown)])
	}
	if err != nil {
		return nil, err
	}
	m.Format = npzFormat
	return m, nil
}

// openArchive lists the arrays, and checks their sizes against the limit. The
// zip reader in turn holds each to the size that it declares.
func openArchive(in *scan.Input) (a archive, names []string, err error) {
	whole := in.Whole
	if whole == nil { // the directory of an archive is at its end
		data, err := readAll(in, maxPipedZip, "the piped archive")
		if err != nil {
			return nil, nil, err
		}
		whole = io.NewSectionReader(bytes.NewReader(data), 0, int64(len(data)))
	}
	z, err := zip.NewReader(whole, whole.Size())
	if err != nil {
		return nil, nil, fmt.Errorf("the .npz archive is truncated or damaged: %w", err)
	}
	a = archive{}
	room := uint64(zipAllowance + scan.MaxRatio*whole.Size())
	for _, f := range z.File {
		name, isArray := strings.CutSuffix(f.Name, ".npy")
		if !isArray || strings.HasPrefix(name, "__MACOSX/") {
			continue
		}
		if f.UncompressedSize64 > room {
			return nil, nil, fmt.Errorf("the archive expands past the limit of %d GiB plus %d times its size: save it uncompressed if it is sound",
				zipAllowance>>30, scan.MaxRatio)
		}
		a[name], names, room = f, append(names, name), room-f.UncompressedSize64
	}
	return a, names, nil
}

// read hands the named array to use, and names it in an error.
func (a archive) read(name string, use func(r io.Reader, size int64) error) error {
	const deflateRatio = 1032 // no stream expands further
	f := a[name]
	if f == nil {
		return fmt.Errorf("the archive lacks the array %q", name)
	}
	r, err := f.Open()
	if err == nil {
		err = errors.Join(use(r, int64(min(f.UncompressedSize64, deflateRatio*f.CompressedSize64))), r.Close())
	}
	if err != nil {
		return fmt.Errorf("array %s: %w", scan.Quote([]byte(name)), err)
	}
	return nil
}

// array is an array of numbers of any shape.
type array struct {
	Matrix // its values only
	*npyHeader
}

// entry returns value k, with the last index varying fastest.
func (a *array) entry(k int) complex128 {
	if a.fortran {
		k = columnMajor(k, a.shape)
	}
	return a.at(k)
}

// numbers reads the named array, unless check refuses its header.
func (a archive) numbers(ctx context.Context, name string, check func(*npyHeader) error) (*array, error) {
	out := new(array)
	return out, a.read(name, func(r io.Reader, size int64) (err error) {
		if out.npyHeader, err = readNPYHeader(r); err != nil {
			return err
		}
		if err := errors.Join(out.chooseDecoder(), check(out.npyHeader)); err != nil {
			return err
		}
		return out.readValues(ctx, &out.Matrix, r, size)
	})
}

// integers reads the named array, which must have the given shape and values from low to high.
func (a archive) integers(ctx context.Context, name string, low, high int, shape ...int) (func(k int) int, error) {
	values, err := a.numbers(ctx, name, func(h *npyHeader) error {
		if !slices.Equal(h.shape, shape) || !strings.HasPrefix(h.dtype, "i") && !strings.HasPrefix(h.dtype, "u") {
			return fmt.Errorf("expected integers of shape %v, not %s of shape %v", shape, scan.Quote([]byte(h.dtype)), h.shape)
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	for k, x := range values.Real {
		if x < float64(low) || x > float64(high) {
			return nil, fmt.Errorf("array %q: entry %d is %.0f, outside the limits of %d and %d", name, k, x, low, high)
		}
	}
	return func(k int) int { return int(real(values.entry(k))) }, nil
}

// word reads the named array as a short string of ASCII.
func (a archive) word(name string) (word string, err error) {
	err = a.read(name, func(r io.Reader, _ int64) error {
		if _, err := readNPYHeader(r); err != nil {
			return err
		}
		text, err := io.ReadAll(io.LimitReader(r, 64))
		word = strings.ReplaceAll(string(text), "\x00", "") // it may be UTF-32
		return err
	})
	return word, err
}
