// Package matfile reads square matrices from NumPy, Matrix Market and text
// files, gzipped or not. docs/formats.md describes what it accepts.
package matfile

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/planarz/planarz/internal/fileio/scan"
	"github.com/planarz/planarz/internal/sys/mem"
)

const (
	maxEntries     = 1<<31 - 1 // in a dense matrix or batch, or stored in a sparse matrix
	maxDenseOrder  = 46340     // ⌊√maxEntries⌋
	maxSparseOrder = 1 << 28

	// gzipAllowance admits a 4096×4096 array of zeros, which shrinks a thousandfold.
	gzipAllowance = 144 << 20
)

// Matrix is a square matrix of finite entries, or a batch of them. Whether it
// is skew-symmetric has not been checked.
type Matrix struct {
	N     int  // the order
	Count int  // the number of matrices, 1 unless Batch
	Batch bool // whether the file held a three-dimensional array

	// The values are in Complex if that is not nil, and otherwise in Real.
	// Dense matrices follow one another, each N×N and row by row.
	Real    []float64
	Complex []complex128

	// If Sparse, value k stands in row Row[k] and column Col[k], from 0. Both
	// triangles are present, and values at one place add up.
	Sparse   bool
	Row, Col []int32
}

// The formats, by their usual extensions.
const (
	npyFormat    = "npy"
	marketFormat = "mtx"
	textFormat   = "txt"
)

// ParseFormat returns npy, mtx or txt for any name of those formats, and "" for
// auto or no name.
func ParseFormat(name string) (string, error) {
	switch strings.ToLower(name) {
	case "", "auto":
		return "", nil
	case npyFormat, "numpy":
		return npyFormat, nil
	case marketFormat, "mm", "matrixmarket":
		return marketFormat, nil
	case textFormat, "text", "csv", "tsv":
		return textFormat, nil
	}
	return "", fmt.Errorf("unknown matrix format %q: use npy, mtx, txt or csv", name)
}

// Read reads a matrix in a format that ParseFormat knows. If none is named, the
// content tells it: the two that are not plain text start with a signature.
func Read(ctx context.Context, r io.Reader, format string) (*Matrix, error) {
	format, err := ParseFormat(format)
	if err != nil {
		return nil, err
	}
	in, err := scan.Open(ctx, r, gzipAllowance)
	if err != nil {
		return nil, err
	}
	head, err := in.Head()
	switch {
	case err != nil:
		return nil, err
	case len(head) == 0:
		return nil, errors.New("the file is empty")
	case format == npyFormat || format == "" && bytes.HasPrefix(head, []byte(npyMagic)):
		return readNPY(ctx, in)
	}
	if in, err = in.Text(); err != nil {
		return nil, err
	}
	if head, err = in.Head(); err != nil {
		return nil, err
	}
	if banner := findBanner(head); format == marketFormat || format == "" && banner != nil {
		return readMarket(ctx, in, banner)
	}
	return readText(in)
}

// checkMemory refuses a number of values that this machine cannot hold.
func checkMemory(values, bytesEach int) error {
	const small = 64 << 20
	if need := int64(values) * int64(bytesEach); need > small && need > mem.Limit() {
		return mem.Errorf("the matrix needs %s, over the memory limit of %s", mem.Format(need), mem.Format(mem.Limit()))
	}
	return nil
}

func notSquare(rows, cols int64) error {
	return fmt.Errorf("the matrix is not square: it has %d rows and %d columns", rows, cols)
}

// push appends a value to m, which is complex if m.Complex is not nil.
func (m *Matrix) push(z complex128) {
	if m.Complex != nil {
		m.Complex = append(m.Complex, z)
	} else {
		m.Real = append(m.Real, real(z))
	}
}

// reserve makes m empty, with room for n values.
func (m *Matrix) reserve(n int, isComplex bool) {
	if isComplex {
		m.Complex = mem.Make[complex128](n)[:0]
	} else {
		m.Real = mem.Make[float64](n)[:0]
	}
}

// fromColumnMajor reorders dense values in which the first index varies fastest.
func (m *Matrix) fromColumnMajor(ctx context.Context) error {
	if m.Complex != nil {
		m.Complex = reverseAxes(ctx, m.Complex, m.Count, m.N)
	} else {
		m.Real = reverseAxes(ctx, m.Real, m.Count, m.N)
	}
	return ctx.Err()
}

// reverseAxes turns an n×n×count array into a count×n×n one, in place if count
// is 1. It gives up when ctx ends.
func reverseAxes[T any](ctx context.Context, a []T, count, n int) []T {
	const tile = 16
	if count != 1 {
		out := mem.Make[T](len(a))
		for first := 0; first < count && n > 0; first += tile {
			for i := 0; i < n && ctx.Err() == nil; i++ {
				for j := range n {
					for b := first; b < min(first+tile, count); b++ {
						out[(b*n+i)*n+j] = a[(j*n+i)*count+b]
					}
				}
			}
		}
		return out
	}
	for top := 0; top < n && ctx.Err() == nil; top += tile {
		for j := top; j < n; j++ {
			for i := top; i < min(top+tile, j); i++ {
				a[i*n+j], a[j*n+i] = a[j*n+i], a[i*n+j]
			}
		}
	}
	return a
}
