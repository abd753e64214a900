package householder

import (
	"context"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/planarz/planarz/internal/pfaffian/ltl"
	"github.com/planarz/planarz/internal/sys/mem"
	"github.com/planarz/planarz/internal/testkit"
	"github.com/planarz/planarz/kernel"
)

func random[T ltl.Scalar](n int) []T {
	r, a := rand.New(rand.NewPCG(1, 1)), make([]T, n*n)
	for i := range mem.Floats(a) {
		mem.Floats(a)[i] = r.NormFloat64() / math.Sqrt(float64(n))
	}
	return a
}

// samePfaffian compares det Q · Pf T with the Pfaffian from elimination. The
// factors themselves are multiplied out by the tests of the C library.
func samePfaffian[T ltl.Scalar](t *testing.T, kind kernel.Kind, n int, partial bool) {
	t.Helper()
	r, err := New[T](kind)
	if err != nil {
		t.Fatal(err)
	}
	a, tau := random[T](n), make([]T, n-1)
	f, _ := ltl.New[T](kind, 1)
	f.Partial = partial
	if err := f.Factorize(context.Background(), n, a, n); err != nil { // of the transpose
		t.Fatal(err)
	}
	r.Reduce(n, a, tau, partial)
	pf := T(1)
	for j, x := range tau {
		if x != 0 {
			pf *= -x / ltl.Conj(x)
		}
		if j%2 == 0 {
			pf *= a[j*n+j+1]
		}
	}
	if !testkit.Near(ltl.Complex(pf/f.Value()), 1, 1e-10) {
		t.Errorf("%s, order %d, partial %v: %v, want %v", kind, n, partial, pf, f.Value())
	}
}

func TestReduceKeepsThePfaffian(t *testing.T) {
	for _, kind := range kernel.Available() {
		for _, n := range []int{2, 4, 34, 150} {
			for _, partial := range []bool{false, true} {
				samePfaffian[float64](t, kind, n, partial)
				samePfaffian[complex128](t, kind, n, partial)
			}
		}
	}
}

func BenchmarkReduce(b *testing.B) {
	const n = 64
	r, _ := New[float64](kernel.Auto)
	given, a, tau := random[float64](n), make([]float64, n*n), make([]float64, n)
	for b.Loop() {
		copy(a, given)
		r.Reduce(n, a, tau, false)
	}
}
