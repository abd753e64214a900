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

var errGrowth = errors.New("the entries grew past the range of float64 during the elimination")

// Complex is the number Frac · 2^Exp. Its zero value is 0.
type Complex struct {
	Frac complex128
	Exp  int
}

// Pfaffian returns the Pfaffian of the skew matrix whose entry (i, j) is
// a[i+j*stride] in the given triangle. Nothing else in a counts, and nothing is
// written.
func (w *Worker) Pfaffian(ctx context.Context, n int, a []float64, stride int, t Triangle, threads int) (scaled.Real, error) {
	pf, err := w.pfaffian(ctx, &source{reals: a, n: n, stride: stride, mirror: t == Upper}, threads)
	return scaled.Real{Frac: real(pf.Frac), Exp: pf.Exp}, err
}

// ComplexPfaffian is Pfaffian for a complex matrix.
func (w *Worker) ComplexPfaffian(ctx context.Context, n int, a []complex128, stride int, t Triangle, threads int) (Complex, error) {
	return w.pfaffian(ctx, &source{complexes: a, n: n, stride: stride, mirror: t == Upper}, threads)
}

// attempt is the result of eliminating a whole matrix.
type attempt struct {
	pf                Complex // 0 if a column had no pivot
	smallest, largest float64 // the sizes of the pivots
}

// An attempt is taken as it is if its pivots are so far from the limits of
// float64 that nothing that matters has left its range, and so close to each
// other that none is likely to be mere rounding.
const (
	pivotRange  = 0x1p256
	PivotSpread = 0x1p33
)

func (a *attempt) ordinary() bool {
	return a.pf.Frac != 0 && finite(a.pf.Frac) &&
		a.largest < pivotRange && a.smallest > 1/pivotRange && a.largest < a.smallest*PivotSpread
}

func (w *Worker) pfaffian(ctx context.Context, src *source, threads int) (Complex, error) {
	if src.n == 0 {
		return Complex{Frac: 1}, nil
	}
	var a attempt
	err := ctx.Err()
	if src.n <= tinyOrder && src.n%2 == 0 && src.complexes == nil {
		w.tiny.attempt(src, &a)
	}
	if err == nil && !a.ordinary() {
		err = w.blockedAttempt(ctx, src, threads, &a)
	}
	if err != nil {
		return Complex{}, err
	}
	if src.mirror && src.n%4 == 2 { // the sign of reversing the variables
		a.pf.Frac = 0 - a.pf.Frac
	}
	return a.pf, nil
}

func (w *Worker) blockedAttempt(ctx context.Context, src *source, threads int, a *attempt) error {
	var m square
	if err := w.load(ctx, &m, src, threads); err != nil {
		return err
	}
	// An entry that is not finite spreads to a pivot, so nothing looks for it yet.
	if err := w.reduce(ctx, &m, threads, a); err != nil || a.ordinary() {
		return err
	}
	return w.reconsider(ctx, src, threads, a)
}

// reduce eliminates m, which it destroys, and sets a.
func (w *Worker) reduce(ctx context.Context, m *square, threads int, a *attempt) (err error) {
	*a = attempt{}
	switch {
	case m.n%2 == 1:
		return nil
	case m.im != nil:
		*a, err = w.reduceComplex(ctx, m, threads)
		return err
	}
	var e elimination // filled in place: at order 16 a copy of it shows
	e.Worker, e.report = w, m.n >= reportOrder
	e.A, e.N, e.Stride, e.Summed = m.re, m.n, m.stride, m.n
	if err := e.run(ctx, threads); err != nil || e.k < m.n {
		return err
	}
	pf := e.product.value()
	a.pf.Frac, a.pf.Exp = complex(pf.Frac, 0), pf.Exp
	a.smallest, a.largest = e.product.smallest(), e.product.largest()
	return nil
}

// reconsider improves on an attempt that is not ordinary: the matrix is not
// finite, or badly scaled, or singular or nearly so.
func (w *Worker) reconsider(ctx context.Context, src *source, threads int, a *attempt) error {
	var m square
	if err := w.load(ctx, &m, src, threads); err != nil {
		return err
	}
	if !m.finite() {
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
	if exp, changed := m.scale(powers); changed {
		err := w.reduce(ctx, &m, threads, a)
		if a.pf.Frac != 0 {
			a.pf.Exp -= exp
		}
		if err != nil || a.ordinary() {
			return err
		}
		if err := w.load(ctx, &m, src, threads); err != nil {
			return err
		}
	}
	if !finite(a.pf.Frac) {
		return errGrowth
	}
	if a.pf.Frac != 0 && m.n <= exactOrder && w.singular(&m) {
		*a = attempt{}
	}
	return nil
}

func finite(z complex128) bool { return z*0 == 0 }

// size is the larger part of z, without its sign.
func size(z complex128) float64 { return max(math.Abs(real(z)), math.Abs(imag(z))) }
