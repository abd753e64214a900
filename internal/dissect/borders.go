package dissect

import (
	"context"
	"slices"

	"github.com/planarz/planarz/internal/par"
)

// borders is the state of one refinement of all the cuts of an atlas.
type borders struct {
	*atlas
	cuts   []border
	weight []int // of each part
	seeds  []seed
}

// border is a cut with its place in the tree.
type border struct {
	span
	parent int32
	seeds  int32 // the head of its list, or 0
}

// seed is a link in a list that has every vertex on a cut, and may have others.
type seed struct{ vertex, next int32 }

// refine improves every cut, from the root down. The cuts of one depth have
// disjoint regions: they are worked on together, and their moves applied after.
func (a *atlas) refine(ctx context.Context) error {
	b := borders{atlas: a, weight: make([]int, len(a.depth)), seeds: append(a.spare[:0], seed{})}
	defer func() { a.spare = b.seeds }()
	rounds := b.link()
	for v, p := range a.part {
		if v&pollMask == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		b.weight[p] += int(a.g.weight[v])
		last := p
		for _, e := range a.g.from(int32(v)) {
			if q := a.part[e.to]; q != p && q != last {
				b.sow(b.between(p, q), int32(v))
				last = q
			}
		}
	}
	for _, round := range rounds {
		moves := make([][]int32, len(round))
		err := par.For(ctx, a.threads, len(round), 1+len(round)/64, func(lo, hi int) {
			w := a.crew.get()
			defer a.crew.put(w)
			for i := lo; i < hi; i++ {
				moves[i] = b.improve(&w.cutter, b.cuts[round[i]])
			}
		})
		if err != nil {
			return err
		}
		for i, cut := range round {
			for _, v := range moves[i] {
				b.transfer(v, b.cuts[cut].span)
			}
		}
	}
	return nil
}

// link works out the span and the parent of each cut, and lists the cuts by depth.
func (b *borders) link() (rounds [][]int32) {
	parts := int32(len(b.depth))
	b.cuts = make([]border, parts)
	rounds = make([][]int32, slices.Max(b.depth)+1)
	open := []int32{0}
	for i := int32(1); i < parts; i++ {
		for ; b.depth[open[len(open)-1]] > b.depth[i]; open = open[:len(open)-1] {
			closed := &b.cuts[open[len(open)-1]]
			closed.hi = i
			if b.depth[closed.parent] < b.depth[i] {
				closed.parent = i
			}
		}
		left := open[len(open)-1]
		b.cuts[i] = border{span: span{left, i, parts}, parent: left}
		open = append(open, i)
		rounds[b.depth[i]] = append(rounds[b.depth[i]], i)
	}
	return rounds
}

// between returns the cut that separates two different parts.
func (b *borders) between(p, q int32) *border {
	cut := &b.cuts[min(p, q)+1]
	for cut.hi <= max(p, q) {
		cut = &b.cuts[cut.parent]
	}
	return cut
}

func (b *borders) sow(cut *border, v int32) {
	b.seeds = append(b.seeds, seed{v, cut.seeds})
	cut.seeds = int32(len(b.seeds) - 1)
}

// improve returns the moves that make a cut better.
func (b *borders) improve(c *cutter, cut border) []int32 {
	var weight [2]int
	for p := cut.lo; p < cut.hi; p++ {
		weight[cut.side(p)] += b.weight[p]
	}
	c.begin(b.g, b.part, b.state, cut.span, weight)
	for i := cut.seeds; i != 0; i = b.seeds[i].next {
		if v := b.seeds[i].vertex; cut.holds(b.part[v]) && !b.state[v].known {
			c.meet(v)
		}
	}
	c.refine(tuneR)
	c.end()
	return append([]int32(nil), c.moves...)
}

// transfer takes v across a cut, into the part to which it has its heaviest edge.
func (b *borders) transfer(v int32, cut span) {
	from := b.part[v]
	to, heaviest := cut.mid-int32(cut.side(from)), int32(0)
	for _, e := range b.g.from(v) {
		if p := b.part[e.to]; cut.holds(p) && cut.side(p) != cut.side(from) && e.weight > heaviest {
			to, heaviest = p, e.weight
		}
	}
	b.part[v] = to
	b.weight[from] -= int(b.g.weight[v])
	b.weight[to] += int(b.g.weight[v])
	for _, e := range b.g.from(v) {
		if p := b.part[e.to]; p != to && cut.holds(p) && cut.side(p) == cut.side(to) {
			below := b.between(p, to)
			b.sow(below, v)
			b.sow(below, e.to)
		}
	}
}

var tuneR = 4
