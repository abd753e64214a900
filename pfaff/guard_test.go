package pfaff

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/planarz/planarz/internal/testkit"
	"github.com/planarz/planarz/internal/testkit/graphs"
)

// congruent returns B J Bᵀ, whose Pfaffian is det B, for J = diag([[0, 1], [−1, 0]], …).
func congruent(b [][]float64) []float64 {
	n := len(b)
	a := make([]float64, n*n)
	for i := range n {
		for j := range n {
			for k := 0; k < n; k += 2 {
				a[i*n+j] += b[i][k]*b[j][k+1] - b[i][k+1]*b[j][k]
			}
		}
	}
	return a
}

// unimodular returns an integer matrix with determinant 1 and a huge inverse.
func unimodular(rng *rand.Rand, n int) [][]float64 {
	b := make([][]float64, n)
	for i := range b {
		b[i] = make([]float64, n)
		for j := range i {
			b[i][j] = float64(rng.IntN(41) - 20)
		}
		b[i][i] = 1
	}
	for range 2 * n {
		if i, j := rng.IntN(n), rng.IntN(n); i != j {
			for k := range n {
				b[i][k] += b[j][k]
			}
		}
	}
	return b
}

func TestGuardFindsTheDigitsThatFloat64Loses(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	widths := map[int]bool{}
	for n := 2; n <= 40; n += 2 {
		a := congruent(unimodular(rng, n))
		for _, precision := range []int{0, 53} {
			got, err := Guarded(t.Context(), n, a, n, Options{Precision: precision})
			right := got.Sign == 1 && math.Abs(got.LogAbs) <= got.RoundingError
			if err != nil || !right && !math.IsInf(got.RoundingError, 1) || precision == 0 && got.RoundingError > 1e-9 {
				t.Fatalf("order %d, precision %d: %+v, %v; want 1", n, precision, got, err)
			}
			widths[got.PrecisionBits] = true
		}
	}
	if !widths[53] || !widths[106] || len(widths) < 3 {
		t.Errorf("only the widths %v were used", widths)
	}
}

func TestGuardProvesZeros(t *testing.T) {
	b := unimodular(rand.New(rand.NewPCG(2, 2)), 12)
	for k := range b[5] {
		b[5][k] = 3*b[1][k] - 7*b[9][k]
	}
	a := congruent(b)
	if got, err := Guarded(t.Context(), 12, a, 12, Options{}); err != nil || got.Sign != 0 || got.RoundingError != 0 {
		t.Errorf("real: %+v, %v", got, err)
	}
	// A(i, j) times i^(i+j) is a congruent complex matrix.
	z := make([]complex128, len(a))
	for k, x := range a {
		z[k] = complex(x, 0) * []complex128{1, 1i, -1, -1i}[(k/12+k%12)%4]
	}
	if got, err := GuardedComplex(t.Context(), 12, z, 12, Options{}); err != nil || got.Phase != 0 {
		t.Errorf("complex: %+v, %v", got, err)
	}
	// A grid without two opposite corners has no perfect matching.
	n, grid := graphs.Grid(12, 12)
	var entries [][2]int32
	var values []float64
	for k, e := range grid {
		if min(e[0], e[1]) > 0 && int(max(e[0], e[1])) < n-1 {
			entries, values = append(entries, [2]int32{e[0] - 1, e[1] - 1}), append(values, math.Sin(float64(k*k)))
		}
	}
	if got, err := Sparse(t.Context(), n-2, entries, values, Options{}); err != nil || got.Sign != 0 {
		t.Errorf("sparse: %+v, %v", got, err)
	}
}

func TestGuardIsNotFooledByAFalseZero(t *testing.T) {
	// Pf = (1 + 2⁻³⁰)² − (1 + 2⁻²⁹) = 2⁻⁶⁰.
	const x = 1 + 0x1p-30
	got, err := Sparse(t.Context(), 4, [][2]int32{{0, 1}, {2, 3}, {0, 2}, {1, 3}}, []float64{x, x, 1 + 0x1p-29, 1}, Options{})
	if err != nil || got.Sign != 1 || !testkit.Near(got.LogAbs, -60*math.Ln2, 1e-10) {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestGuardAtTheEndsOfTheRange(t *testing.T) {
	got, err := Sparse(t.Context(), 6, [][2]int32{{0, 1}, {1, 2}, {2, 3}, {3, 4}, {5, 4}}, []float64{1e-300, 1e300, 1e-300, 1e308, 1e-200}, Options{})
	if want := -800 * math.Ln10; err != nil || got.Sign != -1 || !testkit.Near(got.LogAbs, want, 1e-10) {
		t.Errorf("got %+v, %v; want %v", got, err, want)
	}
	if got, err := Guarded(t.Context(), 0, nil, 0, Options{}); err != nil || got.Value != (Value{Sign: 1}) {
		t.Errorf("order 0: %+v, %v", got, err)
	}
}

func TestExponentIsThatOfFrexp(t *testing.T) {
	for _, x := range []float64{1, -0.75, 5e-324, 3e-310, 0x1p-1022, 0x1p-1023, math.MaxFloat64} {
		if _, want := math.Frexp(x); int(exponent(x)) != want {
			t.Errorf("%v: %d, want %d", x, exponent(x), want)
		}
	}
}

// BenchmarkGuard shows what the guard costs on matrices that do not need it.
func BenchmarkGuard(b *testing.B) {
	const n = 2000
	rng := rand.New(rand.NewPCG(1, 1))
	a, z := make([]float64, n*n), make([]complex128, n*n)
	for i := range n {
		for j := range i {
			x := complex(rng.NormFloat64(), rng.NormFloat64())
			a[i*n+j], a[j*n+i], z[i*n+j], z[j*n+i] = real(x), -real(x), x, -x
		}
	}
	ctx, opts := b.Context(), Options{Threads: 1}
	run := func(name string, pfaffian func() error) {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				if err := pfaffian(); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
	run("Dense", func() error { _, err := Dense(ctx, n, a, n, opts); return err })
	run("Guarded", func() error { _, err := Guarded(ctx, n, a, n, opts); return err })
	run("DenseComplex", func() error { _, err := DenseComplex(ctx, n, z, n, opts); return err })
	run("GuardedComplex", func() error { _, err := GuardedComplex(ctx, n, z, n, opts); return err })
	opts.Precision = 106
	run("106 bits", func() error { _, err := Guarded(ctx, n, a, n, opts); return err })
}
