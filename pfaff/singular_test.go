package pfaff

import (
	"errors"
	"math"
	"math/rand/v2"
	"testing"
)

func TestLTLFindsAnExactlySingularMatrix(t *testing.T) {
	rng := rand.New(rand.NewPCG(9, 9))
	for n := 4; n <= 40; n += 2 {
		b := make([][]float64, n)
		for i := range b {
			b[i] = make([]float64, n)
			for j := range n - 2 {
				b[i][j] = float64(rng.IntN(19) - 9)
			}
		}
		a, z := congruent(b), make([]complex128, n*n)
		for k, x := range a {
			z[k] = complex(x, 2*x)
		}
		checkSingularLTL(t, n, a)
		checkSingularLTL(t, n, z)
	}
}

func checkSingularLTL[T float64 | complex128](t *testing.T, n int, a []T) {
	t.Helper()
	f, err := NewLTL(t.Context(), n, a, n, Options{})
	if err != nil {
		t.Fatal(err)
	}
	x := make([]T, n*n)
	sign, logAbs := f.LogPfaffian()
	if sign != 0 || !math.IsInf(logAbs, -1) ||
		!errors.Is(f.Solve(t.Context(), x, x), ErrSingular) || !errors.Is(f.Inverse(t.Context(), x), ErrSingular) {
		t.Errorf("order %d: the Pfaffian is %v·exp(%v), or a solution was given", n, sign, logAbs)
	}
}

// With entries of 0 and ±1, as dimers have, many moves lead to a singular matrix,
// and a Pfaffian that is not zero is at least 1.
func TestUpdaterNeverAcceptsAZeroOfSmallIntegers(t *testing.T) {
	const n = 6
	rng := rand.New(rand.NewPCG(10, 10))
	a, row := make([]float64, n*n), make([]float64, n)
	for i := 0; i < n; i += 2 {
		a[i*n+i+1], a[(i+1)*n+i] = 1, -1
	}
	u := mustUpdater(t, n, a)
	for step := range 20000 {
		for j := range row {
			row[j] = float64(rng.IntN(3) - 1)
		}
		ratio, err := u.ProposeRow(rng.IntN(n), row)
		if err != nil {
			t.Fatal(err)
		}
		if err := u.Accept(t.Context()); errors.Is(err, ErrSingular) != (math.Abs(ratio) < 1e-6) {
			t.Fatalf("step %d: ratio %v, and Accept returned %v", step, ratio, err)
		}
	}
}
