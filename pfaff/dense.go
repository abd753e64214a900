package pfaff

import (
	"context"
	"sync"

	"gonum.org/v1/gonum/mat"

	"github.com/planarz/planarz/internal/num/scaled"
	"github.com/planarz/planarz/internal/pfaffian/dense"
	"github.com/planarz/planarz/internal/pfaffian/ltl"
)

// Dense returns the Pfaffian of the n×n matrix whose entry (i, j) is
// a[i*stride+j].
//
// Every entry must be finite, and the matrix skew: no |a(i,j) + a(j,i)| may
// exceed 1e-10 times the largest entry. Otherwise the error wraps
// [ErrNotFinite] or [ErrNotSkew] and names the entry, counting from 0. The
// result is that of the upper triangle.
//
// Sign is 0 for odd n and for a singular matrix. No tolerance decides that: up
// to order 512, pivots that differ by ten orders of magnitude bring on a test in
// exact arithmetic. A matrix that escapes it, or is singular only up to the
// rounding of its entries, has a Pfaffian of the size of that rounding. The other
// way round, a Pfaffian that is lost in cancellation can come out as 0. [Guarded]
// has neither fault, and does the work if opts.Precision is above 53.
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
// that only a matrix larger than all before it allocates, unless the Precision is
// above 53. It serves one goroutine at a time. The zero value is ready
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
		w.worker, err = dense.NewWorker(w.opts.Kernel)
	}
	return err
}

// Dense is the function [Dense] in the memory of w.
func (w *Workspace) Dense(ctx context.Context, n int, a []float64, stride int) (Value, error) {
	if w.opts.wide() {
		r, err := Guarded(ctx, n, a, stride, w.opts)
		return r.Value, err
	}
	pf, err := pfaffian(ctx, w, n, a, stride)
	if err != nil {
		return Value{}, err
	}
	return Value{pf.Real().Sign(), pf.Real().LogAbs()}, nil
}

// DenseComplex is the function [DenseComplex] in the memory of w.
func (w *Workspace) DenseComplex(ctx context.Context, n int, a []complex128, stride int) (ComplexValue, error) {
	if w.opts.wide() {
		r, err := GuardedComplex(ctx, n, a, stride, w.opts)
		return r.ComplexValue, err
	}
	pf, err := pfaffian(ctx, w, n, a, stride)
	if err != nil {
		return ComplexValue{}, err
	}
	return ComplexValue{pf.Phase(), pf.LogAbs()}, nil
}

// pfaffian checks a row-major matrix and returns its Pfaffian in 53 bits.
func pfaffian[T ltl.Scalar](ctx context.Context, w *Workspace, n int, a []T, stride int) (pf scaled.Complex, err error) {
	if err := check(ctx, w, n, a, stride); err != nil {
		return pf, err
	}
	if w.opts.MaxMemory > 0 { // package dense keeps to the machine's limit
		if err := room[T](w.opts, n, 1); err != nil {
			return pf, err
		}
	}
	pf, err = dense.Pfaffian(ctx, w.worker, n, a, stride, dense.Lower, w.opts.Threads)
	if n%4 == 2 { // read by columns, the rows hold Aᵀ = −A
		pf.Frac = 0 - pf.Frac
	}
	return pf, err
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
