package dense

import (
	"context"
	"math"

	"github.com/planarz/planarz/internal/micro"
)

// The columns of the sums of a complex step. Pair writes y and the column after
// it, z, side by side, for one plane at a time.
const (
	yRe = iota
	zRe
	yIm
	zIm
	xRe
	xIm
	sumColumns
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
	e.columns = reserve(&w.sums, slivers*sumColumns*lanes)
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
	return e.result, nil
}

// complexPanelWidth is panelWidth for complex variables, which take four times
// the room in the panels.
func complexPanelWidth(rows int) int {
	if tuneWidth > 0 {
		return min(rows, tuneWidth)
	}
	if rows > 1200 {
		return 32
	}
	return min(rows, 16)
}

// sumsAt returns the sums from row i on.
func (e *complexElimination) sumsAt(i int) []float64 {
	lanes := e.kernels.Lanes
	return e.columns[i>>e.shift*sumColumns*lanes+i&(lanes-1):]
}

// entry returns row i of the sums whose parts are in the columns re and im.
func (e *complexElimination) entry(i, re, im int) complex128 {
	s, lanes := e.sumsAt(i), e.kernels.Lanes
	return complex(s[re*lanes], s[im*lanes])
}

// start sets x to column k and returns the row of its pivot, or 0 if it has none.
func (e *complexElimination) start() (row int) {
	lanes, best := e.kernels.Lanes, uint64(0)
	for i := e.k + 1; i < e.n; i++ {
		x, s := e.at(i, e.k), e.sumsAt(i)
		s[xRe*lanes], s[xIm*lanes] = real(x), imag(x)
		if size := sizeBits(x); size > best {
			row, best = i, size
		}
	}
	return row
}

// step eliminates k with the variable r, and does for k+2 what start does.
func (e *complexElimination) step(r int) (row int) {
	t, k, lanes := e.kernels, e.k, e.kernels.Lanes
	pivot := e.entry(r, xRe, xIm)
	e.result.multiply(pivot, r != k+1)
	if k+2 == e.n {
		return 0
	}
	if r != k+1 {
		micro.SwapRows(e.columns[xRe*lanes:], lanes, sumColumns*lanes, 2, k+1, r)
		micro.SwapRows(e.pRe, lanes, e.sliver, e.width, k+1, r)
		micro.SwapRows(e.pIm, lanes, e.sliver, e.width, k+1, r)
		micro.SwapVariables(e.re, e.stride, e.n, k+1, k+1, r)
		micro.SwapVariables(e.im, e.stride, e.n, k+1, k+1, r)
	}
	t.Pair(e.columns[yRe*lanes:], sumColumns*lanes, e.re, e.stride, e.pRe, e.sliver, e.width, k+1, e.n)
	t.Pair(e.columns[yIm*lanes:], sumColumns*lanes, e.im, e.stride, e.pIm, e.sliver, e.width, k+1, e.n)

	inverse, best := 1/pivot, uint64(0)
	uTop, yTop := e.entry(k+2, xRe, xIm)*inverse, e.entry(k+2, yRe, yIm)
	for first := (k + 2) &^ (lanes - 1); first < e.n; first += lanes {
		s, at := e.sumsAt(first)[:sumColumns*lanes], first>>e.shift*e.sliver+e.width*lanes
		re, im := e.pRe[at:at+4*lanes], e.pIm[at:at+4*lanes]
		for l := max(0, k+2-first); l < min(lanes, e.n-first); l++ {
			u := complex(s[xRe*lanes+l], s[xIm*lanes+l]) * inverse
			y := complex(s[yRe*lanes+l], s[yIm*lanes+l])
			re[l], re[lanes+l], re[2*lanes+l], re[3*lanes+l] = real(u), real(y), imag(y), imag(u)
			im[l], im[lanes+l], im[2*lanes+l], im[3*lanes+l] = real(u), imag(y), imag(u), real(y)
			x := complex(s[zRe*lanes+l], s[zIm*lanes+l]) + (u*yTop - y*uTop)
			s[xRe*lanes+l], s[xIm*lanes+l] = real(x), imag(x)
			if size := sizeBits(x); size > best && first+l > k+2 {
				row, best = first+l, size
			}
		}
	}
	return row
}

// multiply includes a pivot, whose row may have moved, in the Pfaffian.
func (a *attempt) multiply(pivot complex128, moved bool) {
	a.smallest, a.largest = min(a.smallest, size(pivot)), max(a.largest, size(pivot))
	if !moved {
		pivot = -pivot
	}
	z := a.pf.Frac * pivot
	_, exp := math.Frexp(size(z))
	a.pf = Complex{complex(math.Ldexp(real(z), -exp), math.Ldexp(imag(z), -exp)), a.pf.Exp + exp}
}
