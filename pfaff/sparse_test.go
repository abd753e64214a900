package pfaff

import (
	"context"
	"errors"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/planarz/planarz/internal/testkit"
	"github.com/planarz/planarz/internal/testkit/graphs"
	"github.com/planarz/planarz/kernel"
)

// sparseCase returns a random pattern, planar for even seeds, with a perfect
// matching among its entries, and values of widely different sizes.
func sparseCase(seed uint64) (n int, entries [][2]int32, values []float64) {
	rng := rand.New(rand.NewPCG(seed, 1))
	n = 2 + 2*rng.IntN(90)
	if seed%2 == 0 {
		n, entries = graphs.Grid(2+2*rng.IntN(6), 1+rng.IntN(14))
		n, entries = graphs.Shuffle(n, entries, seed)
	} else {
		order := rng.Perm(n)
		for k := range 2 * n {
			i, j := rng.IntN(n), rng.IntN(n)
			if k < n/2 {
				i, j = order[2*k], order[2*k+1]
			}
			if i != j {
				entries = append(entries, [2]int32{int32(i), int32(j)})
			}
		}
	}
	for range entries {
		values = append(values, math.Copysign(math.Exp(rng.NormFloat64()), rng.NormFloat64()))
	}
	return n, entries, values
}

func densify[T float64 | complex128](n int, entries [][2]int32, values []T) []T {
	a := make([]T, n*n)
	for k, e := range entries {
		a[int(e[0])*n+int(e[1])] += values[k]
		a[int(e[1])*n+int(e[0])] -= values[k]
	}
	return a
}

func TestSparseAgreesWithDense(t *testing.T) {
	for seed := range uint64(60) {
		n, entries, values := sparseCase(seed)
		want, err := Dense(t.Context(), n, densify(n, entries, values), n, Options{Kernel: kernel.Go})
		if err != nil {
			t.Fatal(err)
		}
		opts := Options{Precision: []int{0, 0, 0, 106, 0, 0, 192}[seed%7], Kernel: kernel.Available()[int(seed)%len(kernel.Available())]}
		got, err := Sparse(t.Context(), n, entries, values, opts)
		if err != nil || got.Sign != want.Sign || !testkit.Near(got.LogAbs, want.LogAbs, 1e-9) {
			t.Fatalf("seed %d: sparse %+v, %v; dense %+v", seed, got, err, want)
		}
	}
}

func TestComplexSparseAndGuardedAgreeWithDense(t *testing.T) {
	for seed := range uint64(10) {
		n, entries, sizes := sparseCase(seed)
		values := make([]complex128, len(sizes))
		for k, x := range sizes {
			values[k] = cmplx.Rect(x, float64(k))
		}
		a := densify(n, entries, values)
		want, _ := DenseComplex(t.Context(), n, a, n, Options{})
		p, err := NewSparsePlan(t.Context(), n, entries, Options{Precision: []int{0, 0, 128}[seed%3]})
		if err != nil {
			t.Fatal(err)
		}
		sparse, err1 := p.PfaffianComplex(t.Context(), values)
		guarded, err2 := GuardedComplex(t.Context(), n, a, n, Options{})
		for _, got := range []ComplexResult{sparse, guarded} {
			if !testkit.Near(got.Phase, want.Phase, 1e-9) || !testkit.Near(got.LogAbs, want.LogAbs, 1e-9) {
				t.Fatalf("seed %d: got %+v, %v, %v; want %+v", seed, got, err1, err2, want)
			}
		}
	}
}

func TestSparseFactorAgreesWithInverse(t *testing.T) {
	for seed := range uint64(24) {
		n, entries, values := sparseCase(seed)
		var inverse mat.Dense
		if err := inverse.Inverse(mat.NewDense(n, n, densify(n, entries, values))); err != nil {
			t.Fatal(err)
		}
		scale := mat.Norm(&inverse, math.Inf(1))
		check := func(what string, got float64, i, j int32) {
			t.Helper()
			if want := inverse.At(int(i), int(j)); !(math.Abs(got-want) <= 1e-8*scale) {
				t.Fatalf("seed %d: %s gives %v at (%d, %d), LU %v", seed, what, got, i, j, want)
			}
		}
		p, err := NewSparsePlan(t.Context(), n, entries, Options{Precision: []int{0, 0, 106, 0, 128}[seed%5]})
		if err != nil {
			t.Fatal(err)
		}
		f, err := p.Factorize(t.Context(), values)
		if err != nil {
			t.Fatal(err)
		}
		_, _ = p.Pfaffian(t.Context(), make([]float64, len(values))) // must not disturb f
		rows := []int32{0, int32(n - 1), int32(n / 2), 0}
		x, selected, block := make([]float64, n), make([]float64, len(entries)), make([]float64, 16)
		x[n/2] = 1
		if err := errors.Join(f.Solve(t.Context(), x, x), f.SelectedInverse(t.Context(), selected), f.InverseBlock(t.Context(), block, rows)); err != nil {
			t.Fatal(err)
		}
		for i := range x {
			check("Solve", x[i], int32(i), int32(n/2))
		}
		for k, e := range entries {
			check("SelectedInverse", selected[k], e[0], e[1])
		}
		for k := range block {
			check("InverseBlock", block[k], rows[k/4], rows[k%4])
		}
	}
}

func TestSparsePlanReuseDoesNotAllocate(t *testing.T) {
	n, entries := graphs.Triangular(30, 30)
	values := make([]float64, len(entries))
	for k := range values {
		values[k] = math.Sin(float64(k * k))
	}
	p, err := NewSparsePlan(t.Context(), n, entries, Options{Threads: 1})
	if err != nil {
		t.Fatal(err)
	}
	if allocs := testing.AllocsPerRun(5, func() { _, err = p.Pfaffian(t.Context(), values) }); err != nil || allocs > 4 {
		t.Errorf("%v allocations a call, %v", allocs, err)
	}
}

func TestSparseRefusals(t *testing.T) {
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	pair := [][2]int32{{0, 1}}
	for _, c := range []struct {
		ctx     context.Context
		n       int
		entries [][2]int32
		values  []float64
		opts    Options
		want    string
	}{
		{t.Context(), -1, nil, nil, Options{}, "order -1"},
		{t.Context(), 2, [][2]int32{{0, 2}}, []float64{1}, Options{}, "entry 0 is [0,2]"},
		{t.Context(), 2, [][2]int32{{1, 1}}, []float64{1}, Options{}, "diagonal"},
		{t.Context(), 2, pair, nil, Options{}, "0 values for 1 entries"},
		{t.Context(), 4, [][2]int32{{0, 1}, {3, 2}}, []float64{1, math.NaN()}, Options{}, "entry [3,2] is NaN"},
		{t.Context(), 1 << 30, pair, []float64{1}, Options{MaxMemory: 1 << 20}, "memory"},
		{t.Context(), 2, pair, []float64{1}, Options{Precision: -1}, "precision"},
		{cancelled, 2, pair, []float64{1}, Options{}, "canceled"},
	} {
		if _, err := Sparse(c.ctx, c.n, c.entries, c.values, c.opts); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %q", err, c.want)
		}
	}
}
