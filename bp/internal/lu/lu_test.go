package lu

import (
	"context"
	"math/rand/v2"
	"testing"

	"github.com/planarz/planarz/internal/graph"
	"github.com/planarz/planarz/internal/testkit"
	"github.com/planarz/planarz/internal/testkit/graphs"
)

func TestSolve(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	check := func(n int, edges [][2]int32) {
		m, err := Analyze(context.Background(), graph.Adjacent(n, edges), 1)
		if err != nil {
			t.Fatal(err)
		}
		for range 2 {
			x, b := make([]float64, n), make([]float64, n)
			for i := range x {
				x[i] = rng.NormFloat64()
				b[i] = x[i] // the 1 that the pivot function adds
			}
			m.Reset()
			add := func(i, j int32, a float64) {
				m.Add(i, j, a)
				b[i] += a * x[j]
			}
			for _, e := range edges {
				for k := range 2 {
					add(e[k], e[k], 1)
					add(e[k], e[1-k], 2*rng.Float64()-1)
				}
			}
			if err := m.Factorize(context.Background(), func(d float64) float64 { return d + 1 }); err != nil {
				t.Fatal(err)
			}
			m.Solve(b)
			for i := range x {
				if !testkit.Near(b[i], x[i], 1e-11) {
					t.Fatalf("order %d: x[%d] = %g, want %g", n, i, b[i], x[i])
				}
			}
		}
	}
	check(0, nil)
	check(20, [][2]int32{{0, 1}, {1, 0}})
	check(graphs.Grid(31, 40))
	check(graphs.Wheel(300))
	check(graphs.Complete(23))
	for seed := range uint64(20) {
		check(graphs.Planar(100, seed))
	}
}
