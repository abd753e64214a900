package loops

import (
	"errors"
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/planarz/planarz/internal/pfaffian/frontal"
	"github.com/planarz/planarz/internal/testkit"
	"github.com/planarz/planarz/internal/testkit/graphs"
	"github.com/planarz/planarz/model"
)

// enumerate sums the 2-regular loops of g over all subsets of its links.
func enumerate(g Graph, c []float64) float64 {
	_, links := g.Links()
	total := 0.0
	for set := range uint(1) << len(links) {
		var odd uint64
		for e, ends := range links {
			if set>>e&1 == 1 {
				odd ^= 1<<ends[0] ^ 1<<ends[1]
			}
		}
		if odd != 0 {
			continue
		}
		term := 1.0
		for e := range g.Edges {
			if set>>e&1 == 1 {
				term *= c[e]
			}
		}
		for k := len(g.Edges); k < len(links); k += 3 {
			if legs := set >> k & 7; legs != 0 {
				term *= c[k+bits.TrailingZeros(^legs)]
			}
		}
		total += term
	}
	return total
}

// randomGraph turns some vertices of degree 3 of a planar graph into triples.
func randomGraph(rng *rand.Rand, n int, edges [][2]int32) Graph {
	g := Graph{Spins: n}
	around := make([][]int32, n)
	for _, e := range edges {
		around[e[0]], around[e[1]] = append(around[e[0]], e[1]), append(around[e[1]], e[0])
	}
	isTriple := make([]bool, n)
	for v, a := range around {
		if len(a) == 3 && !isTriple[a[0]] && !isTriple[a[1]] && !isTriple[a[2]] && rng.IntN(3) > 0 {
			isTriple[v], g.Triples = true, append(g.Triples, [3]int32(a))
		}
	}
	for _, e := range edges {
		if !isTriple[e[0]] && !isTriple[e[1]] {
			g.Edges = append(g.Edges, e)
		}
	}
	return g
}

func randomWeights(rng *rand.Rand, n int, scale float64) []float64 {
	c := make([]float64, n)
	for k := range c {
		c[k] = scale * (2*rng.Float64() - 1)
	}
	return c
}

func sumOf(t *testing.T, x *Matrix, c []float64, o frontal.Options) frontal.Result {
	t.Helper()
	e, err := x.NewEvaluator(o)
	if err != nil {
		t.Fatal(err)
	}
	r, err := e.Sum(t.Context(), Weights{C: c})
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func matrixOf(t *testing.T, g Graph, o Layout) *Matrix {
	t.Helper()
	d, err := Draw(t.Context(), g, nil)
	if err != nil {
		t.Fatal(err)
	}
	x, err := Of(t.Context(), d, o)
	if err != nil {
		t.Fatal(err)
	}
	return x
}

func value(r frontal.Result) float64 { return float64(r.Sign()) * math.Exp(r.LogAbs) }

func TestSumEqualsEnumeratedLoops(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	negatives, triples := 0, 0
	for seed := range uint64(400) {
		n, edges := graphs.Planar(3+int(seed%9), seed)
		edges = edges[:min(len(edges), 15)]
		if len(edges) > 0 && seed%5 == 0 {
			edges = append(edges, edges[0])
		}
		g := randomGraph(rng, n, edges)
		c := randomWeights(rng, len(g.Edges)+3*len(g.Triples), 2)
		want := enumerate(g, c)
		got := value(sumOf(t, matrixOf(t, g, Layout{}), c, frontal.Options{Precision: []int{0, 106, 128}[seed%3]}))
		if !testkit.Close(got, want, 1e-10) {
			t.Fatalf("seed %d: z∅ = %v, enumerated %v", seed, got, want)
		}
		triples += len(g.Triples)
		if want < 0 {
			negatives++
		}
	}
	if negatives < 20 || triples < 50 {
		t.Fatalf("only %d negative sums and %d triples were tried", negatives, triples)
	}
}

func TestDenseAndSparseAgree(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	for seed := range uint64(30) {
		n, edges := graphs.Planar(40+10*int(seed%12), seed)
		if seed%3 == 0 {
			n, edges = graphs.Apollonian(120, seed)
		}
		g := randomGraph(rng, n, edges)
		c := randomWeights(rng, len(g.Edges)+3*len(g.Triples), []float64{1e-3, 0.3, 1.5, 0.8}[seed%4])
		sparse := sumOf(t, matrixOf(t, g, Layout{}), c, frontal.Options{})
		dense := sumOf(t, matrixOf(t, g, Layout{Dense: true}), c, frontal.Options{})
		if sparse.Sign() != dense.Sign() || !testkit.Near(sparse.LogAbs, dense.LogAbs, sparse.Error+dense.Error) {
			t.Fatalf("seed %d: sparse %+v, dense %+v", seed, sparse, dense)
		}
	}
}

func TestLatticesEqualEnumeratedLoops(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 6))
	for _, l := range []model.Lattice{{Rows: 1, Cols: 1}, {Rows: 1, Cols: 5}, {Rows: 4, Cols: 1}, {Rows: 2, Cols: 2},
		{Rows: 3, Cols: 4}, {Rows: 5, Cols: 2}, {Rows: 3, Cols: 3, Periodic: true}} {
		c := randomWeights(rng, l.NumEdges(), 1)
		want := enumerate(Graph{Spins: l.Rows * l.Cols, Edges: l.Edges()}, c)
		for _, dense := range []bool{false, true} {
			x, err := OfLattice(t.Context(), l, Layout{Dense: dense})
			if err != nil {
				t.Fatal(err)
			}
			if got := value(sumOf(t, x, c, frontal.Options{})); !testkit.Close(got, want, 1e-11) {
				t.Errorf("%+v: z∅ = %v, enumerated %v", l, got, want)
			}
		}
	}
}

func TestLatticeAgreesWithItsDrawingOnAnyThreads(t *testing.T) {
	l := model.Lattice{Rows: 70, Cols: 61}
	c := randomWeights(rand.New(rand.NewPCG(7, 8)), l.NumEdges(), 0.9)
	x, err := OfLattice(t.Context(), l, Layout{})
	if err != nil {
		t.Fatal(err)
	}
	one := sumOf(t, x, c, frontal.Options{Threads: 1})
	for _, threads := range []int{2, 3, 7} {
		if got := sumOf(t, x, c, frontal.Options{Threads: threads}); got.LogAbs != one.LogAbs || got.Error != one.Error {
			t.Errorf("%d threads give %+v, one %+v", threads, got, one)
		}
	}
	drawn := sumOf(t, matrixOf(t, Graph{Spins: l.Rows * l.Cols, Edges: l.Edges()}, Layout{}), c, frontal.Options{})
	if drawn.Sign() != 1 || one.Sign() != 1 || !testkit.Near(drawn.LogAbs, one.LogAbs, 1e-10) {
		t.Errorf("drawn %+v, lattice %+v", drawn, one)
	}
}

func TestSumOverTheKeptLinks(t *testing.T) {
	n, edges := graphs.Complete(5)
	g, c := Graph{Spins: n, Edges: edges}, randomWeights(rand.New(rand.NewPCG(17, 18)), len(edges), 1)
	for dropped := range edges {
		keep, zeroed := slices.Repeat([]bool{true}, len(edges)), slices.Clone(c)
		keep[dropped], zeroed[dropped] = false, 0
		d, err := Draw(t.Context(), g, keep)
		if err != nil {
			t.Fatal(err)
		}
		x, err := Of(t.Context(), d, Layout{})
		if err != nil {
			t.Fatal(err)
		}
		if got, want := value(sumOf(t, x, c, frontal.Options{})), enumerate(g, zeroed); !testkit.Close(got, want, 1e-12) {
			t.Errorf("without edge %d: z∅ = %v, enumerated %v", dropped, got, want)
		}
	}
}

// A triangle has z∅ = 1 + c₀c₁c₂, so the last bit of a weight counts 1/z∅ times.
func TestErrorCoversTheRoundingOfTheWeights(t *testing.T) {
	n, edges := graphs.Complete(3)
	x := matrixOf(t, Graph{Spins: n, Edges: edges}, Layout{})
	const z = 0x1p-30
	r := sumOf(t, x, []float64{1, 1, z - 1}, frontal.Options{Precision: 128})
	if !testkit.Near(r.LogAbs, math.Log(z), 1e-13) || !(r.Error >= 0x1p-53/z && r.Error < 1e-3) || !r.Doubtful {
		t.Errorf("z∅ = 2⁻³⁰ comes out as %+v", r)
	}
	e, err := x.NewEvaluator(frontal.Options{Precision: 128})
	if err != nil {
		t.Fatal(err)
	}
	for _, last := range []float64{-1, 0x1p-52 - 1} {
		if r, err := e.Sum(t.Context(), Weights{C: []float64{1, 1, last}}); !errors.Is(err, ErrCancelled) {
			t.Errorf("z∅ = %g comes out as %+v, with the error %v", 1+last, r, err)
		}
	}
}
