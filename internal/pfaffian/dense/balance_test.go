package dense

import (
	"math"
	"math/rand/v2"
	"testing"
)

// heaviest returns the largest sum of exponents over the permutations that
// avoid the zeros of m, from row i on with the given columns taken.
func heaviest(m *square, i int, taken uint) float64 {
	if i == m.n {
		return 0
	}
	best := math.Inf(-1)
	for j := range m.n {
		if j != i && taken>>j&1 == 0 {
			exp := math.Logb(size(m.at(max(i, j), min(i, j))))
			best = max(best, exp+heaviest(m, i+1, taken|1<<j))
		}
	}
	return best
}

func TestBalanceAgainstEveryPermutation(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	var b balancer
	for range 300 {
		n := 2 + 2*rng.IntN(3)
		m := square{re: make([]float64, n*n), n: n, stride: n}
		for i := range m.re {
			m.re[i] = math.Ldexp(float64(min(1, rng.IntN(3))), rng.IntN(1400)-700)
		}
		powers, err := b.powers(t.Context(), &m)
		if singular := math.IsInf(heaviest(&m, 0, 0), -1); err != nil || singular != (powers == nil) {
			t.Fatalf("%v: got %v, %v", m, powers, err)
		}
		if powers == nil {
			continue
		}
		if _, changed := m.scale(t.Context(), powers); !changed {
			continue
		}
		for j := range n {
			for i := j + 1; i < n; i++ {
				if size(m.at(i, j)) >= 1 {
					t.Fatalf("entry (%d, %d) is %v after scaling", i, j, m.at(i, j))
				}
			}
		}
		if weight := heaviest(&m, 0, 0); weight < -2*float64(n) {
			t.Fatalf("the heaviest permutation weighs 2^%v after scaling", weight)
		}
	}
}
