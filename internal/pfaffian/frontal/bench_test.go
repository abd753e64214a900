package frontal_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/planarz/planarz/internal/engine/loops"
	"github.com/planarz/planarz/internal/pfaffian/frontal"
	"github.com/planarz/planarz/model"
)

// BenchmarkGrid times a reused Solver on a Gaussian spin glass.
func BenchmarkGrid(b *testing.B) {
	for _, c := range []struct{ side, threads, bits int }{
		{64, 1, 53}, {512, 1, 53}, {512, 2, 53}, {1024, 1, 53}, {1024, 2, 53}, {256, 1, 106}, {256, 2, 106}, {64, 1, 256},
	} {
		b.Run(fmt.Sprintf("side=%d/threads=%d/bits=%d", c.side, c.threads, c.bits), func(b *testing.B) {
			l := model.Lattice{Rows: c.side, Cols: c.side}
			matrix, err := loops.OfLattice(b.Context(), l, loops.Layout{})
			if err != nil {
				b.Fatal(err)
			}
			e, err := matrix.NewEvaluator(frontal.Options{Threads: c.threads, Precision: c.bits})
			if err != nil {
				b.Fatal(err)
			}
			var tanh, couplings []float64
			rng := rand.New(rand.NewPCG(1, 2))
			for range l.NumEdges() {
				k := rng.NormFloat64() / 2
				couplings, tanh = append(couplings, k), append(tanh, math.Tanh(k))
			}
			w := loops.Tanh(tanh, couplings)
			gradient := make([]float64, len(w.C))
			for _, name := range []string{"sum", "gradient"} {
				b.Run(name, func(b *testing.B) {
					b.ReportAllocs()
					for b.Loop() {
						if name == "sum" {
							_, err = e.Sum(b.Context(), w)
						} else {
							_, err = e.Gradient(b.Context(), w, gradient)
						}
						if err != nil {
							b.Fatal(err)
						}
					}
				})
			}
		})
	}
}
