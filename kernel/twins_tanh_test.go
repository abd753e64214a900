package kernel

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/planarz/planarz/internal/micro"
	"github.com/planarz/planarz/internal/testkit"
)

func TestTanhAgainstTheLibrary(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for name, table := range micro.Tables {
		for n := range 70 {
			x, got, want, logCosh := make([]float64, n), make([]float64, n), make([]float64, n), 0.0
			for k := range x {
				x[k] = rng.NormFloat64() * []float64{0, 1e-300, 0.01, 1, 1, 10, 1000}[rng.IntN(7)]
				want[k], logCosh = math.Tanh(x[k]), logCosh+math.Abs(x[k])+math.Log1p(math.Expm1(-2*math.Abs(x[k]))/2)
			}
			sum, product := table.Tanh(got, x)
			if !testkit.AllNear(got, want, 4e-16) || !testkit.Near(sum+math.Log(product), logCosh, 1e-14*(1+sum)) {
				t.Errorf("%s, %d numbers: off by %g, and by %g in the sum", name, n, testkit.MaxGap(got, want), sum+math.Log(product)-logCosh)
			}
		}
	}
}
