package frontal

import (
	"math"

	"github.com/planarz/planarz/internal/pfaffian/dense"
)

// Every front carries the rows of the probes: see [dense.Probes].
const probes = dense.Probes

// inverseNorm returns the estimate of log₂ ‖A⁻¹‖_F in a finished root front.
func inverseNorm[T any](ar arithmetic[T], f *front[T]) float64 {
	sum := math.Inf(-1)
	for j := f.n - probes; j < f.n; j++ {
		for i := j + 1; i < f.n; i++ {
			sum = addLog2(sum, 2*ar.Number(&f.a[i+j*f.stride]).Log2())
		}
	}
	return (sum-math.Log2(float64(triangle(probes))))/2 - 2*dense.ProbeExp
}

// addLog2 returns log₂(2^a + 2^b).
func addLog2(a, b float64) float64 {
	hi, lo := max(a, b), min(a, b)
	if math.IsInf(hi, 0) {
		return hi
	}
	return hi + math.Log2(1+math.Exp2(lo-hi))
}
