package dissect

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/planarz/planarz/internal/graph"
	"github.com/planarz/planarz/internal/testkit"
	"github.com/planarz/planarz/internal/testkit/graphs"
)

// Cost is the predicted work of eliminating along a tree, if no pivot is delayed.
type Cost struct {
	Flops    float64 // the sum of ((s+b)³ − b³)/3 over fronts with s pivots and b other rows
	Area     float64 // the sum of (s+b)², which the assembly of the fronts follows
	Fill     float64 // the entries of the factor, s(s+1)/2 + sb for each front
	MaxFront int     // the largest s+b
}

func (c *Cost) add(pivots, others int) {
	s, b := float64(pivots), float64(others)
	c.Flops += s * (s*s/3 + s*b + b*b)
	c.Area += (s + b) * (s + b)
	c.Fill += s*(s+1)/2 + s*b
	c.MaxFront = max(c.MaxFront, pivots+others)
}

// edgeCost returns the cost of a tree from Regions or Grid when each edge of g
// is a variable, eliminated at the lowest node that holds both its ends.
func edgeCost(g graph.Adjacency, t Tree) Cost {
	var c Cost
	t.climb(g, func(ends []int32, first, _, end int32) []int32 {
		leaving := slices.DeleteFunc(ends, func(p int32) bool { return first <= p && p < end })
		c.add((len(ends)-len(leaving))/2, len(leaving))
		return leaving
	})
	return c
}

// vertexCost returns the cost of a tree from Separators when each vertex of g is
// a variable and each node a dense front.
func vertexCost(g graph.Adjacency, t Tree) Cost {
	var c Cost
	t.climb(g, func(ends []int32, _, start, end int32) []int32 {
		later := slices.DeleteFunc(ends, func(p int32) bool { return p < end })
		slices.Sort(later)
		later = slices.Compact(later)
		c.add(int(end-start), len(later))
		return later
	})
	return c
}

// climb visits the nodes in order. Each has the subtree Order[first:end] and owns
// Order[start:end]. It gets the places in Order of its own vertices' neighbours,
// with those that its children kept, and returns the prefix that it keeps.
func (t Tree) climb(g graph.Adjacency, visit func(ends []int32, first, start, end int32) []int32) {
	place := make([]int32, len(t.Order))
	for i, v := range t.Order {
		place[v] = int32(i)
	}
	type subtree struct {
		first int32
		base  int
	}
	var (
		open  []subtree
		ends  []int32
		start int32
	)
	for _, node := range t.Nodes {
		open = append(open, subtree{start, len(ends)})
		open = open[:len(open)-int(node.Children)]
		for _, v := range t.Order[start:node.End] {
			for _, u := range g.At(v) {
				ends = append(ends, place[u])
			}
		}
		s := open[len(open)-1]
		ends = ends[:s.base+len(visit(ends[s.base:], s.first, start, node.End))]
		start = node.End
	}
}

func TestCostsOfAPath(t *testing.T) {
	g := graph.Adjacent(graphs.Grid(1, 5))
	// Edges: fronts (s, b) = (1, 1), (2, 1) and (1, 0).
	got := edgeCost(g, Tree{Order: []int32{0, 1, 2, 3, 4}, Nodes: []Node{{2, 0}, {5, 0}, {5, 2}}})
	if !testkit.Near(got.Flops, 34.0/3, 1e-12) || got.Area != 14 || got.Fill != 8 || got.MaxFront != 3 {
		t.Errorf("edgeCost = %+v", got)
	}
	// Vertices: (2, 1), (2, 1) and (1, 0).
	got = vertexCost(g, Tree{Order: []int32{0, 1, 3, 4, 2}, Nodes: []Node{{2, 0}, {4, 0}, {5, 2}}})
	if !testkit.Near(got.Flops, 53.0/3, 1e-12) || got.Area != 19 || got.Fill != 11 || got.MaxFront != 3 {
		t.Errorf("vertexCost = %+v", got)
	}
}

func TestRegionsOfAShuffledGridRivalGeometry(t *testing.T) {
	for _, size := range [][2]int{{128, 128}, {201, 177}, {40, 500}} {
		n, edges := graphs.Grid(size[0], size[1])
		want := edgeCost(graph.Adjacent(n, edges), Grid(size[0], size[1], 16))
		g := shuffled(n, edges)
		tree := ordering(Regions).run(t, g, 16, 0)
		if got := edgeCost(g, tree); !(got.Flops <= 1.4*want.Flops && got.Area <= 1.3*want.Area) {
			t.Errorf("%v: cost %+v, against %+v by halving", size, got, want)
		}
		if leaves := (len(tree.Nodes) + 1) / 2; leaves > n/10 {
			t.Errorf("%v: %d leaves for %d vertices", size, leaves, n)
		}
	}
}

func TestRegionsPackSmallComponents(t *testing.T) {
	if tree := ordering(Regions).run(t, graph.Adjacent(1600, nil), 16, 1); len(tree.Nodes) != 199 {
		t.Errorf("%d nodes, want 100 full leaves and 99 above them", len(tree.Nodes))
	}
}

// exponent is the least-squares slope of log flops against log size.
func exponent(tb testing.TB, f family, sizes ...int) float64 {
	tb.Helper()
	var sx, sy, sxx, sxy float64
	for _, size := range sizes {
		g := f.split(tb, size)
		x, y := math.Log(float64(size)), math.Log(edgeCost(g, ordering(Regions).run(tb, g, 16, 0)).Flops)
		sx, sy, sxx, sxy = sx+x, sy+y, sxx+x*x, sxy+x*y
	}
	n := float64(len(sizes))
	return (n*sxy - sx*sy) / (n*sxx - sx*sx)
}

func TestGrowthOfFlops(t *testing.T) {
	for _, f := range families {
		if got := exponent(t, f, 1000, 4000, 16000); !(got <= 1.55) {
			t.Errorf("%s: flops grow as N^%.2f", f.name, got)
		}
	}
}

// George's dissection of a k×k mesh of square elements, which has all these
// graphs' edges, leaves 7.75 k² log₂k entries, less terms of order k².
func TestFillOfSeparators(t *testing.T) {
	const k = 100
	george := 7.75 * k * k * math.Log2(k)
	n, lattice := graphs.Grid(k, k)
	for name, c := range map[string]struct {
		g     graph.Adjacency
		limit float64
	}{
		"grid":  {shuffled(n, lattice), 0.45 * george},
		"mesh":  {shuffled(graphs.Mesh(k, k, 1)), 0.6 * george},
		"arrow": {shuffled(withHubs(3, n, lattice)), 0.45*george + 3*k*k},
		"star":  {shuffled(withHubs(1, n, nil)), 6 * k * k},
		"hubs":  {shuffled(graphs.Apollonian(n, 1)), 8 * k * k},
	} {
		if got := vertexCost(c.g, ordering(Separators).run(t, c.g, 8, 0)).Fill; !(got <= c.limit) {
			t.Errorf("%s: %.0f entries, want at most %.0f", name, got, c.limit)
		}
	}
}

// BenchmarkGrowth fits the exponent of the flops from 10⁴ to 10⁶ vertices.
func BenchmarkGrowth(b *testing.B) {
	for _, f := range families {
		b.Run(f.name, func(b *testing.B) {
			for b.Loop() {
				b.ReportMetric(exponent(b, f, 1e4, 3e4, 1e5, 3e5, 1e6), "exponent")
			}
		})
	}
}

func benchmark(b *testing.B, order ordering, cost func(graph.Adjacency, Tree) Cost, g graph.Adjacency) {
	b.Helper()
	for _, threads := range []int{1, 2} {
		b.Run(fmt.Sprint("threads=", threads), func(b *testing.B) {
			b.ReportAllocs()
			var tree Tree
			for b.Loop() {
				tree = order.run(b, g, 16, threads)
			}
			c := cost(g, tree)
			b.ReportMetric(c.Flops/1e9, "Gflop")
			b.ReportMetric(c.Fill/1e6, "Mfill")
			b.ReportMetric(float64(g.Len()), "vertices")
		})
	}
}

func BenchmarkRegions(b *testing.B) {
	for _, f := range families {
		b.Run(f.name, func(b *testing.B) { benchmark(b, Regions, edgeCost, f.split(b, 1<<20)) })
	}
}

func BenchmarkSeparators(b *testing.B) {
	for _, f := range append([]family{{"cube", func(int) (int, edgeList) { return cube(100) }}}, families...) {
		b.Run(f.name, func(b *testing.B) { benchmark(b, Separators, vertexCost, shuffled(f.generate(1<<20))) })
	}
}
