package dissect

import (
	"fmt"
	"math"
	"testing"

	"github.com/planarz/planarz/internal/testkit/graphs"
)

func TestCostsOfAPath(t *testing.T) {
	g := fromEdges(graphs.Grid(1, 5))
	// Edges: fronts (s, b) = (1, 1), (2, 1) and (1, 0).
	got := EdgeCost(g, Tree{Order: []int32{0, 1, 2, 3, 4}, Nodes: []Node{{2, 0}, {5, 0}, {5, 2}}})
	if math.Abs(got.Flops-34.0/3) > 1e-12 || got.Area != 14 || got.Fill != 8 || got.MaxFront != 3 {
		t.Errorf("EdgeCost = %+v", got)
	}
	// Vertices: (2, 1), (2, 1) and (1, 0).
	got = VertexCost(g, Tree{Order: []int32{0, 1, 3, 4, 2}, Nodes: []Node{{2, 0}, {4, 0}, {5, 2}}})
	if math.Abs(got.Flops-53.0/3) > 1e-12 || got.Area != 19 || got.Fill != 11 || got.MaxFront != 3 {
		t.Errorf("VertexCost = %+v", got)
	}
}

func TestRegionsOfAShuffledGridRivalGeometry(t *testing.T) {
	for _, size := range [][2]int{{128, 128}, {201, 177}, {40, 500}} {
		n, edges := graphs.Grid(size[0], size[1])
		want := EdgeCost(fromEdges(n, edges), Grid(size[0], size[1], 16))
		g := shuffled(n, edges)
		tree := ordering(Regions).run(t, g, 16, 0)
		if got := EdgeCost(g, tree); got.Flops > 1.4*want.Flops || got.Area > 1.3*want.Area {
			t.Errorf("%v: cost %+v, against %+v by halving", size, got, want)
		}
		if leaves := (len(tree.Nodes) + 1) / 2; leaves > n/10 {
			t.Errorf("%v: %d leaves for %d vertices", size, leaves, n)
		}
	}
}

func TestRegionsPackSmallComponents(t *testing.T) {
	if tree := ordering(Regions).run(t, fromEdges(1600, nil), 16, 1); len(tree.Nodes) != 199 {
		t.Errorf("%d nodes, want 100 full leaves and 99 above them", len(tree.Nodes))
	}
}

// exponent is the least-squares slope of log flops against log size.
func exponent(tb testing.TB, f family, sizes ...int) float64 {
	tb.Helper()
	var sx, sy, sxx, sxy float64
	for _, size := range sizes {
		g := f.split(tb, size)
		x, y := math.Log(float64(size)), math.Log(EdgeCost(g, ordering(Regions).run(tb, g, 16, 0)).Flops)
		sx, sy, sxx, sxy = sx+x, sy+y, sxx+x*x, sxy+x*y
	}
	n := float64(len(sizes))
	return (n*sxy - sx*sy) / (n*sxx - sx*sx)
}

func TestGrowthOfFlops(t *testing.T) {
	for _, f := range families {
		if got := exponent(t, f, 2000, 8000, 32000); got > 1.55 {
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
		g     Graph
		limit float64
	}{
		"grid":  {shuffled(n, lattice), 0.45 * george},
		"mesh":  {shuffled(graphs.Mesh(k, k, 1)), 0.6 * george},
		"arrow": {shuffled(withHubs(3, n, lattice)), 0.45*george + 3*k*k},
		"star":  {shuffled(withHubs(1, n, nil)), 6 * k * k},
		"hubs":  {shuffled(graphs.Apollonian(n, 1)), 8 * k * k},
	} {
		if got := VertexCost(c.g, ordering(Separators).run(t, c.g, 8, 0)).Fill; got > c.limit {
			t.Errorf("%s: %.0f entries, want at most %.0f", name, got, c.limit)
		}
	}
}

func TestSeparatorsAvoidHeavyVertices(t *testing.T) {
	g := fromEdges(graphs.Grid(1, 9))
	g.Weight = []int32{9, 9, 9, 1, 9, 9, 9, 9, 9}
	if tree := ordering(Separators).run(t, g, 50, 1); len(tree.Nodes) != 3 || tree.Nodes[1].End != 8 || tree.Order[8] != 3 {
		t.Errorf("tree %v, want vertex 3 alone in the root", tree)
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

func benchmark(b *testing.B, order ordering, cost func(Graph, Tree) Cost, g Graph) {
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
		b.Run(f.name, func(b *testing.B) { benchmark(b, Regions, EdgeCost, f.split(b, 1<<20)) })
	}
}

func BenchmarkSeparators(b *testing.B) {
	for _, f := range append([]family{{"cube", func(int) (int, edgeList) { return cube(100) }}}, families...) {
		b.Run(f.name, func(b *testing.B) { benchmark(b, Separators, VertexCost, shuffled(f.generate(1<<20))) })
	}
}

func BenchmarkGrid(b *testing.B) {
	for b.Loop() {
		Grid(1024, 1024, 16)
	}
}
