package testkit

import (
	"math"
	"testing"
)

func TestComparisonsFailOnNaN(t *testing.T) {
	nan, inf := math.NaN(), math.Inf(1)
	for _, c := range []struct {
		got, want, tol float64
		near           bool
	}{
		{1, 1.05, 0.1, true}, {1, 1.2, 0.1, false}, {-inf, -inf, 0, true}, {inf, -inf, inf, false}, {1, inf, inf, false},
		{nan, 1, inf, false}, {1, nan, 1, false}, {nan, nan, 1, false}, {1, 1.05, nan, false},
	} {
		for name, got := range map[string]bool{
			"Near":    Near(c.got, c.want, c.tol),
			"Close":   Close(c.got, c.want, c.tol),
			"complex": Near(complex(0, c.got), complex(0, c.want), c.tol),
			"AllNear": AllNear([]float64{c.got, 2}, []float64{c.want, 2}, c.tol),
		} {
			if got != c.near {
				t.Errorf("%s(%v, %v, %v) = %t", name, c.got, c.want, c.tol, got)
			}
		}
	}
	if !Close(1000.0, 1001, 0.01) || AllNear([]float64{1}, []float64{1, 1}, inf) {
		t.Error("Close must scale with the value, and AllNear must compare the lengths")
	}
}
