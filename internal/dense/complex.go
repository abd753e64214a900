package dense

import (
	"context"
	"math"

	"github.com/planarz/planarz/internal/micro"
)

// complexElimination runs on the real kernels. With the planes apart,
//
//	Re(u∧y) = Re u ∧ Re y + Im y ∧ Im u
//	Im(u∧y) = Re u ∧ Im y + Im u ∧ Re y
//
// so each plane has a real panel that gains four columns a step.
type complexElimination struct {
	*Worker
	square
	k                 int
	pRe, pIm, columns []float64
	sliver, width     int
	result            attempt
}

func (w *Worker) reduceComplex(ctx context.Context, m *square, threads int) (attempt, error) {
	e := complexElimination{Worker: w, square: *m, result: attempt{pf: Complex{Frac: 1}, smallest: math.Inf(1)}}
	lanes, slivers := w.kernels.Lanes, w.slivers(m.n)
	e.columns = reserve(&w.sums, slivers*micro.SumColumns*lanes)
	for e.k < m.n {
		if err := ctx.Err(); err != nil {
			return attempt{}, err
		}
		limit := 2 * complexPanelWidth(m.n-e.k)
		e.width, e.sliver = 0, (limit+1)*lanes
		both := reserve(&w.panel, 2*slivers*e.sliver)
		e.pRe, e.pIm = both[:slivers*e.sliver], both[slivers*e.sliver:]
		for r := e.start(); e.width < limit; e.k, e.width = e.k+2, e.width+4 {
			if r == 0 {
				return attempt{}, nil
			}
			r = e.step(r)
		}
		if err := w.update(ctx, m.re, m.stride, e.pRe, e.sliver, e.width, e.k, m.n, threads); err != nil {
			return attempt{}, err
		}
		if err := w.update(ctx, m.im, m.stride, e.pIm, e.sliver, e.width, e.k, m.n, threads); err != nil {
			return attempt{}, err
		}
		if m.n >= reportOrder {
			reportLeft(ctx, m.n-e.k, m.n)
		}
	}
	e.result.pf = e.result.pf.normal()
	return e.result, nil
}

// complexPanelWidth is panelWidth for complex variables, which take four times
// the room in the panels.
func complexPanelWidth(rows int) int {
	switch {
	case rows > 1200:
		return 32
	case rows > 400:
		return 24
	}
	return min(rows, 16)
}

// x returns where the parts of row i of the current column are.
func (e *complexElimination) x(i int) (re, im *float64) {
	lanes := e.kernels.Lanes
	s := e.columns[i>>e.shift*micro.SumColumns*lanes+i&(lanes-1):]
	return &s[micro.XRe*lanes], &s[micro.XIm*lanes]
}

// start sets x to column k and returns the row of its pivot, or 0 if it has none.
func (e *complexElimination) start() (row int) {
	best := 0.0
	for i := e.k + 1; i < e.n; i++ {
		z := e.at(i, e.k)
		re, im := e.x(i)
		*re, *im = real(z), imag(z)
		if size(z) > best {
			row, best = i, size(z)
		}
	}
	return row
}

// step eliminates k with the variable r, and does for k+2 what start does.
func (e *complexElimination) step(r int) (row int) {
	t, q, lanes := e.kernels, e.k+1, e.kernels.Lanes
	re, im := e.x(r)
	pivot := complex(*re, *im)
	e.result.multiply(pivot, r != q)
	if q+1 == e.n {
		return 0
	}
	if r != q {
		qRe, qIm := e.x(q)
		*re, *im = *qRe, *qIm
		t.Exchange(e.re, e.stride, e.pRe, e.sliver, e.width, q, r, e.n)
		t.Exchange(e.im, e.stride, e.pIm, e.sliver, e.width, q, r, e.n)
	}
	t.Pair(e.columns[micro.YRe*lanes:], micro.SumColumns*lanes, e.re, e.stride, e.pRe, e.sliver, e.width, q, e.n)
	t.Pair(e.columns[micro.YIm*lanes:], micro.SumColumns*lanes, e.im, e.stride, e.pIm, e.sliver, e.width, q, e.n)
	return t.ComplexStep(e.columns, e.pRe[e.width*lanes:], e.pIm[e.width*lanes:], e.sliver, q+1, e.n, 1/pivot)
}

// multiply includes a pivot, whose row may have moved, in the Pfaffian.
func (a *attempt) multiply(pivot complex128, moved bool) {
	a.smallest, a.largest = min(a.smallest, size(pivot)), max(a.largest, size(pivot))
	if !moved {
		pivot = -pivot
	}
	a.pf.Frac *= pivot
	if s := size(a.pf.Frac); s > pivotRange || s < 1/pivotRange {
		a.pf = a.pf.normal()
	}
}

// normal returns z with the larger part of Frac from 1/2 up to 1.
func (z Complex) normal() Complex {
	_, exp := math.Frexp(size(z.Frac))
	return Complex{complex(math.Ldexp(real(z.Frac), -exp), math.Ldexp(imag(z.Frac), -exp)), z.Exp + exp}
}
