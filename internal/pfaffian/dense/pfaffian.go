package dense

import (
	"context"
	"errors"
	"math"

	"github.com/planarz/planarz/internal/num/scaled"
)

// Triangle names the half of a matrix that is read.
type Triangle bool

// The strict triangles.
const (
	Lower Triangle = false
	Upper Triangle = true
)

// ErrNotFinite reports NaN or an infinity in the triangle that was read.
var ErrNotFinite = errors.New("matrix is not finite")

// ErrLost comes with a Pfaffian that rounding may have spoilt.
var ErrLost = errors.New("the Pfaffian needs more than 53 bits")

var errGrowth = errors.New("the entries grew past the range of float64 during the elimination")

// Pfaffian returns the Pfaffian of the skew matrix whose entry (i, j) is
// a[i+j*stride] in the given triangle. Nothing else in a counts, and nothing is
// written. [Worker.Small] is quicker for the matrices that it takes.
func Pfaffian[T float64 | complex128](ctx context.Context, w *Worker, n int, a []T, stride int, t Triangle, threads int) (scaled.Complex, error) {
	src := source{n: n, stride: stride, mirror: t == Upper}
	src.reals, _ = any(a).([]float64)
	src.complexes, _ = any(a).([]complex128)
	return w.pfaffian(ctx, &src, threads)
}

// An attempt is taken as it is if its pivots are so far from the limits of
// float64 that nothing that matters has left its range, and the matrix is well
// conditioned. Pivots that spread further than PivotSpread may be mere rounding.
const (
	pivotRange  = 0x1p256
	PivotSpread = 0x1p33
)

// attempt is an elimination of a whole matrix.
type attempt struct {
	Outcome
	condition float64 // the largest pivot times the estimate of ‖A⁻¹‖_F
}

func (a *attempt) ordinary() bool {
	return a.Product.Frac != 0 && a.Product.Finite() &&
		a.MaxPivot < pivotRange && a.MinPivot > 1/pivotRange && a.condition < worstCondition(a.Done)
}

func (w *Worker) pfaffian(ctx context.Context, src *source, threads int) (scaled.Complex, error) {
	if src.n == 0 {
		return scaled.Complex{Frac: 1}, nil
	}
	var m square
	var a attempt
	err := w.load(ctx, &m, src, threads)
	if err != nil {
		return scaled.Complex{}, err
	}
	// An entry that is not finite spreads to a pivot, so nothing looks for it yet.
	if w.flushed.Load() {
		w.flushed.Store(false)
	}
	err = w.reduce(ctx, &m, threads, &a)
	// Between ordinary pivots, only a huge entry can make a flushed result matter.
	if err == nil && (!a.ordinary() || w.flushed.Load() && src.huge()) {
		err = w.reconsider(ctx, src, threads, &a)
	}
	if src.mirror && src.n%4 == 2 { // the sign of reversing the variables
		a.Product.Frac = 0 - a.Product.Frac
	}
	return a.Product, err
}

// reduce eliminates m, which it destroys, and sets a. The product is 0 if a
// column has no pivot.
func (w *Worker) reduce(ctx context.Context, m *square, threads int, a *attempt) (err error) {
	*a = attempt{}
	m.putProbes(w.probesFor(m.n))
	switch {
	case m.n%2 == 1:
		return ctx.Err()
	case m.im != nil:
		e := complexElimination{Worker: w, square: *m, summed: m.n}
		e.n += Probes
		err = e.run(ctx, threads, m.n >= reportOrder, &a.Outcome)
	default:
		var e elimination // filled in place: at a small order a copy of it shows
		e.Worker, e.report = w, m.n >= reportOrder
		e.A, e.N, e.Stride, e.Summed = m.re, m.n+Probes, m.stride, m.n
		err = e.run(ctx, threads, &a.Outcome)
	}
	if a.Done < m.n {
		*a = attempt{}
		return err
	}
	a.condition = a.MaxPivot * max(m.inverseNorm(), 1/a.MinPivot) // the probes can cancel after a tiny pivot
	return err
}

// reconsider improves on an attempt that is not ordinary: the matrix is not
// finite, or badly scaled, or singular, or ill-conditioned.
func (w *Worker) reconsider(ctx context.Context, src *source, threads int, a *attempt) error {
	var m square
	if err := w.load(ctx, &m, src, threads); err != nil {
		return err
	}
	if !m.finite(ctx) {
		return ErrNotFinite
	}
	if m.n%2 == 1 {
		return nil
	}
	powers, err := w.balancer.powers(ctx, &m)
	if err != nil || powers == nil {
		*a = attempt{}
		return err
	}
	if exp, changed := m.scale(ctx, powers); changed {
		err := w.reduce(ctx, &m, threads, a)
		if a.Product.Frac != 0 {
			a.Product.Exp -= exp
		}
		if err != nil || a.ordinary() {
			return err
		}
		if err := w.load(ctx, &m, src, threads); err != nil {
			return err
		}
	}
	if !a.Product.Finite() {
		return errGrowth
	}
	if w.Doubles && m.n <= doubledOrder {
		m.putProbes(w.probesFor(m.n))
		w.doubled.Kernels = w.kernels
		if pf, ok := w.doubled.pfaffian(&m); ok {
			a.Product = pf
			return nil
		}
	}
	if m.n <= exactOrder && w.singular(&m) {
		*a = attempt{}
		return nil
	}
	return ErrLost
}

// size is the larger part of z, without its sign.
func size(z complex128) float64 { return max(math.Abs(real(z)), math.Abs(imag(z))) }
