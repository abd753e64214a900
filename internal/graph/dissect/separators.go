package dissect

import (
	"context"
	"math"
	"slices"

	"github.com/planarz/planarz/internal/graph"
	"github.com/planarz/planarz/internal/sys/par"
)

// Separators returns a nested dissection of any graph. An inner node has two
// children, which no edge joins, and owns the vertices between them, which may
// be none. A leaf has at most leaf vertices, unless it is a clique, or the root with
// the dense rows. The only error is that of ctx.
func Separators(ctx context.Context, g graph.Adjacency, leaf, threads int) (Tree, error) {
	dense := denseRows(g)
	order, _, err := components(ctx, g, dense)
	if err != nil {
		return Tree{}, err
	}
	sparse, err := relabel(ctx, g, order, threads)
	if err != nil {
		return Tree{}, err
	}
	n := len(order)
	d := dissection{g: sparse, leaf: max(leaf, 1), layout: layout{order: graph.Indices(g.Len())[:n], place: graph.Indices(n)}}
	cells := []cell{{hi: int32(n)}}
	for done := 0; done < len(cells); {
		round := cells[done:]
		err := par.For(ctx, threads, len(round), 1+len(round)/256, func(lo, hi int) {
			w := d.crew.get()
			defer d.crew.Put(w)
			for i := lo; i < hi && ctx.Err() == nil; i++ {
				d.divide(ctx, w, &round[i])
			}
		})
		if err != nil {
			return Tree{}, err
		}
		for end := len(cells); done < end; done++ {
			if c := cells[done]; c.second > c.lo {
				cells[done].child = int32(len(cells))
				cells = append(cells, cell{lo: c.lo, hi: c.second, trust: c.trust}, cell{lo: c.second, hi: c.own, trust: c.trust})
			}
		}
	}
	t := Tree{Order: d.order, Nodes: postorder(cells)}
	for i, v := range t.Order {
		t.Order[i] = order[v]
	}
	t.Order = append(t.Order, dense...)
	t.Nodes[len(t.Nodes)-1].End = int32(len(t.Order))
	return t, nil
}

// denseRows lists the vertices with so many neighbours that they would end in
// the root anyway, and would meanwhile make every distance short.
func denseRows(g graph.Adjacency) (dense []int32) {
	n := g.Len()
	limit := max(int(10*math.Sqrt(float64(n))), 10*len(g.Items)/max(n, 1))
	var distinct []int32
	for v := range int32(n) {
		if row := g.At(v); len(row) > limit {
			distinct = append(distinct[:0], row...)
			slices.Sort(distinct)
			if len(slices.Compact(distinct)) > limit {
				dense = append(dense, v)
			}
		}
	}
	return dense
}

// cell is a subtree on the places [lo, hi). Once it is divided, its children
// have [lo, second) and [second, own), and its root the rest.
type cell struct {
	lo, second, own, hi int32
	child               int32 // the first of two cells in a row, or 0

	// trust is the number of generations that take a breadth-first level without
	// trying the slower contraction, because it has just lost in an ancestor.
	trust int32
}

func postorder(cells []cell) []Node {
	nodes := make([]Node, len(cells))
	stack := []int32{0}
	for i := len(nodes) - 1; i >= 0; i-- {
		c := cells[stack[len(stack)-1]]
		stack = stack[:len(stack)-1]
		nodes[i].End = c.hi
		if c.child != 0 {
			nodes[i].Children = 2
			stack = append(stack, c.child, c.child+1)
		}
	}
	return nodes
}

// dissection is what the threads of Separators share. A cell's only neighbours
// outside it are in separators, whose places are final.
type dissection struct {
	layout
	g    *weighted
	leaf int
	crew crew
}

// divide finds the separator of c, unless it is a leaf.
func (d *dissection) divide(ctx context.Context, w *worker, c *cell) {
	if int(c.hi-c.lo) <= d.leaf {
		return
	}
	d.induce(&w.region, d.g, c.lo, c.hi)
	const small, generations = 64, 3
	hasty := c.trust > 0 || w.region.len() <= small
	side, regular := w.separate(ctx, &w.region, hasty)
	if c.trust = max(c.trust-1, 0); regular && w.region.len() <= d.g.len()/4 {
		c.trust = generations
	}
	if second, own := d.arrange(c.lo, side); c.lo < second && second < own {
		c.second, c.own = second, own
	}
}

// separate returns the side of each vertex of g: 0, 1 or inFence. It takes the
// better of a level of a breadth-first search, which is hard to beat on a
// regular mesh, and a separator refined from a contracted graph. It reports
// whether the level won. If hasty, it takes any level that is fairly balanced.
func (w *worker) separate(ctx context.Context, g *weighted, hasty bool) (side []int32, regular bool) {
	n := g.len()
	w.side, w.dist = graph.Resize(w.side, n), graph.Resize(w.dist, n)
	w.queue = g.search(0, graph.Fill(w.dist, -1), graph.Resize(w.queue, n)[:0])
	if len(w.queue) < n {
		return w.shareComponents(g), false
	}
	w.queue = g.search(w.queue[n-1], graph.Fill(w.dist, -1), w.queue[:0])
	if w.dist[w.queue[n-1]] < 2 {
		// The root is next to every vertex. Only in a clique is that true of them all.
		w.queue = g.search(g.loneliest(), graph.Fill(w.dist, -1), w.queue[:0])
	}
	if ctx.Err() != nil {
		return graph.Fill(w.side, 0), false
	}
	record := w.levelFence(ctx, g)
	if hasty && 5*min(w.fence.weight[0], w.fence.weight[1]) > g.total {
		return w.side, false
	}
	side, score := w.multilevelFence(ctx, g)
	if score < record {
		return side, false
	}
	return w.side, true
}

// shareComponents deals the components of g to two sides, each to the lighter.
// The first has been searched.
func (w *worker) shareComponents(g *weighted) []int32 {
	var weight [2]int
	for v := range int32(g.len()) {
		if v > 0 {
			if w.dist[v] >= 0 {
				continue
			}
			w.queue = g.search(v, w.dist, w.queue[:0])
		}
		side := int32(0)
		if weight[1] < weight[0] {
			side = 1
		}
		for _, u := range w.queue {
			w.side[u] = side
			weight[side] += int(g.weight[u])
		}
	}
	return w.side
}

// levelFence puts in w.side the best level of the latest search, refined, and
// returns its sparsity.
func (w *worker) levelFence(ctx context.Context, g *weighted) float64 {
	best, record, before := int32(0), math.Inf(1), 0
	for i := 0; i < len(w.queue); {
		dist, size := w.dist[w.queue[i]], 0
		for ; i < len(w.queue) && w.dist[w.queue[i]] == dist; i++ {
			size += int(g.weight[w.queue[i]])
		}
		if score := sparsity(size, [2]int{before, g.total - before - size}); score < record {
			best, record = dist, score
		}
		before += size
	}
	for v, dist := range w.dist {
		switch {
		case dist < best:
			w.side[v] = 0
		case dist > best:
			w.side[v] = 1
		default:
			w.side[v] = inFence
		}
	}
	w.fence.begin(g, w.side)
	return w.fence.refine(ctx)
}

// multilevelFence turns edge cuts of the coarsest graph into separators, and
// refines the best one at every level. It returns the sides and the sparsity.
func (w *worker) multilevelFence(ctx context.Context, g *weighted) ([]int32, float64) {
	levels := w.coarsen(ctx, g, min(coarsest, max(g.len()/8, 24)))
	small := finer(g, levels, len(levels))
	w.trial = graph.Resize(w.trial, small.len())
	side, record := w.dist[:small.len()], math.Inf(1)
	tries := min(2+g.len()/512, 8)
	for try := 0; try < tries && ctx.Err() == nil; try++ {
		w.growCut(small, try, tries)
		graph.Fill(w.trial, 0)
		for _, v := range w.cutter.known {
			if s := w.state[v]; s.gain > -s.degree && int(s.side) == try%2 {
				w.trial[v] = inFence
			} else {
				w.trial[v] = int32(s.side)
			}
		}
		w.cutter.end()
		w.fence.begin(small, w.trial)
		if score := w.fence.refine(ctx); score < record {
			record = score
			copy(side, w.trial)
		}
	}
	for i := len(levels) - 1; i >= 0 && ctx.Err() == nil; i-- {
		side = levels[i].project(side)
		w.fence.begin(finer(g, levels, i), side)
		record = w.fence.refine(ctx)
	}
	if ctx.Err() != nil {
		return nil, math.Inf(1)
	}
	return side, record
}
