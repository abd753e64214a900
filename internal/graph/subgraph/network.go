package subgraph

import (
	"cmp"
	"slices"

	"github.com/planarz/planarz/internal/graph"
	"github.com/planarz/planarz/internal/sys/mem"
)

const none = -1

// network is a weighted graph with adjacency lists. Dart 2e leaves edge e's first
// end and 2e+1 its second.
type network struct {
	n      int
	edges  [][2]int32
	weight []float64
	links  graph.Lists[link]
}

type link struct{ to, dart int32 }

func (g *network) around(v int32) []link { return g.links.Items[g.links.Start[v]:g.links.Start[v+1]] }

func (g *network) tail(d int32) int32 { return g.edges[d>>1][d&1] }

// only returns g with adjacency lists of just the edges in use. The edges keep
// their numbers.
func (g *network) only(use []bool) *network {
	links := graph.Group(g.n, func(b *graph.Builder[link]) {
		for e, ends := range g.edges {
			if use[e] {
				b.Add(ends[0], link{ends[1], int32(2 * e)})
				b.Add(ends[1], link{ends[0], int32(2*e + 1)})
			}
		}
	})
	return &network{n: g.n, edges: g.edges, weight: g.weight, links: links}
}

// ranked is only, with the heaviest edges first at each vertex of degree above fanOut.
func (j *job) ranked(g *network, use []bool) *network {
	g = g.only(use)
	for v := int32(0); int(v) < g.n && !j.stopped(); v++ {
		if len(g.around(v)) <= fanOut {
			continue
		}
		slices.SortStableFunc(g.around(v), func(a, b link) int {
			return cmp.Compare(g.weight[b.dart>>1], g.weight[a.dart>>1])
		})
	}
	return g
}

// simplify returns the 2-core without self-loops, with parallel edges merged and
// with the vertices renumbered breadth first, for the sake of the cache. Edge e of
// g becomes image[e], or none. The result has no adjacency lists.
func (j *job) simplify(g *network) (simple *network, image []int32) {
	use := Core(g.n, g.edges)
	image = mem.Make[int32](len(g.edges))
	for e, ends := range g.edges {
		use[e], image[e] = use[e] && ends[0] != ends[1], none
	}
	g = g.only(use)
	simple = &network{edges: mem.Make[[2]int32](len(g.links.Items) / 2)[:0], weight: mem.Make[float64](len(g.links.Items) / 2)}
	// Both fields count from 1: the new label, and the latest edge to the vertex.
	type vertex struct{ label, edge int32 }
	at, order := mem.Make[vertex](g.n), mem.Make[int32](g.n)[:0]
	for root := range int32(g.n) {
		if at[root].label != 0 || len(g.around(root)) == 0 {
			continue
		}
		order = append(order, root)
		at[root].label = int32(len(order))
		for u := int32(len(order) - 1); int(u) < len(order) && !j.stopped(); u++ {
			first := int32(len(simple.edges))
			for _, l := range g.around(order[u]) {
				w := &at[l.to]
				if w.label == 0 {
					order = append(order, l.to)
					w.label = int32(len(order))
				}
				if w.label <= u {
					continue
				}
				if w.edge <= first {
					simple.edges = append(simple.edges, [2]int32{u, w.label - 1})
					w.edge = int32(len(simple.edges))
				}
				image[l.dart>>1] = w.edge - 1
			}
		}
	}
	simple.n, simple.weight = len(order), simple.weight[:len(simple.edges)]
	for e, to := range image {
		if to != none {
			simple.weight[to] = max(simple.weight[to], leastWeight, min(1, g.weight[e]))
		}
	}
	return simple, image
}
