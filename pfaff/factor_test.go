package pfaff

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/planarz/planarz/internal/pfaffian/ltl"
	"github.com/planarz/planarz/kernel"
)

func normals[T ltl.Scalar](rng *rand.Rand, n int) []T {
	x := make([]T, n)
	for i := range x {
		switch p := any(&x[i]).(type) {
		case *float64:
			*p = rng.NormFloat64()
		case *complex128:
			*p = complex(rng.NormFloat64(), rng.NormFloat64())
		}
	}
	return x
}

func normalSkew[T ltl.Scalar](rng *rand.Rand, n, stride int) []T {
	a := normals[T](rng, n*stride)
	for i := range n {
		a[i*stride+i] = 0
		for j := range i {
			a[i*stride+j] = -a[j*stride+i]
		}
	}
	return a
}

// eliminated returns the Pfaffian by the other elimination, that of Dense.
func eliminated[T ltl.Scalar](t *testing.T, n int, a []T, stride int) (sign T, logAbs float64) {
	t.Helper()
	var err error
	switch a := any(a).(type) {
	case []float64:
		var v Value
		v, err = Dense(t.Context(), n, a, stride, Options{})
		sign, logAbs = ltl.Real[T](float64(v.Sign)), v.LogAbs
	case []complex128:
		var v ComplexValue
		v, err = DenseComplex(t.Context(), n, a, stride, Options{})
		sign, logAbs = any(v.Phase).(T), v.LogAbs
	}
	if err != nil {
		t.Fatal(err)
	}
	return sign, logAbs
}

type logPfaffian[T ltl.Scalar] interface{ LogPfaffian() (T, float64) }

func checkLogPfaffian[T ltl.Scalar](t *testing.T, of logPfaffian[T], n int, a []T, stride int) {
	t.Helper()
	sign, logAbs := of.LogPfaffian()
	wantSign, want := eliminated(t, n, a, stride)
	if !(ltl.Size(sign-wantSign) < 1e-8 && (logAbs == want || math.Abs(logAbs-want) < 1e-8)) {
		t.Fatalf("n=%d: Pfaffian %v·exp(%v), want %v·exp(%v)", n, sign, logAbs, wantSign, want)
	}
}

// checkSolution tests A·x = b, relative to the sizes of the terms, in every
// seventh entry. A nil b is the identity.
func checkSolution[T ltl.Scalar](t *testing.T, n int, a []T, stride int, x, b []T, tolerance float64) {
	t.Helper()
	for at := 0; at < len(x); at += 1 + 6*min(n/40, 1) {
		k := len(x) / n
		i, c := at/k, at%k
		var r T
		if b != nil {
			r = b[at]
		} else if i == c {
			r = 1
		}
		size := 0.0
		for j := range n {
			r -= a[i*stride+j] * x[j*k+c]
			size += ltl.Size(a[i*stride+j] * x[j*k+c])
		}
		if !(ltl.Size(r) <= tolerance*size) {
			t.Fatalf("n=%d: residual (%d,%d) is %v of %v", n, i, c, r, size)
		}
	}
}

func bothTypes(t *testing.T, reals, complexes func(*testing.T)) {
	t.Run("float64", reals)
	t.Run("complex128", complexes)
}

func mustLTL[T ltl.Scalar](t testing.TB, n int, a []T, stride int, opts Options) *LTL[T] {
	t.Helper()
	f, err := NewLTL(t.Context(), n, a, stride, opts)
	if err != nil {
		t.Fatal(err)
	}
	return f
}

func TestLTLRebuildsTheMatrix(t *testing.T) {
	bothTypes(t, testLTLRebuilds[float64], testLTLRebuilds[complex128])
}

func testLTLRebuilds[T ltl.Scalar](t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for round, n := range []int{0, 1, 2, 3, 4, 7, 12, 32, 33, 34, 35, 40, 66, 130, 131} {
		stride := n + 3
		a := normalSkew[T](rng, n, stride)
		if round%3 == 2 && n > 4 { // a zero row: singular, but it has factors
			for j := range n {
				a[3*stride+j], a[j*stride+3] = 0, 0
			}
		}
		f := mustLTL(t, n, a, stride, Options{})
		checkLogPfaffian(t, f, n, a, stride)
		perm, l, sub := f.Factors()
		for i := range n {
			for j := range n {
				got := T(0)
				for q, x := range sub {
					got += x * (l[i*n+q+1]*l[j*n+q] - l[i*n+q]*l[j*n+q+1])
				}
				if want := a[perm[i]*stride+perm[j]]; !(ltl.Size(got-want) < 1e-12) {
					t.Fatalf("n=%d: L·T·Lᵀ has %v at (%d,%d), want %v", n, got, i, j, want)
				}
				if x := l[i*n+j]; ltl.Size(x) > 2 || i == j && x != 1 || i < j && x != 0 {
					t.Fatalf("n=%d: L(%d,%d) = %v", n, i, j, x)
				}
			}
		}
	}
}

func TestLTLSolveAndInverse(t *testing.T) {
	bothTypes(t, testLTLSolve[float64], testLTLSolve[complex128])
}

func testLTLSolve[T ltl.Scalar](t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for _, kind := range kernel.Available() {
		for round, n := range []int{0, 2, 4, 6, 10, 34, 96, 98, 140} {
			a := normalSkew[T](rng, n, n+1)
			for i := range a {
				a[i] *= ltl.Real[T]([]float64{1, 1e200, 1e-200}[round%3])
			}
			f := mustLTL(t, n, a, n+1, Options{Kernel: kind})
			for _, k := range []int{1, 3, 5, 97} {
				b := normals[T](rng, n*k)
				x := slices.Clone(b)
				if err := f.Solve(t.Context(), x, x); err != nil {
					t.Fatal(err)
				}
				checkSolution(t, n, a, n+1, x, b, 1e-12)
			}
			inverse := normals[T](rng, n*n)
			if err := f.Inverse(t.Context(), inverse); err != nil {
				t.Fatal(err)
			}
			checkSolution(t, n, a, n+1, inverse, nil, 1e-11)
		}
	}
}

func TestLTLDigitsIgnoreThreads(t *testing.T) {
	const n = 300
	a := normalSkew[float64](rand.New(rand.NewPCG(3, 3)), n, n)
	one, three := make([]float64, n*n), make([]float64, n*n)
	err := errors.Join(mustLTL(t, n, a, n, Options{Threads: 1}).Inverse(t.Context(), one),
		mustLTL(t, n, a, n, Options{Threads: 3}).Inverse(t.Context(), three))
	if err != nil || !slices.Equal(one, three) {
		t.Fatal("the inverses differ", err)
	}
}

func TestLTLFailures(t *testing.T) {
	ctx := t.Context()
	ended, cancel := context.WithCancel(ctx)
	cancel()
	a, x := []float64{0, 1e-200, -1e-200, 0}, make([]float64, 2)
	f, singular := mustLTL(t, 2, a, 2, Options{}), mustLTL(t, 2, make([]float64, 4), 2, Options{})
	_, notSkew := NewLTL(ctx, 2, []complex128{0, 1i, 1i, 0}, 2, Options{})
	_, stopped := NewLTL(ended, 2, a, 2, Options{})
	// Both terms of this Pfaffian are 1.
	_, spread := NewLTL(ctx, 4, []float64{
		0, 1e200, -1e-200, 0,
		-1e200, 0, 0, 1e200,
		1e-200, 0, 0, 1e-200,
		0, -1e200, -1e-200, 0,
	}, 4, Options{})
	for _, c := range []struct {
		err   error
		words string
	}{
		{notSkew, "not skew"},
		{spread, "differ too much"},
		{stopped, "canceled"},
		{f.Solve(ended, x, x), "canceled"},
		{f.Solve(ctx, x, a[:3]), "no multiple"},
		{f.Solve(ctx, x, a), "x has 2"},
		{f.Solve(ctx, x, []float64{0, math.NaN()}), "b[1] is NaN"},
		{f.Solve(ctx, make([]float64, 2), []float64{1e200, 0}), "overflows"},
		{f.Inverse(ctx, x), "dst has 2"},
		{singular.Solve(ctx, x, x), "singular"},
		{singular.Inverse(ctx, a), "singular"},
	} {
		if c.err == nil || !strings.Contains(c.err.Error(), c.words) {
			t.Errorf("got error %v, want one with %q", c.err, c.words)
		}
	}
}

func BenchmarkLTL(b *testing.B) {
	for _, n := range []int{64, 250, 1000} {
		a, inverse := normalSkew[float64](rand.New(rand.NewPCG(4, 4)), n, n), make([]float64, n*n)
		b.Run(fmt.Sprintf("op=factorize/n=%d", n), func(b *testing.B) {
			for b.Loop() {
				mustLTL(b, n, a, n, Options{Threads: 1})
			}
		})
		b.Run(fmt.Sprintf("op=inverse/n=%d", n), func(b *testing.B) {
			f := mustLTL(b, n, a, n, Options{Threads: 1})
			for b.Loop() {
				if err := f.Inverse(b.Context(), inverse); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
