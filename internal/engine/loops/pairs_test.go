package loops

import (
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

// enumeratePairs returns Σ ln(1 + term/z∅) by going through all subsets of the
// links. It skips the pairs across the edges from skipFrom on.
func enumeratePairs(g Graph, c []float64, b Branchings, skipFrom int) float64 {
	n, links := g.Links()
	near := map[[2]int32]bool{}
	meet := func(u, v int32) { near[[2]int32{min(u, v), max(u, v)}] = true }
	for e, ends := range links {
		if e < skipFrom || e >= len(g.Edges) {
			meet(ends[0], ends[1])
		}
	}
	for _, t := range g.Triples {
		meet(t[0], t[1])
		meet(t[0], t[2])
		meet(t[1], t[2])
	}
	at := make([]uint, n)
	for e, ends := range links {
		at[ends[0]] |= 1 << e
		at[ends[1]] |= 1 << e
	}
	terms, z := map[[2]int32]float64{}, 0.0
	for set := range uint(1) << len(links) {
		var odd []int32
		weight := 1.0
		for v := 0; v < n && weight != 0; v++ {
			switch k := bits.OnesCount(set & at[v]); {
			case k%2 == 1 && v < g.Spins:
				odd, weight = append(odd, int32(v)), weight*b.Gamma[v]*float64(k/2)
			case k%2 == 1:
				odd, weight = append(odd, int32(v)), weight*b.Mu[v-g.Spins]*float64(k/2)
			case k == 2 && v >= g.Spins:
				weight *= c[bits.TrailingZeros(at[v]&^set)]
			}
		}
		if weight == 0 {
			continue
		}
		for e := range g.Edges {
			if set>>e&1 == 1 {
				weight *= c[e]
			}
		}
		if len(odd) == 2 && near[[2]int32(odd)] {
			terms[[2]int32(odd)] += weight
		}
		if len(odd) == 0 {
			z += weight
			for v := range int32(g.Spins) {
				half := float64(bits.OnesCount(set&at[v]) / 2)
				terms[[2]int32{v, v}] += weight * b.Gamma[v] * b.Gamma[v] * half * (half - 1) / 2
			}
		}
	}
	sum := 0.0
	for _, t := range terms {
		sum += math.Log1p(t / z)
	}
	return sum
}

func secondOf(t *testing.T, p *Pairs, err error, c []float64, b Branchings) float64 {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
	s, err := p.Sum(t.Context(), Weights{C: c}, b, frontal.Options{})
	if err != nil || s.LeftOut > 0 {
		t.Fatalf("%+v, %v", s, err)
	}
	return s.Sum
}

func secondOfGraph(t *testing.T, g Graph, o Layout, c []float64, b Branchings) float64 {
	t.Helper()
	d, err := Draw(t.Context(), g, nil)
	if err != nil {
		t.Fatal(err)
	}
	p, err := PairsOf(t.Context(), d, o)
	return secondOf(t, p, err, c, b)
}

func randomLoops(rng *rand.Rand, g Graph) ([]float64, Branchings) {
	return randomWeights(rng, len(g.Edges)+3*len(g.Triples), 0.5),
		Branchings{randomWeights(rng, g.Spins, 1), randomWeights(rng, len(g.Triples), 1)}
}

func TestPairTermsEqualEnumeratedLoops(t *testing.T) {
	rng := rand.New(rand.NewPCG(13, 14))
	for seed := range uint64(90) {
		n, edges := graphs.Planar(5+int(seed%5), seed)
		if seed%2 == 0 {
			n, edges = graphs.Triangulation(5+int(seed%3), seed)
		}
		g := randomGraph(rng, n, edges[:min(len(edges), 15)])
		c, b := randomLoops(rng, g)
		if got, want := secondOfGraph(t, g, Layout{}, c, b), enumeratePairs(g, c, b, len(g.Edges)); !testkit.Near(got, want, 1e-12) {
			t.Fatalf("seed %d: %v, enumerated %v", seed, got, want)
		}
	}
	for _, l := range []model.Lattice{{Rows: 3, Cols: 4}, {Rows: 2, Cols: 6}, {Rows: 1, Cols: 3}, {Rows: 3, Cols: 3, Periodic: true}} {
		g := Graph{Spins: l.Rows * l.Cols, Edges: l.Edges()}
		c, b := randomLoops(rng, g)
		p, err := PairsOfLattice(t.Context(), l, Layout{})
		if got, want := secondOf(t, p, err, c, b), enumeratePairs(g, c, b, 2*g.Spins-l.Rows-l.Cols); !testkit.Near(got, want, 1e-12) {
			t.Fatalf("%+v: %v, enumerated %v", l, got, want)
		}
	}
}

func TestRoundsFindEveryPairTermOnce(t *testing.T) {
	rng := rand.New(rand.NewPCG(15, 16))
	for seed := range uint64(6) {
		n, edges := graphs.Triangulation(90, seed)
		if seed%2 == 0 {
			n, edges = graphs.Apollonian(100, seed)
		}
		g := randomGraph(rng, n, edges)
		c, b := randomLoops(rng, g)
		if got, want := secondOfGraph(t, g, Layout{}, c, b), secondOfGraph(t, g, Layout{Dense: true}, c, b); !testkit.Near(got, want, 1e-11) {
			t.Fatalf("seed %d: in rounds %v, at once %v", seed, got, want)
		}
	}
	l := model.Lattice{Rows: 13, Cols: 19}
	g := Graph{Spins: l.Rows * l.Cols, Edges: l.Edges()}
	c, b := randomLoops(rng, g)
	p, err := PairsOfLattice(t.Context(), l, Layout{})
	if got, want := secondOf(t, p, err, c, b), secondOfGraph(t, g, Layout{Dense: true}, c, b); !testkit.Near(got, want, 1e-11) {
		t.Fatalf("lattice: in rounds %v, at once %v", got, want)
	}
}

// Two triangles that share an edge have one pair term, in which every edge is taken.
func TestSummaryOfOnePairTerm(t *testing.T) {
	g := Graph{Spins: 4, Edges: [][2]int32{{0, 1}, {0, 2}, {1, 2}, {0, 3}, {1, 3}}}
	d, err := Draw(t.Context(), g, nil)
	if err != nil {
		t.Fatal(err)
	}
	p, err := PairsOf(t.Context(), d, Layout{})
	if err != nil {
		t.Fatal(err)
	}
	c := slices.Repeat([]float64{0.5}, 5)
	for _, term := range []float64{1e-4, 3, -0.5, -2} {
		b := Branchings{Gamma: []float64{term * enumerate(g, c), 32, 1, 1}}
		s, err := p.Sum(t.Context(), Weights{C: c}, b, frontal.Options{})
		if err != nil {
			t.Fatal(err)
		}
		if term < -1 {
			if s.Terms != (Terms{LeftOut: 1}) {
				t.Errorf("the term %g gives %+v", term, s.Terms)
			}
		} else if !testkit.Near(s.Sum, math.Log1p(term), 1e-14) || !testkit.Near(s.Largest, math.Abs(term), 1e-14) ||
			s.LeftOut != 0 || !(s.Noise > 0 && s.Noise < 1e-10) {
			t.Errorf("the term %g gives %+v", term, s.Terms)
		}
	}
}
