package subgraph

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/planarz/planarz/internal/graph"
	"github.com/planarz/planarz/internal/testkit/graphs"
	"github.com/planarz/planarz/orient"
)

func weights(count int, seed uint64) []float64 {
	rng := rand.New(rand.NewPCG(seed, 3))
	w := make([]float64, count)
	for e := range w {
		w[e] = math.Abs(math.Tanh(rng.NormFloat64() / 2))
	}
	return w
}

func pick(edges [][2]int32, keep []bool, want bool) (picked [][2]int32) {
	for e, ends := range edges {
		if keep[e] == want {
			picked = append(picked, ends)
		}
	}
	return picked
}

func components(n int, edges [][2]int32) int {
	s := graph.NewSets(n)
	for _, e := range edges {
		if s.Join(e[0], e[1]) {
			n--
		}
	}
	return n
}

// split fails unless Planar's subgraph is planar and as connected as the graph.
func split(t *testing.T, n int, edges [][2]int32, weight []float64) (kept, dropped [][2]int32) {
	t.Helper()
	keep, err := Planar(t.Context(), n, edges, weight)
	if err != nil {
		t.Fatal(err)
	}
	kept, dropped = pick(edges, keep, true), pick(edges, keep, false)
	if _, err := orient.Embed(t.Context(), n, kept); err != nil {
		t.Fatal(err)
	}
	if got, want := components(n, kept), components(n, edges); got != want {
		t.Fatalf("%d components, want %d", got, want)
	}
	return kept, dropped
}

// withRandom adds edges between random vertices.
func withRandom(n int, edges [][2]int32, count int, seed uint64) (int, [][2]int32) {
	rng := rand.New(rand.NewPCG(seed, 4))
	for range count {
		u := rng.IntN(n)
		edges = append(edges, [2]int32{int32(u), int32((u + 1 + rng.IntN(n-1)) % n)})
	}
	return n, edges
}

// withOffsets adds, at one in every so many vertices of a square lattice, an edge to
// the vertex at each offset.
func withOffsets(side int, edges [][2]int32, every int, offsets ...[2]int) (int, [][2]int32) {
	rng := rand.New(rand.NewPCG(5, 5))
	for v := range side * side {
		for _, o := range offsets {
			if r, c := v/side+o[0], v%side+o[1]; rng.IntN(every) == 0 && r < side && c >= 0 && c < side {
				edges = append(edges, [2]int32{int32(v), int32(r*side + c)})
			}
		}
	}
	return side * side, edges
}

func grid(side int) [][2]int32 {
	_, edges := graphs.Grid(side, side)
	return edges
}

// families are non-planar graphs of about side² vertices or edges.
var families = []struct {
	name  string
	share float64 // of the edges, that a fair answer keeps at side 110
	make  func(side int) (int, [][2]int32)
}{
	{"long edges", 0.999, func(s int) (int, [][2]int32) { return withRandom(s*s, grid(s), 20, 1) }},
	{"torus", 0.99, func(s int) (int, [][2]int32) { return graphs.Torus(s, s) }},
	{"torus and long edges", 0.99, func(s int) (int, [][2]int32) {
		n, edges := graphs.Torus(s, s)
		return withRandom(n, edges, 20, 1)
	}},
	{"knight's moves", 0.98, func(s int) (int, [][2]int32) { return withOffsets(s, grid(s), 500, [2]int{1, 2}) }},
	{"crossed diagonals", 0.99, func(s int) (int, [][2]int32) {
		_, edges := graphs.Triangular(s, s)
		return withOffsets(s, edges, 500, [2]int{1, -1})
	}},
	{"eight neighbours", 0.55, func(s int) (int, [][2]int32) { return withOffsets(s, grid(s), 1, [2]int{1, 1}, [2]int{1, -1}) }},
	{"cubic", 0.5, func(s int) (n int, edges [][2]int32) {
		k := int(math.Cbrt(float64(s * s)))
		for v := range k * k * k {
			for _, stride := range []int{1, k, k * k} {
				if v/stride%k < k-1 {
					edges = append(edges, [2]int32{int32(v), int32(v + stride)})
				}
			}
		}
		return k * k * k, edges
	}},
	{"apex", 0.6, func(s int) (int, [][2]int32) {
		edges := grid(s)
		for v := range int32(s * s) {
			edges = append(edges, [2]int32{v, int32(s * s)})
		}
		return s*s + 1, edges
	}},
	{"triangulation and long edges", 0.995, func(s int) (int, [][2]int32) {
		n, edges := graphs.Triangulation(s*s, 1)
		return withRandom(n, edges, 20, 1)
	}},
	{"random", 0.49, func(s int) (int, [][2]int32) { return withRandom(s*s, nil, 2*s*s, 1) }},
	{"complete", 0.05, graphs.Complete},
}

func TestSmallGraphsAreMaximal(t *testing.T) {
	for seed := range uint64(400) {
		n, edges := graphs.Planar(5+int(seed%40), seed)
		n, edges = withRandom(n, edges, int(seed%7*(seed%11)), seed)
		kept, dropped := split(t, n, edges, weights(len(edges), seed))
		for _, e := range dropped {
			if _, err := orient.Embed(t.Context(), n, append(kept, e)); !errors.Is(err, orient.ErrNotPlanar) {
				t.Fatalf("seed %d: edge %v was dropped but fits", seed, e)
			}
		}
	}
}

func TestK5LosesItsWeakestEdge(t *testing.T) {
	n, edges := graphs.Complete(5)
	for weak := range edges {
		w := slices.Repeat([]float64{0.5}, len(edges))
		w[weak] = 0.4
		if _, dropped := split(t, n, edges, w); len(dropped) != 1 || dropped[0] != edges[weak] {
			t.Errorf("dropped %v, want %v", dropped, edges[weak])
		}
	}
}

func TestStrongLongEdgesGo(t *testing.T) {
	for _, side := range []int32{20, 150} {
		edges := grid(int(side))
		w := weights(len(edges), 1)
		w[7] = 0
		var long [][2]int32
		for i := range int32(5) {
			long = append(long, [2]int32{(2+3*i)*side + 2, (side-3-i)*side + side - 3 - 2*i})
			w = append(w, 1)
		}
		if _, dropped := split(t, int(side*side), append(edges, long...), w); !slices.Equal(dropped, long) {
			t.Errorf("side %d: dropped %v, want %v", side, dropped, long)
		}
	}
}

func TestLargeGraphs(t *testing.T) {
	for _, family := range families {
		t.Run(family.name, func(t *testing.T) {
			n, edges := family.make(110)
			n, edges = graphs.Shuffle(n, edges, 1)
			kept, _ := split(t, n, edges, weights(len(edges), 1))
			if got := float64(len(kept)) / float64(len(edges)); got < family.share {
				t.Errorf("kept %.3f of the edges, want %.3f", got, family.share)
			}
		})
	}
}

func TestTwoCallsAgree(t *testing.T) {
	for _, family := range families {
		n, edges := family.make(12)
		w := weights(len(edges), 1)
		kept, _ := split(t, n, edges, w)
		if again, _ := split(t, n, edges, w); !slices.Equal(kept, again) {
			t.Errorf("%s: two calls differ", family.name)
		}
	}
}

func TestTorusLosesASeam(t *testing.T) {
	for _, side := range []int{10, 80, 300} {
		n, edges := graphs.Torus(side, side)
		n, edges = graphs.Shuffle(n, edges, 1)
		if _, dropped := split(t, n, edges, slices.Repeat([]float64{0.4}, len(edges))); len(dropped) > 2*side {
			t.Errorf("side %d: dropped %d edges", side, len(dropped))
		}
	}
}

func TestLoopsAndTreesStay(t *testing.T) {
	edges := [][2]int32{{0, 0}, {0, 1}, {1, 2}, {2, 1}, {2, 3}}
	keep, err := Planar(t.Context(), 5, edges, make([]float64, len(edges)))
	if err != nil || slices.Contains(keep, false) {
		t.Errorf("got %v, %v", keep, err)
	}
}

func TestRejects(t *testing.T) {
	for name, c := range map[string]struct {
		edge   [2]int32
		weight []float64
	}{"index": {[2]int32{0, 2}, []float64{1}}, "count": {[2]int32{0, 1}, nil}, "NaN": {[2]int32{0, 1}, []float64{math.NaN()}}} {
		if _, err := Planar(t.Context(), 2, [][2]int32{c.edge}, c.weight); err == nil {
			t.Errorf("a bad %s passed", name)
		}
	}
}

// countdown is a context that is cancelled after so many looks.
type countdown struct {
	context.Context
	left int
}

func (c *countdown) Err() error {
	if c.left--; c.left < 0 {
		return context.Canceled
	}
	return nil
}

func TestCancelAtAnyStage(t *testing.T) {
	for i, side := range []int{12, 64, 16, 24, 24, 44} {
		family := families[i]
		n, edges := family.make(side)
		w := weights(len(edges), 1)
		for looks := 0; ; looks += 1 + looks/3 {
			ctx := &countdown{t.Context(), looks}
			_, err := Planar(ctx, n, edges, w)
			if errors.Is(err, context.Canceled) != (ctx.left < 0) {
				t.Fatalf("%s, %d looks: %v", family.name, looks, err)
			}
			if err == nil {
				break
			}
		}
	}
}

func TestCore(t *testing.T) {
	for seed := range uint64(300) {
		n, edges := graphs.Planar(2+int(seed%30), seed)
		n, edges = withRandom(n, edges, int(seed%3), seed)
		want := edges
		for range n {
			degree := make([]int, n)
			for _, e := range want {
				degree[e[0]]++
				degree[e[1]]++
			}
			want = slices.DeleteFunc(slices.Clone(want), func(e [2]int32) bool { return min(degree[e[0]], degree[e[1]]) < 2 })
		}
		if got := pick(edges, Core(n, edges), true); !slices.Equal(got, want) {
			t.Fatalf("seed %d: got %v, want %v", seed, got, want)
		}
	}
}

func BenchmarkPlanar(b *testing.B) {
	for _, family := range families {
		b.Run(family.name, func(b *testing.B) {
			n, edges := family.make(1024)
			w := weights(len(edges), 1)
			b.ReportAllocs()
			for b.Loop() {
				keep, err := Planar(b.Context(), n, edges, w)
				if err != nil {
					b.Fatal(err)
				}
				b.ReportMetric(float64(len(pick(edges, keep, false))), "dropped")
			}
		})
	}
}
