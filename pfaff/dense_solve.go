package pfaff

import (
	"context"
	"errors"
	"math"

	"github.com/planarz/planarz/internal/num/scaled"
	"github.com/planarz/planarz/internal/pfaffian/dense"
	"github.com/planarz/planarz/internal/pfaffian/ltl"
	"github.com/planarz/planarz/internal/sys/mem"
)

// solveReal fills out with the Pfaffians of a chunk of matrices that follow each other
// in a. An error comes with the index of the matrix at fault.
func (w *Workspace) solveReal(ctx context.Context, n int, a []float64, stride int, out []Value) (int, error) {
	c, err := small(ctx, w, n, a, stride, len(out))
	if err != nil {
		return 0, err
	}
	for k := range out {
		out[k] = Value{1 - 2*int(math.Float64bits(c.Re[k])>>63), c.Log[k]}
	}
	for k := range c.Open {
		v, err := solveOne(ctx, w, n, a[k*n*stride:], stride)
		if out[k] = (Value{int(math.Round(real(v.Phase))), v.LogAbs}); err != nil {
			return k, err
		}
	}
	return 0, nil
}

func (w *Workspace) solveComplex(ctx context.Context, n int, a []complex128, stride int, out []ComplexValue) (int, error) {
	c, err := small(ctx, w, n, a, stride, len(out))
	if err != nil {
		return 0, err
	}
	for k := range out {
		out[k] = ComplexValue{c.Phase(k), c.Log[k]}
	}
	for k := range c.Open {
		if out[k], err = solveOne(ctx, w, n, a[k*n*stride:], stride); err != nil {
			return k, err
		}
	}
	return 0, nil
}

// small solves those of count matrices that can share the lanes of a vector.
func small[T ltl.Scalar](ctx context.Context, w *Workspace, n int, a []T, stride, count int) (*dense.Chunk, error) {
	if err := w.ready(); err != nil {
		return nil, err
	}
	if err := checkLayout(n, len(a), stride); err != nil {
		return nil, err
	}
	if w.opts.MaxMemory > 0 && !w.opts.wide() { // package dense keeps to the machine's limit
		if err := room[T](w.opts, n, 1); err != nil {
			return nil, err
		}
	}
	m := dense.Matrices{Data: mem.Floats(a), Complex: ltl.Parts[T]() == 2, N: n, Stride: stride,
		Triangle: dense.Lower, Whole: true, Transposed: true, Skip: w.opts.wide()}
	return w.worker.Small(&m, 0, count), ctx.Err()
}

// solveOne takes any matrix, in as many bits as it needs.
func solveOne[T ltl.Scalar](ctx context.Context, w *Workspace, n int, a []T, stride int) (ComplexValue, error) {
	if !w.opts.wide() {
		pf, err := pfaffian(ctx, w, n, a, stride)
		if lost := errors.Is(err, dense.ErrLost); err == nil || lost && w.opts.Precision != 0 {
			return ComplexValue{pf.Phase(), pf.LogAbs()}, nil
		} else if !lost {
			return ComplexValue{}, err
		}
	}
	r, err := guardDense(ctx, n, a, stride, w.opts)
	if err != nil {
		return ComplexValue{}, err
	}
	return ComplexValue{r.Phase, r.LogAbs}, nil
}

// pfaffian checks a row-major matrix and returns its Pfaffian in 53 bits, also with [dense.ErrLost].
func pfaffian[T ltl.Scalar](ctx context.Context, w *Workspace, n int, a []T, stride int) (pf scaled.Complex, err error) {
	if err := check(ctx, w, n, a, stride); err != nil {
		return pf, err
	}
	pf, err = dense.Pfaffian(ctx, w.worker, n, a, stride, dense.Lower, w.opts.Threads)
	if n%4 == 2 { // read by columns, the rows hold Aᵀ = −A
		pf.Frac = 0 - pf.Frac
	}
	return pf, err
}
