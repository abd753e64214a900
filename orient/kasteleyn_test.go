package orient

import (
	"context"
	"errors"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/planarz/planarz/internal/testkit"
	"github.com/planarz/planarz/internal/testkit/graphs"
	"github.com/planarz/planarz/pfaff"
)

// pfaffian orients g, checks the orientation and returns the Pfaffian.
func pfaffian(t *testing.T, g *Embedding, weights []float64) float64 {
	t.Helper()
	signs, err := g.Kasteleyn(t.Context())
	if err == nil {
		err = g.CheckKasteleyn(signs)
	}
	if err != nil {
		t.Fatal(err)
	}
	n := g.order()
	a := make([]float64, n*n)
	for e, ends := range g.Edges {
		u, v := int(ends[0]), int(ends[1])
		a[u*n+v] += float64(signs[e]) * weights[e]
		a[v*n+u] -= float64(signs[e]) * weights[e]
	}
	pf, err := pfaff.Dense(t.Context(), n, a, n, pfaff.Options{Threads: 1})
	if err != nil {
		t.Fatal(err)
	}
	return pf.Float64()
}

// signedWeights are mostly of size 0.5 to 1.5 and of either sign, and now and then 0.
func signedWeights(count int, seed uint64) []float64 {
	rng := rand.New(rand.NewPCG(seed, 2))
	weights := make([]float64, count)
	for e := range weights {
		if rng.IntN(20) > 0 {
			weights[e] = (0.5 + rng.Float64()) * float64(1-2*rng.IntN(2))
		}
	}
	return weights
}

func ones(count int) []float64 { return slices.Repeat([]float64{1}, count) }

// matchings enumerates the perfect matchings of the vertices outside covered.
func matchings(g *Embedding, weights []float64, covered uint64) (sum float64) {
	v := int32(0)
	for covered>>v&1 == 1 {
		v++
	}
	if int(v) == g.order() {
		return 1
	}
	for _, d := range g.around(v) {
		if w := g.tail(d ^ 1); covered>>w&1 == 0 {
			sum += weights[d>>1] * matchings(g, weights, covered|1<<v|1<<w)
		}
	}
	return sum
}

// evenSubgraphs enumerates the sets of edges that have odd degree just at odd.
func evenSubgraphs(edges [][2]int32, weights []float64, odd uint64) float64 {
	switch {
	case len(edges) > 0:
		return evenSubgraphs(edges[1:], weights[1:], odd) +
			weights[0]*evenSubgraphs(edges[1:], weights[1:], odd^1<<edges[0][0]^1<<edges[0][1])
	case odd == 0:
		return 1
	}
	return 0
}

func TestPfaffianCountsMatchings(t *testing.T) {
	matchable := 0
	for seed := range uint64(3000) {
		n, edges := multigraph(int(seed%19), seed)
		g := embed(t, n, edges)
		for _, weights := range [][]float64{ones(len(edges)), signedWeights(len(edges), seed)} {
			if got, want := pfaffian(t, g, weights), matchings(g, weights, 0); !testkit.Close(got, want, 1e-9) {
				t.Fatalf("seed %d: Pfaffian %g, enumeration %g", seed, got, want)
			}
		}
		if matchings(g, ones(len(edges)), 0) > 0 {
			matchable++
		}
	}
	if matchable < 500 {
		t.Errorf("only %d graphs had a perfect matching", matchable)
	}
}

func TestHasPerfectMatching(t *testing.T) {
	count := map[bool]int{}
	for seed := range uint64(4000) {
		n, edges := multigraph(int(seed%50), seed)
		g := embed(t, n, edges)
		want := pfaffian(t, g, ones(len(edges))) > 0.5
		if got, err := g.HasPerfectMatching(t.Context()); err != nil || got != want {
			t.Fatalf("seed %d: got %v, %v, want %v", seed, got, err, want)
		}
		count[want]++
	}
	if count[true] < 300 || count[false] < 300 {
		t.Errorf("lopsided sample: %v", count)
	}
}

func TestFisherSumsEvenSubgraphs(t *testing.T) {
	negative := 0
	for seed := range uint64(600) {
		n, edges := multigraph(int(seed%13), seed)
		edges = edges[:min(len(edges), 16)]
		x, err := embed(t, n, edges).Fisher(t.Context())
		if err != nil {
			t.Fatal(err)
		}
		for _, original := range [][]float64{ones(len(edges)), signedWeights(len(edges), seed)} {
			weights, err := x.Weights(original)
			if err != nil {
				t.Fatal(err)
			}
			want := evenSubgraphs(edges, original, 0)
			if got := pfaffian(t, &x.Embedding, weights); !testkit.Close(got, want, 1e-9) {
				t.Fatalf("seed %d: Pfaffian %g, enumeration %g", seed, got, want)
			}
			if want < 0 {
				negative++
			}
		}
		if _, err := x.Weights(ones(len(edges) + 1)); err == nil {
			t.Fatal("a weight too many passed")
		}
	}
	if negative < 50 {
		t.Errorf("only %d sums were negative", negative)
	}
}

// An extended graph always has the matching of the empty subgraph, and is full of
// blossoms.
func TestFisherOnFamilies(t *testing.T) {
	for _, family := range families {
		n, edges := family.make(30)
		x, err := embed(t, n, edges).Fisher(t.Context())
		if err != nil {
			t.Fatal(err)
		}
		n, edges = graphs.Shuffle(x.order(), x.Edges, 1)
		for _, g := range []*Embedding{&x.Embedding, embed(t, n, edges)} {
			signs, err := g.Kasteleyn(t.Context())
			ok, matchErr := g.HasPerfectMatching(t.Context())
			if err := errors.Join(err, matchErr, g.CheckKasteleyn(signs)); err != nil || !ok {
				t.Errorf("%s: matching %v, error %v", family.name, ok, err)
			}
		}
	}
}

func TestCheckKasteleynRejects(t *testing.T) {
	n, edges := graphs.Grid(4, 4)
	g := embed(t, n, edges)
	signs, err := g.Kasteleyn(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	for e := range signs {
		for _, s := range []int8{-signs[e], 0} {
			spoilt := slices.Clone(signs)
			spoilt[e] = s
			if g.CheckKasteleyn(spoilt) == nil {
				t.Errorf("sign %d on edge %d passed", s, e)
			}
		}
	}
	if g.CheckKasteleyn(signs[1:]) == nil {
		t.Error("a missing sign passed")
	}
}

// The nesting of chords and Euler's formula are independent tests for crossings.
func TestKasteleynSeesCrossings(t *testing.T) {
	crossed := 0
	for seed := range uint64(1000) {
		n, edges := multigraph(10, seed)
		g := embed(t, n, edges)
		slices.Reverse(g.around(0))
		_, err := g.Kasteleyn(t.Context())
		if errors.Is(err, ErrNotPlanar) != errors.Is(g.Check(), ErrNotPlanar) {
			t.Fatalf("seed %d: Kasteleyn says %v, Check says %v", seed, err, g.Check())
		}
		if err != nil {
			crossed++
		}
	}
	if crossed < 100 {
		t.Errorf("only %d embeddings had crossings", crossed)
	}
}

func TestMethodsRejectAndCancel(t *testing.T) {
	n, edges := graphs.Grid(2, 2)
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	for g, ctx := range map[*Embedding]context.Context{{}: t.Context(), embed(t, n, edges): cancelled} {
		_, kasteleyn := g.Kasteleyn(ctx)
		_, fisher := g.Fisher(ctx)
		_, matching := g.HasPerfectMatching(ctx)
		if kasteleyn == nil || fisher == nil || matching == nil {
			t.Errorf("errors %v, %v and %v", kasteleyn, fisher, matching)
		}
	}
}

func BenchmarkOrient(b *testing.B) {
	for _, family := range families {
		b.Run(family.name, func(b *testing.B) {
			n, edges := family.make(512)
			n, edges = graphs.Shuffle(n, edges, 1)
			g := embed(b, n, edges)
			for name, run := range map[string]func() error{
				"Kasteleyn": func() error { _, err := g.Kasteleyn(b.Context()); return err },
				"Fisher":    func() error { _, err := g.Fisher(b.Context()); return err },
				"Matching":  func() error { _, err := g.HasPerfectMatching(b.Context()); return err },
			} {
				b.Run(name, func(b *testing.B) {
					for b.Loop() {
						if err := run(); err != nil {
							b.Fatal(err)
						}
					}
				})
			}
		})
	}
}
