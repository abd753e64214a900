package ising

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/planarz/planarz/internal/testkit"
)

func TestPairReproducesItsTable(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for range 1000 {
		var logs, table [4]float64
		for i := range logs {
			logs[i] = 700 * (2*rng.Float64() - 1)
			table[i] = math.Exp(logs[i])
		}
		c, hx, hy, j := Pair(table[:])
		for i, want := range logs {
			sx, sy := float64(i&2-1), float64(2*(i&1)-1)
			if got := c + hx*sx + hy*sy + j*sx*sy; !testkit.Near(got, want, 1e-12) {
				t.Fatalf("%v: entry %d has logarithm %v, want %v", table, i, got, want)
			}
		}
	}
}

func TestAbsentTermsAreExactlyZero(t *testing.T) {
	if _, hx, _, j := Pair([]float64{0.3, 0.7, 0.3, 0.7}); hx != 0 || j != 0 {
		t.Errorf("a table of y alone has hx = %v, j = %v", hx, j)
	}
	if _, _, hy, j := Pair([]float64{0.3, 0.3, 0.7, 0.7}); hy != 0 || j != 0 {
		t.Errorf("a table of x alone has hy = %v, j = %v", hy, j)
	}
}

func TestScaleCostsNoDigits(t *testing.T) {
	_, want := Unary([]float64{1, 1.0001})
	for _, scale := range []float64{0x1p1000, 0x1p-1000} {
		if _, h := Unary([]float64{scale, 1.0001 * scale}); h != want {
			t.Errorf("scaled by %g, the field is %v, want %v", scale, h, want)
		}
	}
}

func TestUnaryReproducesItsTable(t *testing.T) {
	for _, exps := range [][2]float64{{-2, 3}, {-1074, 1000}, {0, -1060}} {
		c, h := Unary([]float64{math.Exp2(exps[0]), math.Exp2(exps[1])})
		if !testkit.AllNear([]float64{c - h, c + h}, []float64{exps[0] * math.Ln2, exps[1] * math.Ln2}, 1e-12) {
			t.Errorf("the powers %v of 2 give c = %v, h = %v", exps, c, h)
		}
	}
}
