package band

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/planarz/planarz/internal/pfaffian/ltl"
	"github.com/planarz/planarz/internal/testkit"
	"github.com/planarz/planarz/kernel"
)

func filled(tb testing.TB, n, width int, entry func(i, j int) float64) *Matrix[float64] {
	tb.Helper()
	m, err := New[float64](kernel.Auto)
	if err != nil {
		tb.Fatal(err)
	}
	m.Reset(n, width)
	for j := range n {
		for i := range m.Column(j) {
			m.Column(j)[i] = entry(j+1+i, j)
		}
	}
	return m
}

// reduced returns the sign and the logarithm of the Pfaffian by rotations.
func reduced(m *Matrix[float64]) (sign, logAbs float64) {
	sign = m.Reduce(ltl.View[float64]{}, true)
	for j := 0; j < m.n; j += 2 {
		s, size := ltl.Polar(-m.Column(j)[0])
		sign, logAbs = sign*s, logAbs+math.Log(size)
	}
	return sign, logAbs
}

func TestEliminationAgreesWithRotations(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for _, width := range []int{1, 2, 3, 8, 41, 500} {
		for _, outermost := range []float64{1, 30} { // a heavy last diagonal draws the pivots away
			m := filled(t, 200, width, func(i, j int) float64 {
				if i-j == width {
					return outermost * (1 + r.Float64())
				}
				return r.NormFloat64()
			})
			pf, ok := m.Pfaffian()
			sign, logAbs := reduced(m)
			if !ok || real(pf.Phase()) != sign || !testkit.Near(pf.LogAbs(), logAbs, 1e-9) {
				t.Errorf("width %d: %v, %v, want %v·exp(%v)", width, pf, ok, sign, logAbs)
			}
		}
	}
}

func TestReduceAtExtremeSizes(t *testing.T) {
	at := func(scale float64) (sign, logAbs float64) {
		r := rand.New(rand.NewPCG(2, 2))
		return reduced(filled(t, 20, 4, func(int, int) float64 { return scale * r.NormFloat64() }))
	}
	wantSign, want := at(1)
	for _, scale := range []float64{1e-300, 1e300} {
		if sign, got := at(scale); sign != wantSign || !testkit.Near(got-10*math.Log(scale), want, 1e-10) {
			t.Errorf("scale %g: %v·exp(%v)", scale, sign, got)
		}
	}
}

func TestCancellationIsNoticed(t *testing.T) {
	a := [4][4]float64{1: {0.1}, 2: {0.3, 1e-12}, 3: {1, 0.7, 2.1}} // 0.1·2.1 − 0.3·0.7 + 10⁻¹²
	if _, ok := filled(t, 4, 3, func(i, j int) float64 { return a[i][j] }).Pfaffian(); ok {
		t.Error("a Pfaffian with five digits left is trusted")
	}
}

func TestEdgeModesRaiseNoAlarm(t *testing.T) {
	const n = 20000
	m := filled(t, n, 3, func(i, j int) float64 { return [2][4]float64{{1: 0.5, 3: -0.5}, {1: 1.5}}[j%2][i-j] })
	if _, ok := m.Pfaffian(); !ok {
		t.Error("Kitaev's chain is distrusted")
	}
}

func BenchmarkReduce(b *testing.B) {
	for b.Loop() {
		filled(b, 400, 10, func(i, j int) float64 { return float64(i*j%7) - 2.5 }).Reduce(ltl.View[float64]{}, false)
	}
}
