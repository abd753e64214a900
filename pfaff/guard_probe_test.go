package pfaff

import (
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/planarz/planarz/internal/num/scaled"
	"github.com/planarz/planarz/internal/testkit"
)

// The leading terms of these Pfaffians cancel exactly, and so do the probes of
// an elimination in too few bits. The values are from rational arithmetic.
func TestGuardSurvivesProbesThatCancel(t *testing.T) {
	const b, h, l = 1e50, 1e200, 1e-200
	for _, c := range []struct {
		n, sign int
		size    float64
		upper   []float64
	}{
		{8, 1, b, []float64{0, 0, -b, 0, 0, -b, b, 0, 0, 1, -1, 0, -b, 0, -1, 0, -1, b, 0, -1, b, -b, 0, -1, 0, 0, b, 0}},
		{8, 1, h, []float64{-1, -l, 0, 0, h, h, 0, -h, 1, l, 0, 0, -l, l, 0, h, 0, 0, -h, -l, -h, 0, 0, 0, 0, -h, 0, l}},
		{10, -1, h, []float64{0, -h, l, 0, 0, 0, 0, -1, 0, 0, -h, 0, 0, 0, 0, -l, -1, 0, 0, -1, -h, 1, 0, h,
			l, 0, 1, h, 0, 0, h, -1, 0, l, 0, h, l, 0, 0, 0, 0, 0, -h, 0, h}},
	} {
		n, upper := c.n, c.upper
		a := make([]float64, n*n)
		var entries [][2]int32
		var values []float64
		for i := range n {
			for j := i + 1; j < n; j, upper = j+1, upper[1:] {
				if x := upper[0]; x != 0 {
					a[i*n+j], a[j*n+i] = x, -x
					entries, values = append(entries, [2]int32{int32(i), int32(j)}), append(values, x)
				}
			}
		}
		dense, err1 := Guarded(t.Context(), n, a, n, Options{})
		sparse, err2 := Sparse(t.Context(), n, entries, values, Options{})
		for _, got := range []Result{dense, sparse} {
			if err1 != nil || err2 != nil || got.Sign != c.sign || !testkit.Near(got.LogAbs, math.Log(c.size), 1e-9) {
				t.Errorf("order %d: got %+v (%v, %v), want %d·%g", n, got, err1, err2, c.sign, c.size)
			}
		}
	}
}

// exactPfaffian expands along the first of the free variables.
func exactPfaffian(n int, a []float64, free []int) *big.Float {
	sum := new(big.Float).SetPrec(8192)
	if len(free) == 0 {
		return sum.SetInt64(1)
	}
	for at := 1; at < len(free); at++ {
		if x := a[free[0]*n+free[at]]; x != 0 {
			term := exactPfaffian(n, a, slices.Concat(free[1:at], free[at+1:]))
			sum.Add(sum, term.Mul(term, big.NewFloat(x*float64(at%2*2-1))))
		}
	}
	return sum
}

func TestWildlyScaledMatricesAgainstExpansion(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 5))
	for round := range 1000 {
		n, size := 6+2*rng.IntN(4), []float64{1e8, 1e20, 1e50, 1e200}[round%4]
		a, free := make([]float64, n*n), make([]int, n)
		for i := range n {
			for j := range i {
				x := []float64{0, 0, 0, 1, size, size, 1 / size}[rng.IntN(7)] * float64(rng.IntN(2)*2-1)
				a[i*n+j], a[j*n+i] = x, -x
			}
			free[i] = i
		}
		want := scaled.OfBig(exactPfaffian(n, a, free)).Real()
		guarded, err1 := Guarded(t.Context(), n, a, n, Options{})
		plain, err2 := Dense(t.Context(), n, a, n, Options{})
		for k, got := range []Value{guarded.Value, plain} {
			if err1 != nil || err2 != nil || got.Sign != want.Sign() || got.Sign != 0 && !testkit.Near(got.LogAbs, want.LogAbs(), 1e-7) {
				t.Errorf("round %d, way %d: got %+v (%v, %v), want ln |Pf| = %v", round, k, got, err1, err2, want.LogAbs())
			}
		}
	}
}
