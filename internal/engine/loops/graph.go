// Package loops sums the 2-regular loops of a planar graph, z∅, as a Pfaffian.
//
// The matrix has one variable ψ for each edge, where Fisher's graph has up to
// six, and its separators are single edges. Give every edge a head and a tail,
// so that each node is the head of an even number. A node with the legs 1 … k
// in cyclic order contributes
//
//	exp Σ_{i<j} wᵢ wⱼ ψᵢ ψⱼ = Σ_{S even} Π_{i∈S} wᵢ ψᵢ,
//
// with w = 1 at a head and ± the edge's weight at a tail. The Pfaffian takes
// every ψ from exactly one end, and the edges that it takes from their tails
// are an even subgraph. The signs are Kasteleyn's, on the medial graph.
package loops

import (
	"context"
	"slices"

	"github.com/planarz/planarz/internal/graph/dissect"
	"github.com/planarz/planarz/internal/graph/subgraph"
	"github.com/planarz/planarz/orient"
)

// Graph is what loops run on. Any even number of a spin's edges may be taken.
// A triple is a node joined to three spins, and a loop may pass through it once.
//
// A Graph has one weight for each link: for each edge, and then for each leg of
// each triple, where it is the weight of passing by the other two legs.
type Graph struct {
	Spins   int
	Edges   [][2]int32
	Triples [][3]int32
}

// Links returns the graph with triple t as the vertex Spins + t.
func (g Graph) Links() (vertices int, links [][2]int32) {
	links = slices.Clip(g.Edges)
	for t, spins := range g.Triples {
		for _, v := range spins {
			links = append(links, [2]int32{int32(g.Spins + t), v})
		}
	}
	return g.Spins + len(g.Triples), links
}

// Drawing is a planar embedding of some of a Graph's links.
type Drawing struct {
	spins, edges int // of the Graph
	embedding    *orient.Embedding
	ids          []int32       // the link of each edge of the embedding; nil if the same
	core         []bool        // which of them lie in the 2-core; nil for all
	torus        bool          // it lies on the torus instead, and has no triples
	cuts         *dissect.Tree // what cutVertices returns, if that is known already
}

// Draw embeds the links of g that keep marks, or all if it is nil. The error
// matches orient.ErrNotPlanar if they cross.
func Draw(ctx context.Context, g Graph, keep []bool) (*Drawing, error) {
	n, links := g.Links()
	if 7*int64(len(links)) > maxLegCount { // splitting the spins and stubs add legs
		return nil, errTooLarge
	}
	var ids []int32
	if keep != nil {
		all := links
		links, ids = nil, []int32{}
		for e, kept := range keep {
			if kept {
				links, ids = append(links, all[e]), append(ids, int32(e))
			}
		}
	}
	embedding, err := orient.Embed(ctx, n, links)
	if err != nil {
		return nil, err
	}
	d := Drawn(g, embedding)
	d.ids = ids
	return d, nil
}

// Drawn wraps a valid embedding of g.Links().
func Drawn(g Graph, e *orient.Embedding) *Drawing {
	d := &Drawing{spins: g.Spins, edges: len(g.Edges), embedding: e}
	for v, end := range e.Start[1:] {
		if end-e.Start[v] == 1 {
			d.core = subgraph.Core(len(e.Start)-1, e.Edges)
			break
		}
	}
	return d
}

func (d *Drawing) id(e int32) int32 {
	if d.ids == nil {
		return e
	}
	return d.ids[e]
}
