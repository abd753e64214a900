package orient

import (
	"context"
	"fmt"

	"github.com/planarz/planarz/internal/graph"
	"github.com/planarz/planarz/internal/graph/planarity"
	"github.com/planarz/planarz/internal/sys/mem"
)

// Extended is Fisher's extended graph of an embedded graph. Its perfect matchings
// correspond one to one to the original's even subgraphs: the sets of edges that
// meet each vertex an even number of times.
//
// If the original has m edges, then for e < m edge e stands for the original's
// edge e, and is in a matching exactly when that edge is not in the subgraph. It
// joins vertices 2e and 2e+1, the ports of the original's darts. The other edges
// and vertices lie inside the original's vertices.
type Extended struct {
	Embedding
	originals int // m
}

// Fisher builds the extended graph in linear time. A vertex of degree d > 3 is
// first split along its cyclic order into a chain of d-2 vertices of degree 3.
// Then each vertex becomes one port for each of its edges, all joined to each other.
// The result is free of crossings if g is.
func (g *Embedding) Fisher(ctx context.Context) (*Extended, error) {
	if err := g.checkLists(ctx); err != nil {
		return nil, err
	}
	var outer, inner int64 = int64(len(g.Edges)), 0
	for v := range int32(g.order()) {
		switch d := int64(len(g.around(v))); {
		case d == 2:
			inner++
		case d > 2:
			outer, inner = outer+d-3, inner+3*(d-2)
		}
	}
	if outer+max(outer, inner) > planarity.MaxSize {
		return nil, fmt.Errorf("orient: the extended graph would have %d vertices and %d edges, above the limit of %d", 2*outer, outer+inner, planarity.MaxSize)
	}
	x := &Extended{originals: len(g.Edges)}
	x.Edges = mem.Make[[2]int32](int(outer + inner))[:outer]
	x.Start, x.Darts = mem.Make[int32](int(2*outer+1)), mem.Make[int32](int(2*(outer+inner)))
	x.layOutPorts(g)
	spare := int32(len(g.Darts))
	for v := range int32(g.order()) {
		if v&graph.PollMask == 0 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
		switch darts := g.around(v); {
		case len(darts) == 2:
			x.join(darts[0], darts[1])
		case len(darts) > 2:
			in, last := darts[0], len(darts)-1
			for _, d := range darts[1 : last-1] {
				x.triangle(in, d, spare)
				in, spare = spare+1, spare+2
			}
			x.triangle(in, darts[last-1], darts[last])
		}
	}
	return x, nil
}

// layOutPorts sizes each port's list of darts and enters its outward dart, which
// comes first and has the port's own number.
func (x *Extended) layOutPorts(g *Embedding) {
	for p := range int32(x.order()) {
		degree := 3
		if int(p) < len(g.Darts) {
			degree = min(3, len(g.around(g.tail(p))))
		}
		x.Start[p+1] = x.Start[p] + int32(degree)
		x.Edges[p>>1][p&1], x.Darts[x.Start[p]] = p, p
	}
}

// triangle joins three ports given counter-clockwise.
func (x *Extended) triangle(p, q, r int32) {
	x.join(p, q)
	x.join(q, r)
	x.join(r, p)
}

// join adds an edge that is second round port p and last round port q.
func (x *Extended) join(p, q int32) {
	d := int32(2 * len(x.Edges))
	x.Edges = append(x.Edges, [2]int32{p, q})
	x.Darts[x.Start[p]+1], x.Darts[x.Start[q+1]-1] = d, d+1
}

// Weights turns weights on the original's edges into weights on the extended
// graph's, so that each perfect matching weighs the product over its even subgraph.
// Nothing is divided, so a weight may be zero.
func (x *Extended) Weights(original []float64) ([]float64, error) {
	if len(original) != x.originals {
		return nil, fmt.Errorf("orient: %d weights for %d edges", len(original), x.originals)
	}
	// Edge e is in the subgraph when an inner edge covers port 2e.
	weights := mem.Make[float64](len(x.Edges))
	for e, ports := range x.Edges {
		weights[e] = 1
		for _, p := range ports {
			if e >= x.originals && p&1 == 0 && int(p>>1) < x.originals {
				weights[e] *= original[p>>1]
			}
		}
	}
	return weights, nil
}
