package orient

import (
	"context"
	"fmt"
	"slices"

	"github.com/planarz/planarz/internal/graph"
	"github.com/planarz/planarz/internal/sys/mem"
)

// Kasteleyn orients the edges, in linear time, so that a Pfaffian counts the
// perfect matchings. Edge e points from Edges[e][0] to Edges[e][1] if signs[e] is
// +1, and back if it is -1.
//
// For any weights w, let each edge e = (u, v) add signs[e]·w[e] to A[u][v] and
// subtract it from A[v][u]. Then Pf(A) is the sum over the perfect matchings of
// the product of their weights. The sign is right as well: every matching enters
// with +1, so the weights may be negative or complex.
//
// An embedding that [Embedding.Check] would reject gives an error.
func (g *Embedding) Kasteleyn(ctx context.Context) (signs []int8, err error) {
	if err := g.checkLists(ctx); err != nil {
		return nil, err
	}
	signs, rank, err := g.walkContour(ctx)
	if err != nil {
		return nil, err
	}
	// Reversing the edges at one vertex negates the Pfaffian and keeps the parity
	// of each face.
	if len(g.Edges) > 0 && graph.Odd(rank) {
		for _, d := range g.around(g.Edges[0][0]) {
			signs[d>>1] = -signs[d>>1]
		}
	}
	return signs, nil
}

// walkContour goes round the outline of a depth-first tree, ranks the vertices as
// it meets them and orients the edges.
//
// A tree edge points away from the root. Every other edge is a chord of the
// outline, and the chords nest like brackets. One points along the walk if an odd
// number of vertices is met between its ends, which makes each face odd.
//
// A perfect matching is a set of nested chords too, a tree edge being a chord
// beside itself. Listed along the outline its permutation is even. Sorting the
// vertices by rank takes c(v) - rank(v) swaps for each v, where c(v) vertices have
// been met at v's end of its chord, and the orientations contribute Σc(v) + n/2
// more signs. The total is even, so with the vertices in order of rank every
// matching has the sign +1, and none has to be found.
func (g *Embedding) walkContour(ctx context.Context) (signs []int8, rank []int32, err error) {
	type visit struct{ vertex, at, left int32 }
	type chord struct{ dart, met int32 }
	signs, rank = mem.Make[int8](len(g.Edges)), graph.Fill(mem.Make[int32](g.order()), none)
	path, open := mem.Make[visit](g.order())[:0], mem.Make[chord](len(g.Edges))[:0]
	met, steps := int32(0), 0
	for root := range int32(g.order()) {
		if rank[root] != none {
			continue
		}
		rank[root] = met
		met++
		path = append(path, visit{root, 0, int32(len(g.around(root)))})
		for len(path) > 0 {
			if steps++; steps&graph.PollMask == 0 && ctx.Err() != nil {
				return nil, nil, ctx.Err()
			}
			top := &path[len(path)-1]
			if top.left == 0 {
				path = path[:len(path)-1]
				continue
			}
			darts := g.around(top.vertex)
			d := darts[int(top.at)%len(darts)]
			top.at, top.left = top.at+1, top.left-1
			w, along := g.tail(d^1), int8(1-2*(d&1))
			switch last := len(open) - 1; {
			case rank[w] == none:
				rank[w], signs[d>>1] = met, along
				met++
				darts = g.around(w)
				path = append(path, visit{w, int32(slices.Index(darts, d^1) + 1), int32(len(darts) - 1)})
			case signs[d>>1] == 0:
				signs[d>>1] = along
				open = append(open, chord{d, met})
			case open[last].dart == d^1:
				if (met-open[last].met)%2 == 0 {
					signs[d>>1] = along
				}
				open = open[:last]
			default:
				return nil, nil, fmt.Errorf("orient: the embedding is %w: edges %d and %d cross", ErrNotPlanar, d>>1, open[last].dart>>1)
			}
		}
	}
	return signs, rank, nil
}

// CheckKasteleyn returns an error unless g passes [Embedding.Check] and signs, read
// as in [Embedding.Kasteleyn], meets Kasteleyn's condition: every face has an odd
// number of clockwise edges, but for one in each component, its outer face. All
// perfect matchings then have the same sign, which may be -1.
func (g *Embedding) CheckKasteleyn(signs []int8) error {
	if err := g.checkLists(context.Background()); err != nil {
		return err
	}
	if len(signs) != len(g.Edges) {
		return fmt.Errorf("orient: %d signs for %d edges", len(signs), len(g.Edges))
	}
	for e, s := range signs {
		if s != 1 && s != -1 {
			return fmt.Errorf("orient: edge %d has sign %d, not +1 or -1", e, s)
		}
	}
	outer := map[int32]int32{}
	return g.eachFace(func(root int32, face []int32) error {
		odd := false
		for _, d := range face {
			odd = odd != ((signs[d>>1] > 0) == (d&1 == 0))
		}
		if odd {
			return nil
		}
		if other, ok := outer[root]; ok {
			return fmt.Errorf("orient: the faces to the right of darts %d and %d both have an even number of clockwise edges", other, face[0])
		}
		outer[root] = face[0]
		return nil
	})
}
