package pfaff

import (
	"math/rand/v2"
	"strings"
	"testing"
)

func TestBatchMatchesDense(t *testing.T) {
	rng := rand.New(rand.NewPCG(9, 9))
	for _, c := range []struct{ count, n int }{{0, 4}, {3, 0}, {3, 5}, {2100, 4}, {40, 64}} {
		var a []float64
		var z []complex128
		for range c.count {
			a, z = append(a, normalSkew[float64](rng, c.n, c.n)...), append(z, normalSkew[complex128](rng, c.n, c.n)...)
		}
		reals, err := Batch(t.Context(), c.count, c.n, a, Options{Threads: 3})
		if err != nil {
			t.Fatal(err)
		}
		complexes, err := BatchComplex(t.Context(), c.count, c.n, z, Options{Threads: 3})
		if err != nil || len(reals) != c.count || len(complexes) != c.count {
			t.Fatalf("%v: %d and %d values, %v", c, len(reals), len(complexes), err)
		}
		for i := range c.count {
			sign, logAbs := eliminated(t, c.n, a[i*c.n*c.n:], c.n)
			phase, logModulus := eliminated(t, c.n, z[i*c.n*c.n:], c.n)
			if reals[i] != (Value{int(sign), logAbs}) || complexes[i] != (ComplexValue{phase, logModulus}) {
				t.Fatalf("%v: matrix %d gave %v and %v", c, i, reals[i], complexes[i])
			}
		}
	}
}

func TestBatchNamesTheFirstFault(t *testing.T) {
	a := make([]float64, 4*5000)
	a[4*1023], a[4*1024], a[4*4999] = 1, 1, 1
	for _, c := range []struct {
		count, n int
		words    string
	}{{5000, 2, "matrix 1023 "}, {5001, 2, "20000 values"}, {-1, 2, "negative"}} {
		if _, err := Batch(t.Context(), c.count, c.n, a, Options{Threads: 4}); err == nil || !strings.Contains(err.Error(), c.words) {
			t.Errorf("got error %v, want one with %q", err, c.words)
		}
	}
}
