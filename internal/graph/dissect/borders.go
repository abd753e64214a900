package dissect

import (
	"context"
	"slices"

	"github.com/planarz/planarz/internal/graph"
	"github.com/planarz/planarz/internal/sys/par"
)

// blockWeight is the weight up to which the cuts of a region stay as they were
// made. Refining them would take longer than the arithmetic that it saves.
const blockWeight = 300

// borders is the state of one refinement of all the cuts of an atlas.
type borders struct {
	*atlas
	cuts   []border
	weight []int   // of each part
	block  []int32 // of each part; cuts within a block are not worth refining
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
	for v, p := range a.part {
		b.weight[p] += int(a.g.weight[v])
	}
	rounds := b.link()
	for v, p := range a.part {
		if v&graph.PollMask == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		last := b.block[p]
		for _, e := range a.g.from(int32(v)) {
			if q := a.part[e.to]; b.block[q] != b.block[p] && b.block[q] != last {
				b.sow(b.between(p, q), int32(v))
				last = b.block[q]
			}
		}
	}
	for _, round := range rounds {
		moves := make([][]transfer, len(round))
		err := par.For(ctx, a.threads, len(round), 1+len(round)/64, func(lo, hi int) {
			w := a.crew.get()
			defer a.crew.Put(w)
			for i := lo; i < hi; i++ {
				moves[i] = b.improve(&w.cutter, b.cuts[round[i]])
			}
		})
		if err != nil {
			return err
		}
		for i, cut := range round {
			b.apply(moves[i], b.cuts[cut].span)
		}
	}
	return nil
}

// link works out the span and the parent of each cut and the block of each part,
// and lists the cuts between blocks by depth.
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
	}
	before := make([]int, parts+1)
	for p, w := range b.weight {
		before[p+1] = before[p] + w
	}
	b.block = make([]int32, parts)
	for i := int32(1); i < parts; i++ {
		b.block[i] = b.block[i-1]
		if before[b.cuts[i].hi]-before[b.cuts[i].lo] > blockWeight {
			b.block[i]++
			rounds[b.depth[i]] = append(rounds[b.depth[i]], i)
		}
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
func (b *borders) improve(c *cutter, cut border) []transfer {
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
	c.refine()
	defer c.end()
	return c.transfers()
}

// transfer is a vertex that crosses a cut, with its new part.
type transfer struct{ vertex, to int32 }

// transfers gives each vertex that ended on the other side the nearest part of
// that side. Following the order of the moves instead would give a whole row to
// one part, as a sliver. It locks the vertices that it lists.
func (c *cutter) transfers() []transfer {
	var list []transfer
	crossed := func(v int32) bool { return c.state[v].side != c.side(c.part[v]) }
	waits := func(v int32) bool { return crossed(v) && !c.state[v].locked }
	send := func(v, to int32) {
		c.state[v].locked = true
		list = append(list, transfer{v, to})
	}
	for _, v := range c.moves {
		if !waits(v) {
			continue
		}
		var host arc
		for _, a := range c.g.from(v) {
			if p := c.part[a.to]; c.holds(p) && c.side(p) == c.state[v].side && !crossed(a.to) && a.weight > host.weight {
				host = a
			}
		}
		if host.weight > 0 {
			send(v, c.part[host.to])
		}
	}
	for i := 0; i < len(list); i++ {
		t := list[i]
		for _, a := range c.g.from(t.vertex) {
			if c.holds(c.part[a.to]) && waits(a.to) && c.state[a.to].side == c.side(t.to) {
				send(a.to, t.to)
			}
		}
	}
	for _, v := range c.moves {
		if waits(v) { // it has no path to the rest of its side
			send(v, c.mid-1+int32(c.state[v].side))
		}
	}
	return list
}

// apply takes vertices across a cut, and tells the cuts below that they now touch.
func (b *borders) apply(list []transfer, cut span) {
	for _, t := range list {
		w := int(b.g.weight[t.vertex])
		b.weight[b.part[t.vertex]] -= w
		b.weight[t.to] += w
		b.part[t.vertex] = t.to
	}
	for _, t := range list {
		for _, e := range b.g.from(t.vertex) {
			if p := b.part[e.to]; b.block[p] != b.block[t.to] && cut.holds(p) && cut.side(p) == cut.side(t.to) {
				below := b.between(p, t.to)
				b.sow(below, t.vertex)
				b.sow(below, e.to)
			}
		}
	}
}
