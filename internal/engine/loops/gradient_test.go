package loops

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/planarz/planarz/internal/pfaffian/frontal"
	"github.com/planarz/planarz/internal/testkit"
	"github.com/planarz/planarz/internal/testkit/graphs"
	"github.com/planarz/planarz/model"
)

// checkGradient compares some derivatives with central differences. The first
// len(k) weights are tanh k, and the rest are those given.
func checkGradient(t *testing.T, x *Matrix, k, rest []float64, precision int) {
	t.Helper()
	e, err := x.NewEvaluator(frontal.Options{Precision: precision})
	if err != nil {
		t.Fatal(err)
	}
	params := append(k[:len(k):len(k)], rest...)
	weights := func() Weights {
		w := Tanh(append([]float64(nil), params...), params[:len(k)])
		for i, x := range w.K() {
			w.C[i] = math.Tanh(x)
		}
		return w
	}
	got := make([]float64, len(params))
	if _, err := e.Gradient(t.Context(), weights(), got); err != nil {
		t.Fatal(err)
	}
	const h = 1e-5
	for i := 0; i < len(params); i += 1 + len(params)/9 {
		at, want := params[i], 0.0
		for _, side := range []float64{-1, 1} {
			params[i] = at + side*h
			r, err := e.Sum(t.Context(), weights())
			if err != nil {
				t.Fatal(err)
			}
			want += side * r.LogAbs / (2 * h)
		}
		if params[i] = at; !testkit.Near(got[i], want, 2e-6) {
			t.Fatalf("derivative %d of %d is %v, by differences %v", i, len(params), got[i], want)
		}
	}
}

func TestGradientMatchesDifferences(t *testing.T) {
	rng := rand.New(rand.NewPCG(9, 10))
	for seed := range uint64(12) {
		n, edges := graphs.Planar(10+8*int(seed), seed)
		if seed%2 == 0 {
			n, edges = graphs.Apollonian(10+5*int(seed), seed)
		}
		g := randomGraph(rng, n, edges)
		k := randomWeights(rng, len(g.Edges), []float64{1, 0.01, 1}[seed%3])
		checkGradient(t, matrixOf(t, g, Layout{}), k, randomWeights(rng, 3*len(g.Triples), 0.3), []int{0, 0, 106, 0, 128}[seed%5])
	}
}

func TestGradientOnLattices(t *testing.T) {
	rng := rand.New(rand.NewPCG(11, 12))
	for _, c := range []struct {
		model.Lattice
		scale float64
	}{
		{model.Lattice{Rows: 90, Cols: 80}, 1},
		{model.Lattice{Rows: 9, Cols: 6, Periodic: true}, 1},
		{model.Lattice{Rows: 6, Cols: 6}, 40},
		{model.Lattice{Rows: 4, Cols: 5, Periodic: true}, 20},
	} {
		x, err := OfLattice(t.Context(), c.Lattice, Layout{})
		if err != nil {
			t.Fatal(err)
		}
		checkGradient(t, x, randomWeights(rng, c.NumEdges(), c.scale), nil, 0)
	}
}
