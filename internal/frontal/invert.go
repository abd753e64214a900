package frontal

import (
	"cmp"
	"context"
	"math/big"
	"slices"

	"github.com/planarz/planarz/internal/par"
)

// View is the inverse on one front.
type View struct {
	Lo, Hi  int // the front's elements
	Variant int
	Share   *big.Float // of the variant in the sum of Pfaffians; 1 if there is only one
	Bits    int        // of the arithmetic

	// At returns A⁻¹ between the variables of two legs of those elements, which
	// are given as indices into Pattern.Legs. The derivative of ln Pf in the
	// entry A(a, b) is At(b, a).
	At func(a, b int32) float64

	// Big is At with all its bits. The result must not be changed.
	Big func(a, b int32) *big.Float
}

// inverter walks down the tree on one goroutine. A front gets G = A⁻¹ on the
// variables that it passed up from its parent, and extends it to its own.
type inverter[T any] struct {
	*factor[T]
	ar    arithmetic[T]
	pool  pool[T]
	work  []T
	to    []int32
	view  View
	visit func(*View)

	panel *panel[T] // of the front in view
	g     matrix[T]
}

func (f *factor[T]) newInverter(variant int, visit func(*View)) *inverter[T] {
	in := &inverter[T]{factor: f, ar: f.newArithmetic(), pool: pool[T]{budget: &budget{}}, visit: visit}
	entry := func(a, b int32) *T {
		p, legs := in.panel, f.plan.legs
		return in.g.at(int(p.final(legs[a]+int32(p.delayed))), int(p.final(legs[b]+int32(p.delayed))))
	}
	in.view = View{Variant: variant, Share: f.shares[variant], Bits: f.bits,
		At:  func(a, b int32) float64 { return in.ar.float(entry(a, b)) },
		Big: func(a, b int32) *big.Float { return in.ar.big(entry(a, b)) }}
	return in
}

func (f *factor[T]) Invert(ctx context.Context, visit func(*View)) error {
	for variant := range f.roots {
		in, root := f.newInverter(variant, visit), &f.roots[variant]
		if err := in.descend(ctx, f.plan.root(), root, in.square(root.n), f.threads); err != nil {
			return err
		}
	}
	return nil
}

// square returns a matrix of order n with any contents.
func (in *inverter[T]) square(n int) matrix[T] {
	stride := in.ar.stride(n)
	a, _ := in.pool.get(n * stride) // its budget has no limit
	return matrix[T]{a: a, stride: stride}
}

// descend finishes the subtree of node, whose g has its trailing block.
func (in *inverter[T]) descend(ctx context.Context, node int, p *panel[T], g matrix[T], threads int) error {
	if err := in.extendInverse(ctx, p, g); err != nil {
		return err
	}
	nd := &in.plan.nodes[node]
	if nd.endElem > nd.firstElem {
		in.panel, in.g, in.view.Lo, in.view.Hi = p, g, int(nd.firstElem), int(nd.endElem)
		in.visit(&in.view)
	}
	type child struct {
		node int
		g    matrix[T]
	}
	kids := make([]child, 0, 2)
	in.to = in.rows(node, p, in.to, func(c int, rows []int32) {
		done, h := in.panels[c].done, in.square(in.panels[c].n)
		for j, column := range rows {
			in.ar.gather(h.from(done, done+j).a[:len(rows)], g.from(0, int(column)).a, rows)
		}
		kids = append(kids, child{c, h})
	})
	in.pool.put(g.a)

	if len(kids) == 2 && threads > 1 && nd.work > parallelWork {
		var errs [2]error
		walkers := [2]*inverter[T]{in, in.newInverter(in.view.Variant, in.visit)}
		_ = par.For(ctx, 2, 2, 1, func(k, _ int) {
			errs[k] = walkers[k].descend(ctx, kids[k].node, &in.panels[kids[k].node], kids[k].g, (threads+k)/2)
		})
		return cmp.Or(errs[0], errs[1], ctx.Err())
	}
	for _, c := range kids {
		if err := in.descend(ctx, c.node, &in.panels[c.node], c.g, threads); err != nil {
			return err
		}
	}
	return nil
}

// extendInverse fills in g, a block J of columns at a time from the last. With
// R the rows after J, T the inverse of L(J, J), and X = L(R, J) T,
//
//	G(R, J) = −G(R, R) X,  G(J, J) = Tᵀ D⁻¹ T − Xᵀ G(R, J).
func (in *inverter[T]) extendInverse(ctx context.Context, p *panel[T], g matrix[T]) error {
	step := 16
	if p.n > 200 {
		step = 48
	}
	ar, l := in.ar, matrix[T]{a: p.l, stride: p.n}
	for hi := p.done; hi > 0; hi -= step {
		if err := ctx.Err(); err != nil {
			return err
		}
		lo := max(hi-step, 0)
		width, rest := hi-lo, p.n-hi
		in.work = slices.Grow(in.work[:0], width*(2*width+rest))[:width*(2*width+rest)]
		ar.zero(in.work)
		t := matrix[T]{a: in.work, stride: width}
		divided, x := t.from(0, width), matrix[T]{a: in.work[2*width*width:], stride: max(rest, 1)}
		for j := range width {
			ar.set(t.at(j, j), 1, 0)
			for k := j; k < width-2; k++ {
				below := k&^1 + 2
				ar.axpy(t.from(below, j).a[:width-below], p.column(lo + k)[lo+below:hi], t.at(k, j), -1)
			}
			divide(ar, p, divided.from(0, j).a, t.from(0, j).a, lo, hi)
			ar.zero(g.from(lo, lo+j).a[:p.n-lo])
		}
		ar.mulAdd(rest, width, width, 1, l.from(hi, lo), t, x)
		ar.mulAdd(rest, width, rest, -1, g.from(hi, hi), x, g.from(hi, lo))
		ar.mulAdd(width, width, width, 1, t.transpose(), divided, g.from(lo, lo))
		ar.mulAdd(width, width, rest, -1, x.transpose(), g.from(hi, lo), g.from(lo, lo))
		ar.mirror(g.from(lo, lo), p.n-lo, width)
	}
	return nil
}
