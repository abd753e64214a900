package dissect

import (
	"context"
	"math"

	"github.com/planarz/planarz/internal/graph"
	"github.com/planarz/planarz/internal/sys/par"
)

// coarsest is the size down to which a graph is contracted before it is cut.
const coarsest = 96

// worker holds the storage with which one thread splits one graph after another.
type worker struct {
	coarsener
	cutter cutter
	fence  fence
	region weighted
	state  []standing // all zero between cuts
	zeros  []int32    // never written: the parts of a graph that is all on side 0
	side   []int32
	trial  []int32
	dist   []int32
	hops   []int32
	queue  []int32
}

// crew lends workers to the threads. No result depends on which one is lent.
type crew struct{ par.Idle[worker] }

func (c *crew) get() *worker {
	if w := c.Get(); w != nil {
		return w
	}
	return new(worker)
}

// bisect returns the side, 0 or 1, of each vertex in a sparse edge cut of g,
// which must have two vertices. It is the best of several tries at the coarsest level.
func (w *worker) bisect(ctx context.Context, g *weighted, tries int) []int32 {
	levels := w.coarsen(ctx, g, coarsest)
	small := finer(g, levels, len(levels))
	w.side = graph.Resize(w.side, g.len())
	side, record := w.side[:small.len()], math.Inf(1)
	for try := 0; try == 0 || try < tries && ctx.Err() == nil; try++ {
		if score := w.growCut(small, try, tries); score < record {
			record = score
			w.finishCut(graph.Fill(side, 0))
		} else {
			w.cutter.end()
		}
	}
	for i := len(levels) - 1; i >= 0; i-- {
		side = levels[i].project(side)
		w.refineCut(finer(g, levels, i), side)
	}
	return side
}

// growCut leaves the cutter with a cut grown from a vertex that depends on the
// try, and returns its sparsity. Greedy growth can run along a strip and split it
// lengthwise, so every third try grows breadth first from the rim instead.
func (w *worker) growCut(g *weighted, try, tries int) float64 {
	w.state, w.zeros = graph.Resize(w.state, g.len()), graph.Resize(w.zeros, g.len())
	c := &w.cutter
	c.begin(g, w.zeros, w.state, halves, [2]int{g.total, 0})
	seed := int32(try * (g.len() - 1) / max(tries-1, 1))
	if try%3 == 1 {
		w.hops = graph.Resize(w.hops, g.len())
		for range 2 {
			w.queue = g.search(seed, graph.Fill(w.hops, -1), w.queue[:0])
			seed = w.queue[len(w.queue)-1]
		}
		c.grow(w.queue...)
	} else {
		c.grow(seed)
	}
	c.refine()
	return sparsity(c.size, c.weight)
}

// finishCut applies the cutter's moves to side.
func (w *worker) finishCut(side []int32) {
	for _, v := range w.cutter.moves {
		side[v] ^= 1
	}
	w.cutter.end()
}

// refineCut improves the cut of g that side describes.
func (w *worker) refineCut(g *weighted, side []int32) {
	w.state = graph.Resize(w.state, g.len())
	c := &w.cutter
	c.begin(g, side, w.state, halves, [2]int{})
	for v, s := range side {
		c.weight[s] += int(g.weight[v])
		for _, a := range g.from(int32(v)) {
			if side[a.to] != s {
				c.meet(int32(v))
				break
			}
		}
	}
	c.refine()
	w.finishCut(side)
}
