package jtree

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/planarz/planarz/internal/graph"
)

const (
	// tiny is the size up to which every order of a component is cheap.
	tiny = 6
	// probeSize is the size of the first part of a large graph to be tried alone.
	probeSize = 2048
	// reportWidth is the width up to which an order of a small graph is
	// followed to its end, so that a refusal can state its cost.
	reportWidth = 48
	// secondsPerVertex is the price of one attempt at an order.
	secondsPerVertex = 4e-6
	// searchShare bounds the search by this share of the best order's time.
	searchShare = 0.15
	// maxSearch bounds it in seconds, and nearMiss is the factor by which an
	// order may exceed the limits and still encourage it.
	maxSearch = 0.5
	nearMiss  = 100
)

// findOrder orders the trees that hang on the graph first, then each component
// of the rest on its own.
func findOrder(ctx context.Context, g graph.Adjacency, lim Limits) ([]int32, error) {
	order := peel(g)
	level, scratch := make([]int32, g.Len()), make([]int32, g.Len())
	for _, v := range order {
		level[v] = -1
	}
	for root := range int32(g.Len()) {
		if level[root] != 0 {
			continue
		}
		done := len(order)
		order = search(g, root, level, order)
		if part := order[done:]; len(part) > tiny {
			local, err := orderComponent(ctx, induced(g.At, part, scratch), lim)
			if err != nil {
				return nil, err
			}
			for i, v := range local {
				local[i] = part[v]
			}
			copy(part, local)
		}
	}
	return order, nil
}

// orderComponent returns the cheapest of several orders of a connected graph
// whose vertices are numbered breadth first. Sweeps suit lattices, min-fill
// suits irregular graphs, and a sweep over what min-fill leaves when only its
// cheap steps are taken suits much in between. The attempts are seeded and
// counted, never timed, so the same model and limits give the same order.
func orderComponent(ctx context.Context, g graph.Adjacency, lim Limits) ([]int32, error) {
	limit := lim.maxWidth()
	giveUp := limit + 2
	if g.Len() <= probeSize {
		giveUp = max(giveUp, reportWidth)
	}
	rng := rand.New(rand.NewPCG(1, 1))
	var best *tree
	var rough int
	for attempt := 0; ; attempt++ {
		var order []int32
		switch {
		case attempt == 0:
			order, rough = sweep(ctx, g, int32(g.Len()-1), byLevel, giveUp)
		case attempt == 1 && best == nil && hasWidePart(ctx, g, giveUp, rng):
		case attempt%2 == 1:
			order = minFill(ctx, g, giveUp, rng)
		default:
			order = fillThenSweep(ctx, g, giveUp, rng)
		}
		if order != nil {
			t, err := eliminate(ctx, g, order)
			if err != nil {
				return nil, err
			}
			if best == nil || t.better(best, limit) {
				best = t
				giveUp = min(giveUp, max(t.width+2, tiny))
			}
		}
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		switch {
		case best == nil && attempt > 0:
			return nil, roughly(max(rough, giveUp+1), lim)
		case best == nil, attempt == 0 && best.width > limit:
		case float64((attempt+1)*g.Len())*secondsPerVertex > best.searchBudget(lim):
			return best.order, nil
		}
	}
}

// better prefers an order that can fit in memory, and then the faster.
func (t *tree) better(u *tree, limit int) bool {
	if t.width != u.width && max(t.width, u.width) >= limit {
		return t.width < u.width
	}
	return t.seconds < u.seconds
}

// searchBudget returns the time that it is worth spending to improve on t.
func (t *tree) searchBudget(lim Limits) float64 {
	if math.Ldexp(8, t.width) > nearMiss*float64(lim.Bytes) || lim.Seconds > 0 && t.seconds > nearMiss*lim.Seconds {
		return float64(len(t.order)) * secondsPerVertex // one attempt of each kind
	}
	budget := searchShare * t.seconds
	if lim.Marginals {
		budget *= marginalsFactor
	}
	if lim.Seconds > 0 {
		budget = min(budget, searchShare*lim.Seconds/4)
	}
	budget *= float64(max(lim.Runs, 1))
	// A huge graph still gets one attempt of each kind, if that is cheap in proportion.
	return min(budget, max(maxSearch, 2.5*float64(len(t.order))*secondsPerVertex))
}

// hasWidePart reports whether min-fill already fails on the first vertices of
// a large graph. No subgraph is wider than the whole, and a part fails in
// milliseconds where the whole would take seconds.
func hasWidePart(ctx context.Context, g graph.Adjacency, giveUp int, rng *rand.Rand) bool {
	scratch := make([]int32, g.Len())
	for n := probeSize; 2*n <= g.Len(); n *= 4 {
		if minFill(ctx, induced(g.At, graph.Indices(n), scratch), giveUp, rng) == nil {
			return true
		}
	}
	return false
}

// fillThenSweep takes min-fill's steps up to a random small degree and sweeps
// the rest from a random start. It returns nil if the front outgrows giveUp.
func fillThenSweep(ctx context.Context, g graph.Adjacency, giveUp int, rng *rand.Rand) []int32 {
	f := newFiller(ctx, g, rng)
	order := f.run(ctx, rng.IntN(10))
	rest := slices.Clone(f.queue.heap)
	if len(rest) == 0 || ctx.Err() != nil {
		return order
	}
	left := induced(f.neighbours, rest, make([]int32, g.Len()))
	root := rng.Int32N(int32(len(rest)))
	if rng.IntN(3) > 0 {
		root = search(left, root, make([]int32, len(rest)), nil)[len(rest)-1]
	}
	tail, _ := sweep(ctx, left, root, sweepRule(rng.IntN(2)), giveUp)
	if tail == nil {
		return nil
	}
	for _, v := range tail {
		order = append(order, rest[v])
	}
	return order
}

// sweepRule says which vertex of the front a sweep takes next.
type sweepRule int

const (
	byLevel  sweepRule = iota // nearest to the root, then adding least to the front
	byGrowth                  // adding least to the front, then nearest to the root
)

// sweep orders a connected graph by growing one region from root. The width is
// at most the largest front, the vertices that touch the region: L on an L×L
// grid from a corner, and about 2L on a torus. If the front outgrows giveUp the
// order is nil. The second result is the size of the largest level.
func sweep(ctx context.Context, g graph.Adjacency, root int32, rule sweepRule, giveUp int) ([]int32, int) {
	n := g.Len()
	level := make([]int32, n)
	order := search(g, root, level, make([]int32, 0, n))
	widest, first := 0, 0
	for i, v := range order {
		if level[v] != level[order[first]] {
			first = i
		}
		widest = max(widest, i-first+1)
	}
	front := newQueue(n)
	reached := make([]bool, n)
	known := make([]int32, n) // neighbours that have been reached
	rank := func(v int32) {
		a, b := uint64(level[v]), uint64(len(g.At(v))-int(known[v]))
		if rule == byGrowth {
			a, b = b, a
		}
		front.set(v, a<<32|b)
	}
	reach := func(v int32) {
		reached[v] = true
		for _, u := range g.At(v) {
			if known[u]++; front.slot[u] != 0 {
				rank(u)
			}
		}
		rank(v)
	}
	order = order[:0]
	for reach(root); len(front.heap) > 0; {
		if len(front.heap) > giveUp || len(order)%4096 == 0 && ctx.Err() != nil {
			return nil, widest
		}
		v := front.pop()
		order = append(order, v)
		for _, u := range g.At(v) {
			if !reached[u] {
				reach(u)
			}
		}
	}
	return order, widest
}
