package logspace

import (
	"math"
	"testing"

	"github.com/planarz/planarz/internal/testkit"
)

func TestAdd(t *testing.T) {
	var out [1]float64
	for d := 0.0; d < 45; d += 0.0137 {
		top := AddPairs(out[:], [][2]float64{{0, 2}}, -d, -2)
		want := math.Log1p(math.Exp(-d))
		if got := Add(0, -d); !testkit.Near(got, want, 3e-16) || out[0] != got || top != got {
			t.Fatalf("ln(1 + exp(-%v)) = %v, %v and %v, want %v", d, got, out[0], top, want)
		}
	}
	zero := math.Inf(-1)
	if a, b := Add(zero, 3), Add(zero, zero); a != 3 || b != zero {
		t.Errorf("adding zeros gives %v and %v", a, b)
	}
}

func TestSumSpin(t *testing.T) {
	c, u := SumSpin(0.7, -0.4)
	for _, s := range []float64{-1, 1} {
		if want := math.Log(2 * math.Cosh(0.7*s-0.4)); !testkit.Near(c+u*s, want, 1e-15) {
			t.Errorf("at s = %v: %v, want %v", s, c+u*s, want)
		}
	}
}
