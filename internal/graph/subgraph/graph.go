package subgraph

import (
	"cmp"
	"slices"

	"github.com/planarz/planarz/internal/sys/mem"
)

const none = -1

// graph is a weighted graph with adjacency lists. Dart 2e leaves edge e's first
// end and 2e+1 its second.
type graph struct {
	n      int
	edges  [][2]int32
	weight []float64
	start  []int32
	links  []link
}

type link struct{ to, dart int32 }

func (g *graph) around(v int32) []link { return g.links[g.start[v]:g.start[v+1]] }

func (g *graph) tail(d int32) int32 { return g.edges[d>>1][d&1] }

// only returns g with adjacency lists of just the edges in use. The edges keep
// their numbers.
func (j *job) only(g *graph, use []bool) *graph {
	start := mem.Make[int32](g.n + 2)
	for e, ends := range g.edges {
		if use[e] {
			start[ends[0]+2]++
			start[ends[1]+2]++
		}
	}
	for v := range g.n {
		start[v+2] += start[v+1]
	}
	links := mem.Make[link](int(start[g.n+1]))
	for e, ends := range g.edges {
		if use[e] && !j.stopped() {
			for i, v := range ends {
				links[start[v+1]] = link{ends[1-i], int32(2*e + i)}
				start[v+1]++
			}
		}
	}
	if j.err != nil {
		clear(start)
	}
	return &graph{n: g.n, edges: g.edges, weight: g.weight, start: start[:g.n+1], links: links}
}

// ranked is only, with the heaviest edges first at each vertex of degree above fanOut.
func (j *job) ranked(g *graph, use []bool) *graph {
	g = j.only(g, use)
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
func (j *job) simplify(g *graph) (simple *graph, image []int32) {
	use := Core(g.n, g.edges)
	image = mem.Make[int32](len(g.edges))
	for e, ends := range g.edges {
		use[e], image[e] = use[e] && ends[0] != ends[1], none
	}
	g = j.only(g, use)
	simple = &graph{edges: mem.Make[[2]int32](len(g.links) / 2)[:0], weight: mem.Make[float64](len(g.links) / 2)}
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
