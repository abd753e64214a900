package walls

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/planarz/planarz/internal/engine"
	"github.com/planarz/planarz/internal/engine/loops"
	"github.com/planarz/planarz/internal/method"
	"github.com/planarz/planarz/internal/testkit"
	"github.com/planarz/planarz/internal/testkit/brute"
	"github.com/planarz/planarz/internal/testkit/graphs"
	"github.com/planarz/planarz/model"
)

func sample(t testing.TB, m *model.Model, count int, o method.Options) *method.Result {
	t.Helper()
	r, err := Sample(t.Context(), method.Problem{Model: m, Samples: count, Seed: 7, Bill: new(engine.Bill)}, o)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func glass(n int, edges [][2]int32, coupling func() float64) *model.Model {
	m := &model.Model{NumVars: n, Edges: edges}
	for range edges {
		m.Couplings = append(m.Couplings, coupling())
	}
	return m
}

// The exact correlations come from the other expansion, in tanh J on the model's own graph.
func TestCorrelationsAgainstTheLoopSum(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for round, beta := range []float64{0.1, 1, 2, 8} {
		n, edges := graphs.Mesh(7, 8, uint64(round))
		if round%2 == 1 {
			n, edges = graphs.Planar(50, uint64(round))
		}
		m, count := glass(n, edges, func() float64 { return beta * rng.NormFloat64() }), 1500
		if beta > 2 {
			m, count = glass(n, edges, func() float64 { return math.Copysign(beta, rng.NormFloat64()) }), 200
		}
		p := method.Problem{Model: m, Graphs: new(loops.Cache), Bill: new(engine.Bill)}
		a, err := p.Analyse(t.Context(), method.Options{}, loops.Graph{Spins: n, Edges: edges}, nil)
		tanh, want := make([]float64, len(edges)), make([]float64, len(edges))
		for e, j := range m.Couplings {
			tanh[e] = math.Tanh(j)
		}
		if err == nil {
			_, err = a.Sum(t.Context(), loops.Tanh(tanh, m.Couplings), want, p.Fronts(method.Options{}), p.Bill)
		}
		if err != nil {
			t.Fatal(err)
		}
		r := sample(t, m, count, method.Options{})
		for e, ends := range edges {
			mean, c := 0.0, want[e]+tanh[e]
			for _, s := range r.States {
				mean += float64(1-2*int(s[ends[0]]^s[ends[1]])) / float64(count)
			}
			if !testkit.Near(mean, c, 4.5*math.Sqrt(max(0, 1-c*c)/float64(count))+4/float64(count)) {
				t.Errorf("β = %v, edge %d: the mean is %v, want %v", beta, e, mean, c)
			}
		}
	}
}

func TestSamplesDependOnNeitherThreadsNorBits(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	n, edges := graphs.Mesh(14, 14, 1)
	for beta, wide := range map[float64]bool{0.5: false, 12: true} {
		m := glass(n, edges, func() float64 { return math.Copysign(beta, rng.NormFloat64()) })
		got, want := sample(t, m, 3, method.Options{Threads: 3}), sample(t, m, 2, method.Options{Threads: 1, Precision: 1024})
		if !slices.EqualFunc(got.States[:2], want.States, slices.Equal) || slices.Equal(got.States[0], got.States[1]) || got.PrecisionBits > 53 != wide {
			t.Errorf("β = %v: %d bits give other samples than 1024, or twice the same", beta, got.PrecisionBits)
		}
	}
}

func BenchmarkSample(b *testing.B) {
	for _, text := range []string{"256", "256,beta=0.1", "256,couplings=uniform,beta=0.44", "128,beta=3", "32,couplings=pm,beta=10"} {
		b.Run(text, func(b *testing.B) {
			m := brute.Grid(b, "grid:"+text)
			for b.Loop() {
				b.ReportMetric(float64(sample(b, m, 1, method.Options{Threads: 1}).PrecisionBits), "bits")
			}
		})
	}
}
