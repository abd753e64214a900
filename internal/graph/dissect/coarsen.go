package dissect

import (
	"context"

	"github.com/planarz/planarz/internal/graph"
)

// level is a graph that was made by contracting pairs of vertices of a finer one.
type level struct {
	weighted
	image []int32 // the vertex that each of the finer graph's became
}

// coarsener builds hierarchies of ever smaller graphs, and reuses their storage.
type coarsener struct {
	levels     []*level
	mate, slot []int32
}

// coarsen contracts g again and again, until at most target vertices are left,
// it stops shrinking or ctx ends. The levels, finest first, last until the next call.
func (c *coarsener) coarsen(ctx context.Context, g *weighted, target int) []*level {
	depth := 0
	for ; g.len() > target && ctx.Err() == nil; depth++ {
		pairs := c.match(g, int32(min(4*g.total/g.len()+1, 3*g.total/target)))
		if pairs <= g.len()/16 || ctx.Err() != nil {
			break
		}
		if depth == len(c.levels) {
			c.levels = append(c.levels, new(level))
		}
		if c.contract(ctx, c.levels[depth], g, pairs) != nil {
			break
		}
		g = &c.levels[depth].weighted
	}
	return c.levels[:depth]
}

// match pairs vertices whose weights add up to at most limit, and returns the
// number of pairs. A single vertex is its own mate.
//
// Each vertex in turn takes the neighbour with the most edges for its weight,
// the first among equals. On a lattice numbered breadth first from a corner
// that tiles the plane with aligned blocks, so coarse cuts are straight.
func (c *coarsener) match(g *weighted, limit int32) (pairs int) {
	c.mate = graph.Resize(c.mate, g.len())
	mate := graph.Fill(c.mate, -1)
	for v := range int32(g.len()) {
		if mate[v] >= 0 {
			continue
		}
		best, edges, weight := v, int64(0), int64(1)
		for _, a := range g.from(v) {
			if mate[a.to] >= 0 || g.weight[a.to] > limit-g.weight[v] {
				continue
			}
			e, w := int64(a.weight), int64(g.weight[a.to]+g.weight[v])
			if x, y := e*weight, edges*w; x > y || x == y && a.to < best {
				best, edges, weight = a.to, e, w
			}
		}
		mate[v], mate[best] = best, v
		if best != v {
			pairs++
		}
	}
	if pairs < g.len()/4 {
		pairs += c.matchSiblings(g, limit)
	}
	return pairs
}

// matchSiblings pairs single vertices whose heaviest edges lead to the same
// vertex. Without it the neighbours of a hub would go one a level.
func (c *coarsener) matchSiblings(g *weighted, limit int32) (pairs int) {
	c.slot = graph.Resize(c.slot, g.len())
	waiting := graph.Fill(c.slot, -1)
	for v := range int32(g.len()) {
		if c.mate[v] != v || g.weight[v] > limit/2 {
			continue
		}
		var hub arc
		for _, a := range g.from(v) {
			if a.weight > hub.weight {
				hub = a
			}
		}
		switch u := waiting[hub.to]; {
		case hub.weight == 0:
		case u < 0:
			waiting[hub.to] = v
		default:
			c.mate[u], c.mate[v], waiting[hub.to] = v, u, -1
			pairs++
		}
	}
	return pairs
}

// contract makes l the graph in which every pair of mates of g is one vertex.
func (c *coarsener) contract(ctx context.Context, l *level, g *weighted, pairs int) error {
	n := g.len() - pairs
	l.image = graph.Resize(l.image, g.len())
	l.start = graph.Resize(l.start, n+1)
	l.weight = graph.Resize(l.weight, n)
	l.total = g.total
	image, next := l.image, int32(0)
	for v, u := range c.mate {
		if int(u) >= v {
			image[v], image[u] = next, next
			next++
		}
	}
	c.slot = graph.Resize(c.slot, n)
	slot := graph.Fill(c.slot, -1) // where the latest arc to each coarse vertex is
	arcs, m := graph.Resize(l.arcs, len(g.arcs)), int32(0)
	l.start[0] = 0
	for v, u := range c.mate {
		if graph.Ended(ctx, v) {
			return ctx.Err()
		}
		if int(u) < v {
			continue
		}
		self, first, weight := image[v], m, int32(0)
		for x := int32(v); ; x = u {
			weight += g.weight[x]
			for _, a := range g.from(x) {
				switch to := image[a.to]; {
				case to == self:
				case slot[to] >= first:
					arcs[slot[to]].weight += a.weight
				default:
					slot[to], arcs[m] = m, arc{to, a.weight}
					m++
				}
			}
			if x == u {
				break
			}
		}
		l.start[self+1], l.weight[self] = m, weight
	}
	l.arcs = arcs[:m]
	return nil
}

// project gives each vertex of the finer graph the label of its image. It works
// in place if labels has the room, since no image exceeds its vertex.
func (l *level) project(labels []int32) []int32 {
	fine := graph.Resize(labels, len(l.image))
	for v := len(fine) - 1; v >= 0; v-- {
		fine[v] = labels[l.image[v]]
	}
	return fine
}

// finer returns the graph from which levels[i] was made, g being the finest.
// For i = len(levels) that is the coarsest.
func finer(g *weighted, levels []*level, i int) *weighted {
	if i == 0 {
		return g
	}
	return &levels[i-1].weighted
}
