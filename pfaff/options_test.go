package pfaff

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/planarz/planarz/internal/pfaffian/ltl"
	"github.com/planarz/planarz/internal/sys/mem"
	"github.com/planarz/planarz/internal/testkit"
)

func errorOf[V any](_ V, err error) error { return err }

func TestEveryCallHonoursMaxMemory(t *testing.T) {
	const n = 60
	ctx, rng := t.Context(), rand.New(rand.NewPCG(1, 1))
	a, z := normalSkew[float64](rng, n, n), normalSkew[complex128](rng, n, n)
	for name, call := range map[string]func(Options) error{
		"Dense":          func(o Options) error { return errorOf(Dense(ctx, n, a, n, o)) },
		"DenseComplex":   func(o Options) error { return errorOf(DenseComplex(ctx, n, z, n, o)) },
		"Matrix":         func(o Options) error { return errorOf(Matrix(ctx, mat.NewDense(n, n, a).T(), o)) },
		"Batch":          func(o Options) error { return errorOf(Batch(ctx, 3, n, slices.Repeat(a, 3), o)) },
		"Guarded":        func(o Options) error { return errorOf(Guarded(ctx, n, a, n, o)) },
		"GuardedComplex": func(o Options) error { return errorOf(GuardedComplex(ctx, n, z, n, o)) },
		"NewLTL":         func(o Options) error { return errorOf(NewLTL(ctx, n, a, n, o)) },
		"NewUpdater":     func(o Options) error { return errorOf(NewUpdater(ctx, n, z, n, o)) },
	} {
		for _, bits := range []int{0, 106} {
			if name == "Matrix" && bits > 0 {
				continue // the copy is refused before the wide numbers are reckoned
			}
			refusal, ok := errors.AsType[*mem.LimitError](call(Options{MaxMemory: 100, Precision: bits}))
			if !ok || !errors.Is(refusal, ErrMemory) {
				t.Fatalf("%s fits in 100 bytes", name)
			}
			if err := call(Options{MaxMemory: refusal.Need, Precision: bits}); err != nil {
				t.Errorf("%s named %d bytes, and then: %v", name, refusal.Need, err)
			}
			if err := call(Options{MaxMemory: refusal.Need - 1, Precision: bits}); !errors.Is(err, ErrMemory) {
				t.Errorf("%s named %d bytes, and with less: %v", name, refusal.Need, err)
			}
		}
	}
}

func TestDenseHonoursPrecision(t *testing.T) {
	// The Pfaffian is (1 + e)(1 − e) − 1 = −e², which float64 loses.
	const e = 0x1p-30
	a := []float64{0, 1 + e, 1, 0, -1 - e, 0, 0, 1, -1, 0, 0, 1 - e, 0, -1, e - 1, 0}
	z := make([]complex128, len(a))
	for i, x := range a {
		z[i] = complex(0, x)
	}
	opts := Options{Precision: 128}
	got, err := Dense(t.Context(), 4, a, 4, opts)
	if err != nil || !testkit.Near(got.Float64()/(e*e), -1, 1e-12) {
		t.Errorf("Dense: %v, %v", got, err)
	}
	batch, err := BatchComplex(t.Context(), 2, 4, slices.Repeat(z, 2), opts)
	if err != nil || !testkit.Near(batch[1].Complex128()/(e*e), 1, 1e-12) {
		t.Errorf("BatchComplex: %v, %v", batch, err)
	}
}

func TestLTLFactorizesInPlace(t *testing.T) {
	bothTypes(t, testLTLInPlace[float64], testLTLInPlace[complex128])
}

func testLTLInPlace[T ltl.Scalar](t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	var f LTL[T]
	for _, n := range []int{130, 7, 40, 0, 130} {
		a := normalSkew[T](rng, n, n)
		allocations := testing.AllocsPerRun(2, func() {
			if err := f.Factorize(t.Context(), n, a, n); err != nil {
				t.Fatal(err)
			}
		})
		if allocations != 0 {
			t.Errorf("order %d: %v allocations", n, allocations)
		}
		checkLogPfaffian(t, &f, n, a, n)
	}
	if err := f.Factorize(t.Context(), 2, []T{0, 1, 1, 0}, 2); !errors.Is(err, ErrNotSkew) {
		t.Fatal(err)
	}
	x := make([]T, 130*130)
	if _, logAbs := f.LogPfaffian(); !math.IsNaN(logAbs) || f.Solve(t.Context(), x, x) == nil || f.Inverse(t.Context(), x) == nil {
		t.Error("the factors of the matrix before still answer")
	}
}
