package pfaff

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/bits"

	"gonum.org/v1/gonum/mat"

	"github.com/planarz/planarz/internal/pfaffian/dense"
	"github.com/planarz/planarz/internal/pfaffian/ltl"
	"github.com/planarz/planarz/internal/sys/mem"
)

// The faults of a matrix. Errors wrap them and add the place.
var (
	ErrNotSquare = errors.New("matrix is not square")
	ErrNotFinite = errors.New("matrix is not finite")
	ErrNotSkew   = errors.New("matrix is not skew-symmetric")
)

// checkLayout tells whether length values hold n rows of n at the given stride.
func checkLayout(n, length, stride int) error {
	switch {
	case n < 0:
		return fmt.Errorf("matrix order %d is negative", n)
	case n == 0:
		return nil
	case stride < n:
		return fmt.Errorf("stride %d is less than the matrix order %d", stride, n)
	}
	if hi, lo := bits.Mul(uint(n-1), uint(stride)); length < n || hi != 0 || lo > uint(length-n) {
		return fmt.Errorf("%d values are too few for a matrix of order %d and stride %d", length, n, stride)
	}
	return nil
}

// check validates a row-major matrix.
func check[T ltl.Scalar](ctx context.Context, w *Workspace, n int, a []T, stride int) error {
	if err := w.ready(); err != nil {
		return err
	}
	if err := checkLayout(n, len(a), stride); err != nil {
		return err
	}
	skew, largest, err := dense.CheckSkew(ctx, w.worker, n, a, stride, w.opts.Threads)
	if err != nil || skew {
		return err
	}
	return findFault(n, a, stride, largest)
}

// findFault names the first entry that is not finite or, failing that, the one
// that is furthest from skew.
func findFault[T float64 | complex128](n int, a []T, stride int, largest float64) error {
	var cell [1]T
	parts := mem.Floats(cell[:])
	size := func(x T) float64 { // of the larger part
		cell[0] = x
		return max(math.Abs(parts[0]), math.Abs(parts[len(parts)-1]))
	}
	var row, col int
	worst := 0.0
	for i := range n {
		for j, x := range a[i*stride:][:n] {
			if !(size(x) <= math.MaxFloat64) {
				return fmt.Errorf("%w: entry [%d,%d] is %v", ErrNotFinite, i, j, x)
			}
			if j >= i {
				if d := size(x + a[j*stride+i]); d > worst {
					row, col, worst = i, j, d
				}
			}
		}
	}
	if row == col {
		return fmt.Errorf("%w: diagonal entry [%d,%d] is %v, not 0 (the largest entry has size %.3g)",
			ErrNotSkew, row, col, a[row*stride+col], largest)
	}
	return fmt.Errorf("%w: entry [%d,%d] is %v but entry [%d,%d] is %v",
		ErrNotSkew, row, col, a[row*stride+col], col, row, a[col*stride+row])
}

var errNilMatrix = errors.New("matrix is nil")

// realRows returns a in row-major form: its own storage if it shows it, or else
// a copy in *buf, which grows as needed.
func realRows(a mat.Matrix, buf *[]float64, opts Options) (n int, data []float64, stride int, err error) {
	if d, ok := a.(*mat.Dense); a == nil || ok && d == nil {
		return 0, nil, 0, errNilMatrix
	}
	if n, err = order(a.Dims()); err != nil {
		return 0, nil, 0, err
	}
	if m, ok := a.(mat.RawMatrixer); ok {
		raw := m.RawMatrix()
		return n, raw.Data, raw.Stride, nil
	}
	data, err = gather(n, a, buf, opts)
	return n, data, n, err
}

// complexRows is realRows for a complex matrix.
func complexRows(a mat.CMatrix, buf *[]complex128, opts Options) (n int, data []complex128, stride int, err error) {
	if d, ok := a.(*mat.CDense); a == nil || ok && d == nil {
		return 0, nil, 0, errNilMatrix
	}
	if n, err = order(a.Dims()); err != nil {
		return 0, nil, 0, err
	}
	if m, ok := a.(mat.RawCMatrixer); ok {
		raw := m.RawCMatrix()
		return n, raw.Data, raw.Stride, nil
	}
	data, err = gather(n, a, buf, opts)
	return n, data, n, err
}

func order(rows, cols int) (int, error) {
	if rows != cols {
		return 0, fmt.Errorf("%w: it has %d rows and %d columns", ErrNotSquare, rows, cols)
	}
	return rows, nil
}

func gather[T ltl.Scalar](n int, a interface{ At(i, j int) T }, buf *[]T, opts Options) ([]T, error) {
	if err := room[T](opts, n, 2); err != nil { // with the working copy
		return nil, err
	}
	rows := mem.Reserve(buf, n*n)
	for i := range n {
		for j := range n {
			rows[i*n+j] = a.At(i, j)
		}
	}
	return rows, nil
}
