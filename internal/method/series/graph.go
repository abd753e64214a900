// Package series computes the Pfaffian series of a planar graph, z = Σ Z_Ψ.
//
// A generalised loop gives every node of a cubic graph no edges, two or three.
// The term Z_Ψ sums the loops in which exactly the nodes Ψ have three. Fisher's
// graph has three ports for each node, joined in a triangle, and joins the two
// ports of each edge; an edge is in a loop when those two are not matched. So
// Z_Ψ counts the perfect matchings of Fisher's graph without the ports of Ψ.
package series

import (
	"context"
	"math"

	"github.com/planarz/planarz/internal/engine/loops"
	"github.com/planarz/planarz/internal/graph"
	"github.com/planarz/planarz/internal/graph/subgraph"
	"github.com/planarz/planarz/orient"
)

// Weights are the loop weights of a loops.Graph.
type Weights struct {
	Links    []float64 // as in loops.Weights.C
	Vertices []float64 // of three edges that meet: γ for each spin, then μ₁₂₃ for each triple
}

// Triplet is a node of the cubic graph.
type Triplet struct {
	Vertex int32 // in the numbering of loops.Graph.Links
	Part   int32 // its place in the chain that a spin is split into
	Weight float64
}

// Graph is the cubic graph of a model: its 2-core, with each spin of degree d
// split along its cyclic order into d − 2 nodes, and with the vertices of degree
// 2 contracted into their edges. Node a has the ports 3a, 3a + 1 and 3a + 2, in
// cyclic order.
type Graph struct {
	nodes []Triplet
	live  []int32   // the nodes whose weight is not zero
	mate  []int32   // the port at the other end of each port's edge
	edge  []float64 // the weight of each port's edge
	pass  []float64 // for each port, the weight of passing its node by the other two
	rings []float64 // the weights of the components that are one cycle
}

func next(p int32) int32 { return p - p%3 + (p+1)%3 }
func prev(p int32) int32 { return p - p%3 + (p+2)%3 }

// NewGraph returns the cubic graph of g, of whose Links e is an embedding.
func NewGraph(ctx context.Context, g loops.Graph, e *orient.Embedding, w Weights) (*Graph, error) {
	b := builder{Graph: new(Graph), source: g, weights: w,
		port: make([]int32, len(e.Darts)), onward: make([]int32, len(e.Darts)), toll: make([]float64, len(e.Darts))}
	open := b.core(e)
	b.reserve(e)
	var darts []int32
	for v := range int32(len(e.Start) - 1) {
		if v%4096 == 0 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
		darts = darts[:0]
		for _, d := range e.Darts[e.Start[v]:e.Start[v+1]] {
			if open[d/2] {
				darts = append(darts, d)
			}
		}
		if len(darts) == 2 {
			b.addBend(v, darts[0], darts[1])
		} else {
			b.addChain(v, darts)
		}
	}
	b.connect(open)
	return b.Graph, ctx.Err()
}

// builder knows, for each dart, either its port or how a path goes on.
type builder struct {
	*Graph
	source  loops.Graph
	weights Weights
	port    []int32   // −1 at a vertex of degree 2, which has
	onward  []int32   // its other dart,
	toll    []float64 // and its weight
}

// firstLeg returns the first link of the triple that is vertex v.
func (b *builder) firstLeg(v int32) int32 {
	return int32(len(b.source.Edges)) + 3*(v-int32(b.source.Spins))
}

// core marks the links that lie on loops whose weight need not be zero.
func (b *builder) core(e *orient.Embedding) []bool {
	c, edges := b.weights.Links, len(b.source.Edges)
	links, ids := make([][2]int32, 0, len(e.Edges)), make([]int32, 0, len(e.Edges))
	for k, ends := range e.Edges {
		carries := c[k] != 0
		if leg := int32(k - edges); leg >= 0 {
			carries = c[edges+int(next(leg))] != 0 || c[edges+int(prev(leg))] != 0 || b.weights.Vertices[ends[0]] != 0
		}
		if carries {
			links, ids = append(links, ends), append(ids, int32(k))
		}
	}
	open := make([]bool, len(e.Edges))
	for k, in := range subgraph.Core(len(e.Start)-1, links) {
		open[ids[k]] = in
	}
	return open
}

// reserve makes room for all nodes. To move such lists as they grow would be long
// work that cannot be stopped.
func (b *builder) reserve(e *orient.Embedding) {
	n := 0
	for v := range len(e.Start) - 1 {
		n += max(0, int(e.Start[v+1]-e.Start[v])-2)
	}
	b.nodes, b.live = make([]Triplet, 0, n), make([]int32, 0, n)
	b.mate, b.edge, b.pass = make([]int32, 0, 3*n), make([]float64, 0, 3*n), make([]float64, 0, 3*n)
}

func (b *builder) addBend(v, in, out int32) {
	weight := 1.0
	if int(v) >= b.source.Spins {
		weight = b.weights.Links[3*b.firstLeg(v)+3-in/2-out/2]
	}
	b.port[in], b.onward[in], b.toll[in] = -1, out, weight
	b.port[out], b.onward[out], b.toll[out] = -1, in, weight
}

// addChain adds the nodes of a vertex. Node k has dart k + 1 in the middle, and
// on either side a joint of weight 1 or, at the ends, one more dart.
func (b *builder) addChain(v int32, darts []int32) {
	for k := range len(darts) - 2 {
		p, weight := int32(len(b.mate)), b.weights.Vertices[v]
		if weight != 0 {
			b.live = append(b.live, p/3)
		}
		b.nodes = append(b.nodes, Triplet{v, int32(k), weight})
		b.mate, b.edge, b.pass = append(b.mate, p-1, -1, p+3), append(b.edge, 1, 1, 1), append(b.pass, 1, 1, 1)
		if k == 0 {
			b.port[darts[0]] = p
		}
		b.port[darts[k+1]], b.port[darts[k+2]] = p+1, p+2
	}
	if int(v) >= b.source.Spins {
		for _, d := range darts {
			b.pass[b.port[d]] = b.weights.Links[d/2]
		}
	}
}

// connect follows the open links from port to port, and then round the rings.
func (b *builder) connect(open []bool) {
	follow := func(d int32) (end int32, weight float64) {
		for weight = 1; open[d/2]; d = b.onward[d^1] {
			if open[d/2] = false; int(d/2) < len(b.source.Edges) {
				weight *= b.weights.Links[d/2]
			}
			if end = b.port[d^1]; end >= 0 {
				break
			}
			weight *= b.toll[d^1]
		}
		return end, weight
	}
	for d, p := range b.port {
		if open[d/2] && p >= 0 {
			q, weight := follow(int32(d))
			b.mate[p], b.mate[q], b.edge[p], b.edge[q] = q, p, weight, weight
		}
	}
	for link := range open {
		if open[link] {
			_, weight := follow(int32(2 * link))
			b.rings = append(b.rings, weight)
		}
	}
}

// half returns a port's share of its edge's weight.
func (g *Graph) half(p int32) float64 {
	root := math.Sqrt(math.Abs(g.edge[p]))
	if p < g.mate[p] {
		return math.Copysign(root, g.edge[p])
	}
	return root
}

// faces are the faces of a Graph. A port stands for the corner between it and
// the next port of its node.
type faces struct {
	corners graph.Lists[int32] // of each face
	of      []int32            // the face of each corner
}

func (g *Graph) faces() faces {
	// The corner after p lies beyond the edge of next(p).
	corners, of := graph.Faces(len(g.mate), func(p int32) int32 { return g.mate[next(p)] })
	return faces{corners, of}
}
