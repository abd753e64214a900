package frontal

import "math"

// Every front carries the rows R of a few random vectors, which are never
// eliminated. At the root they have become R A⁻¹ Rᵀ, each entry of which has
// the variance ‖A⁻¹‖²_F. That norm tells how far rounding can move the
// Pfaffian, since δ ln Pf = tr(A⁻¹ δA) / 2, and it costs no stored factor.
const (
	probes = 4

	// probeExp scales the probes down so far that they never fail a pivot.
	probeExp   = -200
	probeScale = 0x1p-200
)

// probeBits returns 16 random bits for each probe at variable v (SplitMix64).
func probeBits(v int32) uint64 {
	z := (uint64(v) + 1) * 0x9e3779b97f4a7c15
	z = (z ^ z>>30) * 0xbf58476d1ce4e5b9
	z = (z ^ z>>27) * 0x94d049bb133111eb
	return z ^ z>>31
}

// probeValue returns probe r's entry, which is uniform with variance 1.
func probeValue(bits uint64, r int) float64 {
	const sqrt3 = 1.7320508075688772
	return (float64(int16(bits>>(16*r))) + 0.5) * (sqrt3 / 32768)
}

// inverseNorm returns the estimate of log₂ ‖A⁻¹‖_F in a finished root front.
func inverseNorm[T any](ar arithmetic[T], f *front[T]) float64 {
	sum := math.Inf(-1)
	for j := f.n - probes; j < f.n; j++ {
		for i := j + 1; i < f.n; i++ {
			sum = addLog2(sum, 2*ar.Number(&f.a[i+j*f.stride]).Log2())
		}
	}
	return (sum-math.Log2(float64(triangle(probes))))/2 - 2*probeExp
}

// addLog2 returns log₂(2^a + 2^b).
func addLog2(a, b float64) float64 {
	hi, lo := max(a, b), min(a, b)
	if math.IsInf(hi, 0) {
		return hi
	}
	return hi + math.Log2(1+math.Exp2(lo-hi))
}
