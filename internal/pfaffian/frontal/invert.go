package frontal

import (
	"context"
	"errors"
	"math/big"
	"slices"

	"github.com/planarz/planarz/internal/sys/mem"
)

// View is the inverse on one front. It is good until the visitor returns.
type View struct {
	Lo, Hi  int // the front's elements
	Variant int
	Share   *big.Float // of the variant in the sum of Pfaffians; 1 if there is only one
	Bits    int        // of the arithmetic

	// G[Row(a)+Row(b)*Stride] is At(a, b).
	G      []float64
	Stride int

	// Big is At with all its bits. The result must not be changed.
	Big func(a, b int32) *big.Float

	legs, rows []int32
}

// Row returns the place in G of a leg of the front's elements, which is given
// as an index into Pattern.Legs.
func (v *View) Row(leg int32) int { return int(v.rows[v.legs[leg]]) }

// At returns A⁻¹ between the variables of two legs. The derivative of ln Pf in
// the entry A(a, b) is At(b, a).
func (v *View) At(a, b int32) float64 { return v.G[v.Row(a)+v.Row(b)*v.Stride] }

// inverse is G = A⁻¹ on the variables of a front, in both triangles.
//
// Those that the front eliminated come first, after pad unused rows and columns
// that make them end with a sliver. The others keep the order that they have in
// the parent's G, so that taking them from there permutes nothing.
type inverse[T any] struct {
	node int
	matrix[T]
	pad   int
	index []int32 // the row in L of each variable
}

// inverter walks down the tree on one goroutine. A front gets G on the
// variables that it passed up from its parent, and extends it to its own.
type inverter[T any] struct {
	*worker[T]
	of      *factor[T]
	view    View
	visit   func(*View)
	g       matrix[T] // of the front in view
	waiting []inverse[T]
	shared  *queue[inverse[T]]

	indices     pool[int32]
	leaf        panel[T]
	where, from []int32
	floats      []float64
}

func (f *factor[T]) Invert(ctx context.Context, visit func(*View)) error {
	e := f.engine
	if e == nil {
		e = f.crew()
	}
	defer e.release()
	return f.invertOn(ctx, e, visit)
}

func (f *factor[T]) invertOn(ctx context.Context, e *engine[T], visit func(*View)) error {
	inverters := make([]*inverter[T], len(e.workers))
	for k, w := range e.workers {
		in := &inverter[T]{worker: w, of: f, visit: visit, indices: pool[int32]{budget: &budget{}}}
		in.view = View{Bits: f.bits, legs: f.plan.legs,
			Big: func(a, b int32) *big.Float { return w.ar.Big(in.g.at(in.view.Row(a), in.view.Row(b))) }}
		inverters[k] = in
		w.shelve()
	}
	for variant := range f.roots {
		root, err := inverters[0].allocateInverse(f.plan.root(), &f.roots[variant])
		if err != nil {
			return err
		}
		shared := newQueue(root)
		for _, in := range inverters {
			in.shared, in.view.Variant, in.view.Share = shared, variant, big.NewFloat(1)
		}
		err = shared.drain(ctx, len(inverters), func(ctx context.Context, k int, g inverse[T]) error {
			return inverters[k].descend(ctx, g)
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// allocateInverse returns an inverse with any contents, whose index has the
// rows of the eliminated variables.
func (in *inverter[T]) allocateInverse(node int, p *panel[T]) (g inverse[T], err error) {
	mask := in.ar.lanes() - 1
	g.node, g.pad = node, -p.done&mask
	order := (g.pad + p.n + mask) &^ mask
	g.stride = in.ar.stride(order)
	g.index, _ = in.indices.get(p.n) // its budget has no limit
	g.index = g.index[:p.n]
	for k := range g.index[:p.done] {
		g.index[k] = int32(k)
	}
	g.a, err = in.pool.get(order*g.stride + slack)
	return g, err
}

// descend finishes the subtree under top, but for what it leaves to others.
func (in *inverter[T]) descend(ctx context.Context, top inverse[T]) error {
	for in.waiting = append(in.waiting[:0], top); len(in.waiting) > 0; {
		last := len(in.waiting) - 1
		g := in.waiting[last]
		in.waiting = in.waiting[:last]
		p, err := in.panel(ctx, g.node)
		if err != nil {
			return err
		}
		if err := in.ar.extendInverse(ctx, p, g); err != nil {
			return err
		}
		in.where = mem.Resize(in.where, p.n)
		for i, row := range g.index {
			in.where[row] = int32(i)
		}
		in.show(p, g)
		if err := in.handDown(p, g); err != nil {
			return err
		}
		in.pool.put(g.a)
		in.indices.put(g.index[:cap(g.index)])
	}
	return nil
}

// panel returns the columns of L at a node. If they were not stored, it
// eliminates the node again.
func (in *inverter[T]) panel(ctx context.Context, node int) (*panel[T], error) {
	nd, stored := &in.plan.nodes[node], &in.of.panels[node]
	switch {
	case node == in.plan.root():
		return &in.of.roots[in.view.Variant], ctx.Err()
	case in.of.engine == nil || !nd.cheap():
		return stored, ctx.Err()
	}
	if _, err := in.assemble(ctx, nd, 0); err != nil {
		return nil, err
	}
	defer in.discard()
	p, f := &in.leaf, &in.front
	p.l, p.place = mem.Resize(p.l, f.factorSize()), mem.Resize(p.place, f.summed)
	f.l = p.l
	in.follow()
	out, err := in.ar.eliminate(ctx, f, in.threshold, 1)
	if err == nil && out.done != stored.done {
		err = errors.New("the matrix changed between its factorisation and its inversion")
	}
	p.describe(f, out.done)
	return p, err
}

// show calls the visitor if the front has elements.
func (in *inverter[T]) show(p *panel[T], g inverse[T]) {
	nd, v := &in.plan.nodes[g.node], &in.view
	if nd.endElem == nd.firstElem || in.budget.rehearsal {
		return
	}
	v.Lo, v.Hi, v.rows = int(nd.firstElem), int(nd.endElem), mem.Resize(v.rows, p.n-p.delayed)
	for i := range v.rows {
		v.rows[i] = in.where[p.final(int32(p.delayed+i))]
	}
	in.g = g.from(g.pad, g.pad)
	if floats, ok := any(&in.g).(*matrix[float64]); ok {
		v.G, v.Stride = floats.a, floats.stride
	} else {
		in.convert(p.n)
	}
	in.visit(v)
}

// convert rounds the entries of G between the legs in view.
func (in *inverter[T]) convert(n int) {
	v := &in.view
	in.floats, in.from = mem.Resize(in.floats, n*n), in.from[:0]
	for l := in.plan.start[v.Lo]; l < in.plan.start[v.Hi]; l++ {
		in.from = append(in.from, int32(v.Row(l)))
	}
	slices.Sort(in.from)
	rows := slices.Compact(in.from)
	v.G, v.Stride = in.floats, n
	for k, j := range rows {
		for _, i := range rows[k:] {
			x := in.ar.float(in.g.at(int(i), int(j)))
			v.G[int(j)+int(i)*n], v.G[int(i)+int(j)*n] = -x, x
		}
	}
}

// handDown gives each child its part of g, and puts it in line.
func (in *inverter[T]) handDown(p *panel[T], g inverse[T]) (err error) {
	first := len(in.waiting)
	in.to = in.of.rows(g.node, p, in.to, func(c int, rows []int32) {
		child := &in.of.panels[c]
		h, failure := in.allocateInverse(c, child)
		if failure != nil {
			err = failure
			return
		}
		in.from = mem.Resize(in.from, p.n)
		clear(in.from)
		for i, row := range rows {
			in.from[in.where[row]] = int32(child.done + i + 1)
		}
		for i, next := 0, 0; next < len(rows); i++ {
			rows[next], h.index[child.done+next] = int32(g.pad+i), in.from[i]-1
			next += int(min(in.from[i], 1))
		}
		in.ar.restrict(h.from(h.pad+child.done, h.pad+child.done), g.matrix, rows)
		if len(in.workers) > 1 && in.plan.nodes[c].work > parallelWork/4 {
			in.shared.add(h)
		} else {
			in.waiting = append(in.waiting, h)
		}
	})
	slices.Reverse(in.waiting[first:]) // the last child first: the factor is read in one sweep
	return err
}
