package baseline

import (
	"math"

	"github.com/planarz/planarz/internal/num/logspace"
)

// Pair returns the probabilities of two spins with the coupling j and the fields a
// and b, and their mutual information.
func Pair(j, a, b float64) (p [4]float64, information float64) {
	w := [4]float64{j - a - b, b - j - a, a - j - b, j + a + b}
	logZ := logspace.Add(logspace.Add(w[0], w[1]), logspace.Add(w[2], w[3]))
	for i, x := range w {
		p[i] = math.Exp(x - logZ)
		information += p[i] * (x + logZ - logspace.Add(x, w[i^1]) - logspace.Add(x, w[i^2]))
	}
	return p, information
}
