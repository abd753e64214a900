// Package toroidal draws a graph on the torus, whatever its labels and however long
// its faces.
//
// A graph that is not planar holds a subdivided K₅ or K₃,₃, which cuts the torus into
// discs in one of a few ways. From each of those the drawing grows path by path, as in
// the planarity test of Demoucron, Malgrange and Pertuiset: what is left of the graph
// falls into bridges, and a bridge must lie in a face that touches all its feet. Nearly
// every step is forced, and the search goes back on the others. Random paths halve the
// bridges, so a lattice takes time n log n.
package toroidal

import (
	"context"
	"math/rand/v2"
	"slices"

	"github.com/planarz/planarz/internal/graph"
	"github.com/planarz/planarz/internal/graph/planarity"
	"github.com/planarz/planarz/internal/sys/mem"
)

// The search gives up after stepsPerDart steps for each dart, and spareSteps more. After
// mostRounds of going back, it starts afresh from another subgraph.
const (
	stepsPerDart = 600
	spareSteps   = 20_000_000
	mostRounds   = 24
)

// BytesPerEdge is about the memory that Embed takes.
const BytesPerEdge = 220

// Embed returns the darts that leave each vertex, in their cyclic order in a drawing of
// genus 1 that Euler's formula has confirmed. Dart 2e leaves edges[e][0], and 2e+1 the
// other end. The graph must not be planar, or have self-loops. The result is nil if it
// has no such drawing, or if the search has found none in its counted time.
func Embed(ctx context.Context, n int, edges [][2]int32) (*graph.Lists[int32], error) {
	if len(edges) > 3*n {
		return nil, nil
	}
	g := newNetwork(n, edges)
	s := newSearch(ctx, g, stepsPerDart*len(g.to)+spareSteps)
	for seed := uint64(0); s.proceed(len(g.to)); seed++ {
		k, err := kuratowski(ctx, g, rand.New(rand.NewPCG(seed, 0)))
		if k == nil {
			return nil, err
		}
		if found, settled := s.extend(k); found {
			return complete(ctx, s.drawing, n, edges)
		} else if settled {
			break
		}
	}
	return nil, ctx.Err()
}

// network is a graph with its vertices in breadth-first order, which keeps the search
// local in memory. Vertex v has the darts from start[v] to start[v+1].
type network struct {
	start    []int32
	to, mate []int32 // each dart's head and reverse
	given    []int32 // the caller's number of each dart
	tree     []bool  // the darts that have found a vertex
	place    []int32 // of each of the caller's vertices
}

func newNetwork(n int, edges [][2]int32) *network {
	around := graph.Group(n, func(b *graph.Builder[int32]) {
		for e, ends := range edges {
			b.Add(ends[0], int32(2*e))
			b.Add(ends[1], int32(2*e+1))
		}
	})
	darts := len(around.Items)
	g := &network{start: mem.Make[int32](n + 1), to: mem.Make[int32](darts), mate: mem.Make[int32](darts),
		given: mem.Make[int32](darts)[:0], tree: mem.Make[bool](darts), place: graph.Fill(mem.Make[int32](n), none)}
	queue, renamed := mem.Make[int32](n)[:0], mem.Make[int32](darts)
	for root, next := int32(0), 0; next < n; next++ {
		for ; next == len(queue); root++ {
			if g.place[root] == none {
				g.place[root], queue = int32(next), append(queue, root)
			}
		}
		for _, dart := range around.At(queue[next]) {
			d, v := len(g.given), edges[dart/2][1-dart%2]
			if g.tree[d] = g.place[v] == none; g.tree[d] {
				g.place[v], queue = int32(len(queue)), append(queue, v)
			}
			g.to[d], renamed[dart], g.given = g.place[v], int32(d), append(g.given, dart)
		}
		g.start[next+1] = int32(len(g.given))
	}
	for d, dart := range g.given {
		g.mate[d] = renamed[dart^1]
	}
	return g
}

const none = -1

func (g *network) vertices() int      { return len(g.start) - 1 }
func (g *network) tail(d int32) int32 { return g.to[g.mate[d]] }

// complete adds what the search has left, which hangs from one vertex or from none and so
// must be planar. It returns nil unless the whole has the genus 1.
func complete(ctx context.Context, d *drawing, n int, edges [][2]int32) (*graph.Lists[int32], error) {
	var rest [][2]int32
	var ids []int32
	for dart, given := range d.given {
		if given%2 == 0 && !d.drawn(int32(dart)) {
			rest, ids = append(rest, edges[given/2]), append(ids, given)
		}
	}
	var t planarity.Tester
	if conflict, err := t.Test(ctx, n, rest); err != nil || conflict >= 0 {
		return nil, err
	}
	start, darts, err := t.Rotation(ctx)
	if err != nil {
		return nil, err
	}
	around := graph.Lists[int32]{Start: mem.Make[int32](n + 1), Items: mem.Make[int32](len(d.given))[:0]}
	for v, place := range d.place {
		for dart := range d.corners(place) {
			around.Items = append(around.Items, d.given[dart])
		}
		for _, dart := range darts[start[v]:start[v+1]] {
			around.Items = append(around.Items, ids[dart/2]+dart%2)
		}
		around.Start[v+1] = int32(len(around.Items))
	}
	if genus(around, edges) != 1 {
		return nil, nil
	}
	return &around, nil
}

// genus is Euler's formula, V − E + F = 2 − 2g, summed over the components.
func genus(around graph.Lists[int32], edges [][2]int32) int {
	faces, _ := graph.FacesOf(around)
	sets := graph.NewSets(around.Len())
	for _, e := range edges {
		sets.Join(e[0], e[1])
	}
	vertices := len(slices.Compact(slices.Clone(around.Start))) - 1 // that have an edge
	components := sets.Number() - (around.Len() - vertices)
	return components - (vertices-len(edges)+faces.Len())/2
}
