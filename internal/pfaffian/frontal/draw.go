package frontal

import (
	"context"
	"math"
	"math/rand/v2"

	"github.com/planarz/planarz/internal/graph"
	"github.com/planarz/planarz/internal/pfaffian/dense"
	"github.com/planarz/planarz/internal/sys/mem"
)

// A draw goes down the tree, as in Thomas and Middleton's sampler. At a node it is known which
// boundary variables the subtree supplies, and A is the sum of the children's blocks on those,
// on the delayed variables and on the node's own. Each own variable e lies in two blocks. With P
// the first of them, border A by two more rows for each e:
//
//	χ(e) = P(e, ·), also against the other χ of that block,   η(e) = −1 at e.
//
// Eliminating A leaves the kernel K of a Pfaffian point process, in which K(η(e), χ(e)) is the
// chance that P supplies e. To eliminate that pair is to condition on it, or with 1 less in
// the pivot, on the opposite.

const (
	// log2DrawError bounds the guard's estimate of the error in a chance. That estimate is
	// cautious, but the last chance at a node is 0 or 1 by parity, and must be within chanceError.
	log2DrawError = -17
	chanceError   = 1e-8
)

// scalars are the operations of a wide.Field that only a draw needs.
type scalars[T any] interface {
	Add(z, x *T)
	Neg(z *T)
	Mul(z, x, y *T)
	Inv(z, x *T)
	AddMuls(z, x, y []T, a, b *T)
}

func (*native) Add(z, x *float64)    { *z += *x }
func (*native) Neg(z *float64)       { *z = -*z }
func (*native) Mul(z, x, y *float64) { *z = *x * *y }
func (*native) Inv(z, x *float64)    { *z = 1 / *x }

func (ar *native) AddMuls(z, x, y []float64, a, b *float64) {
	if x, y = x[:len(z)], y[:len(z)]; len(z) >= 32 {
		ar.kernels.Axpy(z, x, *a)
		ar.kernels.Axpy(z, y, *b)
		return
	}
	s, t := *a, *b
	for i := range z {
		z[i] += s*x[i] + t*y[i]
	}
}

// drawer makes draws on one goroutine.
type drawer[T any] struct {
	worker[T]
	scalars[T]
	blocks  []block[T]
	sharing int // threads

	first    []bool   // as Draws.Take gets it
	supplied [][]bool // for each node, which of its boundary its subtree supplies
	flops    float64

	place, chi    []int32
	owner         []int // the first child that has each own variable
	inverse, s, t T
}

func newDrawer[T any](e *engine[T], blocks []block[T], threads int) *drawer[T] {
	d := &drawer[T]{worker: worker[T]{engine: e, ar: e.newArithmetic()}, blocks: blocks, sharing: threads,
		first: make([]bool, e.plan.order), supplied: make([][]bool, len(e.plan.nodes))}
	d.pool.budget, d.scalars = &e.budget, d.ar.(scalars[T])
	for i := range d.supplied {
		if nd := &e.plan.nodes[i]; nd.children > 0 {
			d.supplied[i] = make([]bool, nd.boundary)
		}
	}
	return d
}

// draw fills d.first, and tells whether the arithmetic was wide enough.
func (d *drawer[T]) draw(ctx context.Context, rng *rand.Rand) (sound bool, err error) {
	d.flops, sound = 0, true
	for i := d.plan.root(); i >= 0 && sound && err == nil; i-- {
		if nd := &d.plan.nodes[i]; nd.children > 0 {
			if sound, err = d.decide(ctx, i, rng); sound {
				d.handDown(i)
			}
		}
	}
	return sound, err
}

// decide draws the own variables of node i.
func (d *drawer[T]) decide(ctx context.Context, i int, rng *rand.Rand) (bool, error) {
	sum, err := d.border(ctx, i)
	if err != nil {
		return false, err
	}
	defer d.discard()
	f, nd := &d.front, &d.plan.nodes[i]
	before := sum.flops
	done, err := d.eliminate(ctx, &sum, 0, d.sharing, false)
	d.flops += sum.flops - before + eliminationFlops(2*int(nd.own), 2*int(nd.own))
	if err != nil || done < f.summed || !sum.product.Finite() {
		return false, err
	}
	end, largest := f.n-probes, 1.0 // of the inverse of A between the own variables
	for j := done + 1; j < end; j += 2 {
		for r := j + 2; r < end; r += 2 {
			largest = max(largest, math.Abs(d.ar.float(&f.a[r+j*f.stride])))
		}
	}
	if !(d.log2Error(sum)+math.Log2(largest) <= log2DrawError) {
		return false, nil
	}
	for k, first := done, d.first[nd.firstVar:]; k < end; k, first = k+2, first[1:] {
		if err := ctx.Err(); err != nil {
			return false, err
		}
		chance := d.ar.float(&f.a[k+1+k*f.stride])
		off := max(-chance, chance-1)
		if k+2 == end {
			off = min(math.Abs(chance), math.Abs(chance-1))
		}
		if !(off <= chanceError) {
			return false, nil
		}
		first[0] = rng.Float64() < chance
		d.condition(k, first[0])
	}
	return true, nil
}

// condition eliminates the pair k of the kernel.
func (d *drawer[T]) condition(k int, first bool) {
	f, end := &d.front, d.front.n-probes
	x, y := f.a[k*f.stride:], f.a[(k+1)*f.stride:]
	if !first {
		d.ar.Set(&d.s, -1, 0)
		d.Add(&x[k+1], &d.s)
	}
	if k+2 == end {
		return
	}
	d.Inv(&d.inverse, &x[k+1])
	for j := k + 2; j < end-1; j++ {
		d.Mul(&d.s, &y[j], &d.inverse)
		d.Mul(&d.t, &x[j], &d.inverse)
		d.Neg(&d.t)
		d.AddMuls(f.a[j*f.stride:][j+1:end], x[j+1:], y[j+1:], &d.s, &d.t)
	}
}

// border makes d.front the bordered matrix of node i.
func (d *drawer[T]) border(ctx context.Context, i int) (tally, error) {
	nd, sum, delayed := &d.plan.nodes[i], tally{product: one}, int32(0)
	d.owner = mem.Resize(d.owner, int(nd.own))
	for c := range d.plan.childrenOf(i) {
		sum.add(d.blocks[c].tally)
		delayed += int32(d.blocks[c].delayed)
		for _, r := range d.plan.nodes[c].rel {
			if r < nd.own {
				d.owner[r] = c
			}
		}
	}
	d.place = graph.Fill(mem.Resize(d.place, nd.size()), -1)
	summed := delayed
	for r := range nd.own + nd.boundary {
		if r < nd.own || d.supplied[i][r-nd.own] {
			d.place[r], summed = summed, summed+1
		}
	}
	end := int(summed + 2*nd.own)
	if err := d.allocate(end + probes); err != nil {
		return sum, err
	}
	f := &d.front
	f.summed = int(summed)
	for j := range f.n {
		d.ar.Zero(f.a[j*f.stride:][j:f.n])
	}
	for r := range probes {
		d.place[nd.size()-probes+r] = int32(end + r)
		for j := delayed; j < summed; j++ {
			d.ar.Set(&f.a[end+r+int(j)*f.stride], dense.ProbeValue(dense.ProbeBits(^(nd.firstVar+j)), r), dense.ProbeExp)
		}
	}
	for e := range int(nd.own) {
		d.ar.Set(&f.a[f.summed+2*e+1+(int(delayed)+e)*f.stride], -1, 0)
	}
	for c := range d.plan.childrenOf(i) {
		delayed -= int32(d.blocks[c].delayed)
		if err := d.addBlock(ctx, nd, c, delayed); err != nil {
			return sum, err
		}
	}
	return sum, nil
}

// addBlock adds the block of nd's child c, whose delayed variables go to the given offset.
func (d *drawer[T]) addBlock(ctx context.Context, nd *node, c int, offset int32) error {
	f, b := &d.front, &d.blocks[c]
	to, chi := d.to[:0], d.chi[:0]
	for k := range int32(b.delayed) {
		to, chi = append(to, offset+k), append(chi, -1)
	}
	for _, r := range d.plan.nodes[c].rel {
		if to, chi = append(to, d.place[r]), append(chi, -1); r < nd.own && d.owner[r] == c {
			chi[len(chi)-1] = int32(f.summed) + 2*r
		}
	}
	d.to, d.chi = to, chi
	at := func(i, j int32) *T { return &f.a[int(i)+int(j)*f.stride] }
	for j := range b.n - 1 {
		if err := interrupted(ctx, j); err != nil {
			return err
		}
		for i, column := j+1, b.a[b.origin(j):]; i < b.n && to[j] >= 0; i++ {
			if to[i] < 0 {
				continue
			}
			d.Add(at(to[i], to[j]), &column[i])
			if chi[i] >= 0 {
				d.Add(at(chi[i], to[j]), &column[i])
			}
			if chi[j] >= 0 && i < b.n-probes {
				d.Add(at(chi[j], to[i]), &column[i])
				if d.Neg(at(chi[j], to[i])); chi[i] >= 0 {
					d.Add(at(chi[i], chi[j]), &column[i])
				}
			}
		}
	}
	return nil
}

// handDown tells the children of node i what they supply.
func (d *drawer[T]) handDown(i int) {
	nd := &d.plan.nodes[i]
	for c := range d.plan.childrenOf(i) {
		for k := range d.supplied[c] {
			if r := d.plan.nodes[c].rel[k]; r < nd.own {
				d.supplied[c][k] = d.first[nd.firstVar+r] == (d.owner[r] == c)
			} else {
				d.supplied[c][k] = d.supplied[i][r-nd.own]
			}
		}
	}
}
