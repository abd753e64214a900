package frontal

import (
	"context"
	"math"

	"github.com/planarz/planarz/internal/micro"
	"github.com/planarz/planarz/internal/num/wide"
	"github.com/planarz/planarz/internal/pfaffian/dense"
	"github.com/planarz/planarz/internal/sys/mem"
	"github.com/planarz/planarz/internal/sys/par"
)

// blocked eliminates numbers of limbs. As in package dense, the pairs of a panel are kept
// aside while it grows, and only the columns that are about to be eliminated are worked
// out. Its twin is the generic arithmetic on math/big.
type blocked[T any] struct {
	generic[T]
	fields   []*wide.LimbField[T] // one for each thread
	newLimbs func() *wide.LimbField[T]
	panel    *wide.Panel
	column   []T
}

func newBlocked[T any](bits, parts int, kernels *micro.Table) arithmetic[T] {
	newLimbs := func() *wide.LimbField[T] { return wide.NewLimbField[T](bits, parts, kernels) }
	field := newLimbs()
	return &blocked[T]{generic: generic[T]{Field: field, bits: bits}, fields: []*wide.LimbField[T]{field}, newLimbs: newLimbs, panel: field.NewPanel()}
}

func (*blocked[T]) move(dst, src []T) { copy(dst, src) }

func (ar *blocked[T]) eliminate(ctx context.Context, f *front[T], threshold float64, threads int) (outcome, error) {
	out, c := outcome{product: one}, dense.Cursor{}
	for c.Open(f.summed) {
		ar.panel.Reset(f.n, f.summed-out.done)
		for !ar.panel.Full() && c.Open(f.summed) {
			if err := ctx.Err(); err != nil {
				return out, err
			}
			if ar.step(f, &out, math.Log2(threshold)) {
				c.Take(1)
			} else if turn, ok := c.Refuse(f.summed); ok {
				ar.swap(f, &out, out.done, turn)
			}
		}
		// Rows that hold huge numbers have their others rounded beside those.
		out.maxPivot = max(out.maxPivot, math.Exp2(2*ar.panel.Coarsest(0, f.n-probes)))
		if err := ar.flush(ctx, f, out.done, threads); err != nil {
			return out, err
		}
	}
	if f.l != nil {
		ar.keep(f, out.done)
	}
	return out, nil
}

// step eliminates the next variable and its partner, if it has one.
func (ar *blocked[T]) step(f *front[T], out *outcome, slack float64) bool {
	k, field := out.done, ar.fields[0]
	x, y := f.a[k*f.stride:][k+1:f.n], f.a[(k+1)*f.stride:][k+2:f.n]
	ar.column = append(ar.column[:0], x...)
	field.AddWedge(mem.Floats(x), ar.panel, k)
	r, pivot, largest := ar.search(f, k)
	if math.IsInf(pivot, -1) || pivot < largest+slack {
		copy(x, ar.column)
		return false
	}
	if r != k+1 {
		ar.swap(f, out, k+1, r)
	}
	field.AddWedge(mem.Floats(y), ar.panel, k+1)
	ar.takePivot(f, out, pivot)
	// In the panel's fixed point, the probes' own block is rounded beside the square of their largest.
	swollen := max(ar.probeSize(f, k)-pivot, ar.probeSize(f, k+1))
	out.depth = max(out.depth, 2*swollen-float64(ar.bits)+depthMargin)
	u := ar.column[:len(y)]
	clear(u)
	field.AddMul(u, x[1:], &f.a[k+k*f.stride])
	ar.panel.Append(mem.Floats(u), k+2)
	ar.panel.Append(mem.Floats(y), k+2)
	return true
}

func (ar *blocked[T]) swap(f *front[T], out *outcome, i, j int) {
	ar.exchange(f, out, i, j)
	ar.panel.Swap(i, j)
}

// flush adds the panel's pairs to the columns from k on.
func (ar *blocked[T]) flush(ctx context.Context, f *front[T], k, threads int) error {
	const sharedOrder = 64
	if f.n-k < sharedOrder {
		threads = 1
	}
	for len(ar.fields) < threads {
		ar.fields = append(ar.fields, ar.newLimbs())
	}
	return par.For(ctx, threads, threads, 1, func(t, _ int) {
		for j := k + t; j < f.n-1 && ctx.Err() == nil; j += threads {
			ar.fields[t].AddWedge(mem.Floats(f.a[j*f.stride:][j+1:f.n]), ar.panel, j)
		}
	})
}

func (ar *blocked[T]) mulAdd(m, n, k int, sign float64, a, b, c matrix[T]) {
	if a.transposed || b.transposed {
		ar.generic.mulAdd(m, n, k, sign, a, b, c)
		return
	}
	for l := 0; l < k && m > 0; {
		first := l
		for ar.panel.Reset(m, k-l); l < k && !ar.panel.Full(); l++ {
			ar.panel.Append(mem.Floats(a.from(0, l).a[:m]), 0)
		}
		for j := range n {
			ar.fields[0].AddProduct(mem.Floats(c.from(0, j).a[:m]), ar.panel, mem.Floats(b.from(first, j).a), sign)
		}
	}
}

func (ar *blocked[T]) extendInverse(ctx context.Context, p *panel[T], g inverse[T]) error {
	return ar.extendBy(ctx, ar, p, g)
}
