package dissect

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/planarz/planarz/internal/graph"
	"github.com/planarz/planarz/internal/graph/planarity"
	"github.com/planarz/planarz/internal/testkit/graphs"
)

type edgeList = [][2]int32

// ordering is Regions or Separators.
type ordering func(ctx context.Context, g graph.Adjacency, leaf, threads int) (Tree, error)

func (o ordering) run(tb testing.TB, g graph.Adjacency, leaf, threads int) Tree {
	tb.Helper()
	tree, err := o(tb.Context(), g, leaf, threads)
	if err != nil {
		tb.Fatal(err)
	}
	return tree
}

func shuffled(n int, edges edgeList) graph.Adjacency {
	return graph.Adjacent(graphs.Shuffle(n, edges, 1))
}

// splitHubs replaces each vertex of degree over 4 with a chain of vertices of
// degree at most 4, along its cyclic order in a drawing.
func splitHubs(tb testing.TB, n int, edges edgeList) (int, edgeList) {
	tb.Helper()
	var tester planarity.Tester
	if conflict, err := tester.Test(tb.Context(), n, edges); err != nil || conflict >= 0 {
		tb.Fatal(conflict, err)
	}
	start, around, err := tester.Rotation(tb.Context())
	if err != nil {
		tb.Fatal(err)
	}
	split := slices.Clone(edges)
	for v := range n {
		darts := around[start[v]:start[v+1]]
		link := int32(v)
		for i, d := range darts {
			if i >= 3 && i%2 == 1 && i < len(darts)-1 {
				split = append(split, [2]int32{link, int32(n)})
				link = int32(n)
				n++
			}
			split[d/2][d%2] = link
		}
	}
	return n, split
}

func side(n int) int { return int(math.Round(math.Sqrt(float64(n)))) }

// family generates planar graphs of about n vertices.
type family struct {
	name     string
	generate func(n int) (int, edgeList)
}

var families = []family{
	{"grid", func(n int) (int, edgeList) { return graphs.Grid(side(n), side(n)) }},
	{"triangular", func(n int) (int, edgeList) { return graphs.Triangular(side(n), side(n)) }},
	{"mesh", func(n int) (int, edgeList) { return graphs.Mesh(side(n), side(n), 1) }},
	{"triangulation", func(n int) (int, edgeList) { return graphs.Triangulation(n, 1) }},
	{"apollonian", func(n int) (int, edgeList) { return graphs.Apollonian(n, 1) }},
	{"wheel", graphs.Wheel},
	{"strip", graphs.Strip},
}

// split returns a member of the family with shuffled labels and no hubs.
func (f family) split(tb testing.TB, size int) graph.Adjacency {
	tb.Helper()
	n, edges := f.generate(size)
	n, edges = graphs.Shuffle(n, edges, 2)
	return shuffled(splitHubs(tb, n, edges))
}

func cube(l int) (int, edgeList) {
	var edges edgeList
	for v := range l * l * l {
		for _, step := range []int{1, l, l * l} {
			if v/step%l+1 < l {
				edges = append(edges, [2]int32{int32(v), int32(v + step)})
			}
		}
	}
	return l * l * l, edges
}

// random has m edges between any of n vertices, loops and repeats included.
func random(n, m int, seed uint64) (int, edgeList) {
	rng := rand.New(rand.NewPCG(seed, 0))
	edges := make(edgeList, m)
	for i := range edges {
		edges[i] = [2]int32{rng.Int32N(int32(n)), rng.Int32N(int32(n))}
	}
	return n, edges
}

// withHubs adds vertices that are joined to all the others.
func withHubs(hubs, n int, edges edgeList) (int, edgeList) {
	for h := n; h < n+hubs; h++ {
		for v := range h {
			edges = append(edges, [2]int32{int32(v), int32(h)})
		}
	}
	return n + hubs, edges
}

// extent is a node with the places in Order of its subtree and its own vertices.
type extent struct {
	Node
	first, start int32
	parent       int
}

// extents checks that tree is one binary tree over all the vertices of g.
func extents(t *testing.T, g graph.Adjacency, tree Tree) []extent {
	t.Helper()
	if len(tree.Order) != g.Len() {
		t.Fatalf("%d vertices in the order, want %d", len(tree.Order), g.Len())
	}
	for i, v := range slices.Sorted(slices.Values(tree.Order)) {
		if int(v) != i {
			t.Fatal("the order is not a permutation")
		}
	}
	all := make([]extent, len(tree.Nodes))
	var open []int
	start := int32(0)
	for i, node := range tree.Nodes {
		if node.End < start || node.Children != 0 && node.Children != 2 || int(node.Children) > len(open) {
			t.Fatalf("node %d is %+v, after place %d and %d subtrees", i, node, start, len(open))
		}
		all[i] = extent{Node: node, first: start, start: start, parent: -1}
		for range node.Children {
			child := &all[open[len(open)-1]]
			child.parent, all[i].first = i, child.first
			open = open[:len(open)-1]
		}
		if node.End == all[i].first && g.Len() > 0 {
			t.Fatalf("subtree %d is empty", i)
		}
		open, start = append(open, i), node.End
	}
	if len(open) != 1 || int(start) != g.Len() {
		t.Fatalf("%d roots over %d vertices, want 1 over %d", len(open), start, g.Len())
	}
	return all
}

func height(all []extent) int {
	depth := make([]int, len(all))
	for i := len(all) - 2; i >= 0; i-- {
		depth[i] = depth[all[i].parent] + 1
	}
	return slices.Max(depth)
}

func checkRegions(t *testing.T, g graph.Adjacency, tree Tree, leaf int) {
	t.Helper()
	all := extents(t, g, tree)
	for i, e := range all {
		if own := int(e.End - e.start); own > leaf || own > 0 && e.Children > 0 {
			t.Fatalf("node %d has %d children and owns %d vertices", i, e.Children, own)
		}
	}
	checkHeight(t, g, all)
}

func checkSeparators(t *testing.T, g graph.Adjacency, tree Tree, leaf int) {
	t.Helper()
	all := extents(t, g, tree)
	owner, place := make([]extent, g.Len()), make([]int32, g.Len())
	for _, e := range all {
		if own := tree.Order[e.start:e.End]; e.Children == 0 && e.parent >= 0 && len(own) > leaf && !isClique(g, own) {
			t.Fatalf("a leaf of %d vertices is no clique", len(own))
		}
		for p := e.start; p < e.End; p++ {
			owner[tree.Order[p]], place[tree.Order[p]] = e, p
		}
	}
	for v := range int32(g.Len()) {
		for _, u := range g.At(v) {
			if place[u] < owner[v].first {
				t.Fatalf("the edge %d-%d joins two subtrees", u, v)
			}
		}
	}
	checkHeight(t, g, all)
}

func isClique(g graph.Adjacency, vertices []int32) bool {
	for i, v := range vertices {
		for _, u := range vertices[:i] {
			if !slices.Contains(g.At(v), u) {
				return false
			}
		}
	}
	return true
}

func checkHeight(t *testing.T, g graph.Adjacency, all []extent) {
	t.Helper()
	if h := height(all); float64(h) > 4+3*math.Log2(float64(g.Len()+1)) {
		t.Fatalf("a tree of height %d on %d vertices", h, g.Len())
	}
}
