package pfaff

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/bits"
	"reflect"
	"runtime"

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
	return findFault(ctx, n, a, stride, largest)
}

// findFault names the first entry that is not finite or, failing that, the one
// that is furthest from skew.
func findFault[T float64 | complex128](ctx context.Context, n int, a []T, stride int, largest float64) error {
	var row, col int
	worst := 0.0
	for i := range n {
		if err := ctx.Err(); err != nil {
			return err
		}
		for j, x := range a[i*stride:][:n] {
			if !(dense.Magnitude(x) <= math.MaxFloat64) {
				return fmt.Errorf("%w: entry [%d,%d] is %v", ErrNotFinite, i, j, x)
			}
			if j >= i {
				if d := dense.Magnitude(x + a[j*stride+i]); d > worst {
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

// gonumMatrix is what mat.Matrix and mat.CMatrix have in common.
type gonumMatrix[T ltl.Scalar] interface {
	Dims() (rows, cols int)
	At(i, j int) T
}

// dims is a.Dims, with an error for a matrix that is nil or wraps one that is.
func dims[T ltl.Scalar](a gonumMatrix[T]) (rows, cols int, err error) {
	if v := reflect.ValueOf(a); a == nil || v.Kind() == reflect.Pointer && v.IsNil() {
		return 0, 0, errors.New("matrix is nil")
	}
	defer func() {
		switch p := recover().(type) {
		case nil:
		case runtime.Error:
			err = fmt.Errorf("matrix is nil inside, or broken: Dims of %T: %w", a, p)
		default:
			panic(p)
		}
	}()
	rows, cols = a.Dims()
	return rows, cols, nil
}

// rowMajor returns the rows of a: the storage of gonum's own dense types, or else
// a copy in *buf, which grows as needed. Any other type is read through At, since
// one that embeds a *mat.Dense shows that storage whatever its At makes of it.
func rowMajor[T ltl.Scalar](ctx context.Context, a gonumMatrix[T], buf *[]T, opts Options) (n int, data []T, stride int, err error) {
	n, cols, err := dims(a)
	if err != nil {
		return 0, nil, 0, err
	}
	if n != cols {
		return 0, nil, 0, fmt.Errorf("%w: it has %d rows and %d columns", ErrNotSquare, n, cols)
	}
	var storage any
	switch m := any(a).(type) {
	case *mat.Dense:
		raw := m.RawMatrix()
		storage, stride = raw.Data, raw.Stride
	case *mat.CDense:
		raw := m.RawCMatrix()
		storage, stride = raw.Data, raw.Stride
	}
	if data, shown := storage.([]T); shown {
		return n, data, stride, nil
	}
	if err := room[T](opts, n, 2); err != nil { // with the working copy
		return 0, nil, 0, err
	}
	data = mem.Reserve(buf, n*n)
	for i := range n {
		if err := ctx.Err(); err != nil {
			return 0, nil, 0, err
		}
		for j := range n {
			data[i*n+j] = a.At(i, j)
		}
	}
	return n, data, n, nil
}
