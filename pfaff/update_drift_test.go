package pfaff

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/planarz/planarz/internal/pfaffian/ltl"
)

func TestUpdaterKeepsTenDigits(t *testing.T) {
	bothTypes(t, testTenDigits[float64], testTenDigits[complex128])
}

func testTenDigits[T ltl.Scalar](t *testing.T) {
	for _, walk := range []string{"any row", "Metropolis", "small steps", "near nodes"} {
		t.Run(walk, func(t *testing.T) {
			walkFar[T](t, walk, 10, 100000)
			walkFar[T](t, walk, 48, 2000)
		})
	}
}

// walkFar compares with a fresh elimination wherever that has twelve digits itself.
func walkFar[T ltl.Scalar](t *testing.T, walk string, n, steps int) {
	rng := rand.New(rand.NewPCG(9, 9))
	u := mustUpdater(t, n, normalSkew[T](rng, n, n))
	fresh, _ := newInverter[T](Options{})
	inverse, afresh, compared, worst, worstInverse := make([]T, n*n), 0, 0, 0.0, 0.0
	for accepted := 0; accepted < steps; {
		i, row := rng.IntN(n), normals[T](rng, n)
		old := u.vector(u.a, i)
		switch {
		case walk == "small steps":
			for j := range row {
				row[j] = 0.995*old[j] + 0.1*row[j]
			}
		case walk == "near nodes" && accepted%20 == 0: // a ratio between 1e-9 and 1
			ratio, _ := u.ProposeRow(i, row)
			u.product.Axpy(ltl.Real[T](math.Pow(10, -9*rng.Float64()))-ratio, old, row)
		}
		ratio, err := u.ProposeRow(i, row)
		if err != nil {
			t.Fatal(err)
		}
		if _, r := ltl.Polar(ratio); (walk == "Metropolis" || walk == "small steps") && r*r < rng.Float64() {
			continue
		}
		storage := &u.inverse[0]
		if err := u.Accept(t.Context()); errors.Is(err, ErrSingular) {
			continue
		} else if err != nil {
			t.Fatal(err)
		}
		if accepted++; storage != &u.inverse[0] {
			afresh++
		}
		if accepted%13 != 0 || fresh.invert(t.Context(), n, slices.Clone(u.a), inverse) != nil || fresh.scaled || fresh.estimate() > 1e-12 {
			continue
		}
		sign, modulus := fresh.pfaffian()
		worst = max(worst, ltl.Size(u.sign*ltl.Real[T](u.modulus.Over(modulus))-sign))
		largest := ltl.Largest(inverse)
		u.product.Axpy(-1, u.inverse, inverse)
		worstInverse = max(worstInverse, ltl.Largest(inverse)/largest)
		compared++
	}
	if !(worst < 1e-10 && worstInverse < 1e-10) || compared < steps/50 || afresh > steps/5 {
		t.Errorf("n=%d: errors %.1g and %.1g in %d comparisons, with %d refreshes", n, worst, worstInverse, compared, afresh)
	}
}
