package pfaff

import (
	"context"
	"sync"

	"gonum.org/v1/gonum/mat"

	"github.com/planarz/planarz/internal/pfaffian/dense"
)

// Dense returns the Pfaffian of the n×n matrix whose entry (i, j) is
// a[i*stride+j].
//
// Every entry must be finite, and the matrix skew: no |a(i,j) + a(j,i)| may
// exceed 1e-10 times the largest entry. Otherwise the error wraps
// [ErrNotFinite] or [ErrNotSkew] and names the entry, counting from 0. The
// result is that of the upper triangle.
//
// Dense notices when rounding has moved the result by more than about 1e-10 times
// the order. It then scales the matrix, and if that does not help has [Guarded] do
// the work again, unless opts.Precision is from 1 to 53. Above 53 Guarded does all.
//
// Sign is 0 for odd n and for a singular matrix; no tolerance decides that. One that
// is singular only up to the rounding of its entries has a Pfaffian of that size.
func Dense(ctx context.Context, n int, a []float64, stride int, opts Options) (Value, error) {
	return borrow(opts, func(w *Workspace) (Value, error) { return w.Dense(ctx, n, a, stride) })
}

// DenseComplex is [Dense] for a complex matrix with Aᵀ = −A. Nothing is
// conjugated.
func DenseComplex(ctx context.Context, n int, a []complex128, stride int, opts Options) (ComplexValue, error) {
	return borrow(opts, func(w *Workspace) (ComplexValue, error) { return w.DenseComplex(ctx, n, a, stride) })
}

// Matrix is [Dense] for a gonum matrix. If a is not square, the error wraps
// [ErrNotSquare].
func Matrix(ctx context.Context, a mat.Matrix, opts Options) (Value, error) {
	return borrow(opts, func(w *Workspace) (Value, error) { return w.Matrix(ctx, a) })
}

// MatrixComplex is [Matrix] for a complex matrix.
func MatrixComplex(ctx context.Context, a mat.CMatrix, opts Options) (ComplexValue, error) {
	return borrow(opts, func(w *Workspace) (ComplexValue, error) { return w.MatrixComplex(ctx, a) })
}

// spareWorkspaces serves the calls that bring no Workspace, until the garbage
// collector wants the memory: fresh pages cost as much as the elimination.
var spareWorkspaces sync.Pool

func borrow[V any](opts Options, use func(*Workspace) (V, error)) (v V, err error) {
	w, _ := spareWorkspaces.Get().(*Workspace)
	if w == nil || w.opts != opts {
		if w, err = NewWorkspace(opts); err != nil {
			return v, err
		}
	}
	v, err = use(w)
	spareWorkspaces.Put(w)
	return v, err
}

// Workspace keeps the memory of dense Pfaffians from one call to the next, so
// that only a matrix larger than all before it allocates, unless more than 53
// bits are used. It serves one goroutine at a time. The zero value is ready
// to use, with the default options.
type Workspace struct {
	worker    *dense.Worker
	opts      Options
	reals     []float64    // the entries of a gonum matrix that hides its storage
	complexes []complex128 // the same for a complex one
}

// NewWorkspace returns an empty Workspace. It fails if opts.Kernel cannot run here.
func NewWorkspace(opts Options) (*Workspace, error) {
	w := &Workspace{opts: opts}
	if err := w.ready(); err != nil {
		return nil, err
	}
	return w, nil
}

func (w *Workspace) ready() (err error) {
	if w.worker == nil {
		if w.worker, err = dense.NewWorker(w.opts.Kernel); err == nil {
			w.worker.Doubles = w.opts.Precision == 0
		}
	}
	return err
}

// Dense is the function [Dense] in the memory of w.
func (w *Workspace) Dense(ctx context.Context, n int, a []float64, stride int) (Value, error) {
	var v [1]Value
	_, err := w.solveReal(ctx, n, a, stride, v[:])
	return v[0], err
}

// DenseComplex is the function [DenseComplex] in the memory of w.
func (w *Workspace) DenseComplex(ctx context.Context, n int, a []complex128, stride int) (ComplexValue, error) {
	var v [1]ComplexValue
	_, err := w.solveComplex(ctx, n, a, stride, v[:])
	return v[0], err
}

// Matrix is the function [Matrix] in the memory of w.
//
// Deprecated: Use [Matrix], which also reuses its memory, or [Workspace.Dense].
func (w *Workspace) Matrix(ctx context.Context, a mat.Matrix) (Value, error) {
	n, data, stride, err := rowMajor(ctx, a, &w.reals, w.opts)
	if err != nil {
		return Value{}, err
	}
	return w.Dense(ctx, n, data, stride)
}

// MatrixComplex is the function [MatrixComplex] in the memory of w.
//
// Deprecated: Use [MatrixComplex], which also reuses its memory, or
// [Workspace.DenseComplex].
func (w *Workspace) MatrixComplex(ctx context.Context, a mat.CMatrix) (ComplexValue, error) {
	n, data, stride, err := rowMajor(ctx, a, &w.complexes, w.opts)
	if err != nil {
		return ComplexValue{}, err
	}
	return w.DenseComplex(ctx, n, data, stride)
}
