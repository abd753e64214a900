package dense

import (
	"math"

	"github.com/planarz/planarz/internal/micro"
)

// An elimination carries the rows R of a few random vectors, which are never
// eliminated. In the end they have become R A⁻¹ Rᵀ, each entry of which has
// the variance ‖A⁻¹‖²_F. That norm tells how far rounding can move the
// Pfaffian, since δ ln Pf = tr(A⁻¹ δA) / 2, and it costs no stored factor.
const (
	Probes = micro.BatchProbes

	// ProbeExp scales the probes down so far that they never fail a pivot.
	ProbeExp   = -200
	ProbeScale = 0x1p-200

	probePairs = Probes * (Probes - 1) / 2
)

// ProbeBits returns 16 random bits for each probe at variable v (SplitMix64).
func ProbeBits(v int32) uint64 {
	z := (uint64(v) + 1) * 0x9e3779b97f4a7c15
	z = (z ^ z>>30) * 0xbf58476d1ce4e5b9
	z = (z ^ z>>27) * 0x94d049bb133111eb
	return z ^ z>>31
}

// ProbeValue returns probe r's entry, which is uniform with variance 1.
func ProbeValue(bits uint64, r int) float64 {
	const sqrt3 = 1.7320508075688772
	return (float64(int16(bits>>(16*r))) + 0.5) * (sqrt3 / 32768)
}

// worstCondition is the largest product of ‖A⁻¹‖_F and the size of an entry at which
// a Pfaffian is taken as it is. Its relative error is then about 1e-10 times the order.
func worstCondition(n int) float64 { return 1e-10 * 0x1p52 * float64(max(n, 10)) }

// probesFor returns the scaled probes of n variables, one variable after another.
func (w *Worker) probesFor(n int) []float64 {
	for v := len(w.probes) / Probes; v < n; v++ {
		for r := range Probes {
			w.probes = append(w.probes, ProbeValue(ProbeBits(int32(v)), r)*ProbeScale)
		}
	}
	return w.probes
}

// putProbes writes the rows that follow the variables of m.
func (m *square) putProbes(probes []float64) {
	for j := range m.n {
		dst, src := (*[Probes]float64)(m.re[m.n+j*m.stride:]), (*[Probes]float64)(probes[j*Probes:])
		dst[0], dst[1], dst[2], dst[3] = src[0], src[1], src[2], src[3]
	}
	for j := m.n; j < m.n+Probes; j++ {
		*(*[Probes]float64)(m.re[m.n+j*m.stride:]) = [Probes]float64{}
	}
	for j := 0; m.im != nil && j < m.n+Probes; j++ {
		*(*[Probes]float64)(m.im[m.n+j*m.stride:]) = [Probes]float64{}
	}
}

// inverseNorm returns the estimate of ‖A⁻¹‖_F that the elimination of m has left.
func (m *square) inverseNorm() float64 {
	sum := 0.0
	for j := m.n; j < m.n+Probes; j++ {
		for i := j + 1; i < m.n+Probes; i++ {
			x := size(m.at(i, j)) / (ProbeScale * ProbeScale)
			sum += x * x
		}
	}
	return math.Sqrt(sum / probePairs)
}
