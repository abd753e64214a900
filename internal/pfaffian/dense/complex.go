package dense

import (
	"context"
	"math"

	"github.com/planarz/planarz/internal/micro"
	"github.com/planarz/planarz/internal/num/scaled"
	"github.com/planarz/planarz/internal/sys/mem"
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
	Cursor
	pRe, pIm, columns []float64
	sliver, width     int
	result            Outcome

	summed    int
	threshold float64
}

// EliminateComplex is Eliminate for a front whose imaginary parts are in im,
// at the same stride, which may be any multiple of 8 that keeps the planes apart.
// The size of an entry is its larger part, and f.Perm is not used.
func (w *Worker) EliminateComplex(ctx context.Context, f *Front, im []float64, threads int) (out Outcome, err error) {
	e := complexElimination{Worker: w, square: square{f.A, im, f.N, f.Stride}, summed: f.Summed, threshold: f.Threshold}
	err = e.run(ctx, threads, false, &out)
	return out, err
}

func (e *complexElimination) run(ctx context.Context, threads int, report bool, out *Outcome) error {
	if e.n >= FlushOrder {
		defer e.restore(micro.Flush())
	}
	e.result = Outcome{Product: scaled.Complex{Frac: 1}, MinPivot: math.Inf(1)}
	lanes, slivers := e.kernels.Lanes, e.slivers(e.n)
	e.columns = mem.Reserve(&e.sums, slivers*micro.SumColumns*lanes)
	for e.Open(e.summed) {
		if err := ctx.Err(); err != nil {
			return err
		}
		last := (e.n-1)*e.stride + slivers*lanes - 1
		_, _ = e.re[last], e.im[last] // the kernels do not check
		limit := 2 * complexPanelWidth(e.n-e.k) &^ 3
		e.width, e.sliver = 0, (limit+1)*lanes
		both := mem.Reserve(&e.panel, 2*slivers*e.sliver)
		e.pRe, e.pIm = both[:slivers*e.sliver], both[slivers*e.sliver:]
		for r := e.start(); e.width < limit && e.Open(e.summed); {
			if r = e.choose(r); r == 0 {
				r = e.refuse()
				continue
			}
			r = e.step(r)
			e.Take(1)
			e.width += 4
		}
		if err := e.update(ctx, e.re, e.stride, e.pRe, e.sliver, e.width, e.k, e.n, threads); err != nil {
			return err
		}
		if err := e.update(ctx, e.im, e.stride, e.pIm, e.sliver, e.width, e.k, e.n, threads); err != nil {
			return err
		}
		if report {
			reportLeft(ctx, e.n-e.k, e.n)
		}
	}
	*out = e.result
	out.Done, out.Product = e.k, scaled.ComplexOf(out.Product.Frac, out.Product.Exp)
	return nil
}

// choose returns the row of the pivot of x, whose largest entry is in row r, or 0.
func (e *complexElimination) choose(r int) (row int) {
	if r < e.summed {
		return r
	}
	sizeAt := func(i int) float64 {
		re, im := e.x(i)
		return size(complex(*re, *im))
	}
	best := 0.0
	for i := e.k + 1; i < e.summed; i++ {
		if s := sizeAt(i); s > best {
			row, best = i, s
		}
	}
	if best < e.threshold*sizeAt(r) {
		return 0
	}
	return row
}

// refuse puts another variable in the place of k, and then does what start does.
func (e *complexElimination) refuse() (row int) {
	if _, ok := e.Refuse(e.summed); !ok {
		return 0
	}
	e.exchange(e.k, e.turn)
	e.result.Product.Frac = -e.result.Product.Frac
	return e.start()
}

func (e *complexElimination) exchange(q, r int) {
	e.kernels.Exchange(e.re, e.stride, e.pRe, e.sliver, e.width, q, r, e.n)
	e.kernels.Exchange(e.im, e.stride, e.pIm, e.sliver, e.width, q, r, e.n)
}

// pair brings the columns j and j+1 up to date, as y and z.
func (e *complexElimination) pair(j int) {
	t, lanes := e.kernels, e.kernels.Lanes
	t.Pair(e.columns[micro.YRe*lanes:], micro.SumColumns*lanes, e.re, e.stride, e.pRe, e.sliver, e.width, j, e.n)
	t.Pair(e.columns[micro.YIm*lanes:], micro.SumColumns*lanes, e.im, e.stride, e.pIm, e.sliver, e.width, j, e.n)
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

// start sets x to column k and returns the row of its largest entry, or 0 if all are zero.
func (e *complexElimination) start() (row int) {
	e.pair(e.k)
	best, lanes := 0.0, e.kernels.Lanes
	for i := e.k + 1; i < e.n; i++ {
		s := e.columns[i>>e.shift*micro.SumColumns*lanes+i&(lanes-1):]
		z := complex(s[micro.YRe*lanes], s[micro.YIm*lanes])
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
		e.exchange(q, r)
	}
	e.pair(q)
	return t.ComplexStep(e.columns, e.pRe[e.width*lanes:], e.pIm[e.width*lanes:], e.sliver, q+1, e.n, 1/pivot)
}

// multiply includes a pivot, whose row may have moved, in the Pfaffian.
func (a *Outcome) multiply(pivot complex128, moved bool) {
	a.MinPivot, a.MaxPivot = min(a.MinPivot, size(pivot)), max(a.MaxPivot, size(pivot))
	if !moved {
		pivot = -pivot
	}
	a.Product.Frac *= pivot
	if s := size(a.Product.Frac); s > pivotRange || s < 1/pivotRange {
		a.Product = scaled.ComplexOf(a.Product.Frac, a.Product.Exp)
	}
}
