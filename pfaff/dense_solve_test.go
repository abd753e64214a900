package pfaff

import (
	"errors"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/planarz/planarz/internal/testkit"
	"github.com/planarz/planarz/kernel"
)

func TestDenseMendsALossOfDigits(t *testing.T) {
	// B·J·Bᵀ is exact in integers, and has the Pfaffian det B = 1.
	rng := rand.New(rand.NewPCG(3, 4))
	for _, n := range []int{12, 24, 32, 70} {
		lower, upper, j := mat.NewDense(n, n, nil), mat.NewDense(n, n, nil), mat.NewDense(n, n, nil)
		for r := range n {
			for c := range r {
				lower.Set(r, c, float64(rng.IntN(9)-4))
				upper.Set(c, r, float64(rng.IntN(9)-4))
			}
			lower.Set(r, r, 1)
			upper.Set(r, r, 1)
			j.Set(r, r^1, float64(1-r%2*2))
		}
		var a mat.Dense
		a.Product(lower, upper, j, upper.T(), lower.T())
		z := make([]complex128, n*n)
		for k, x := range a.RawMatrix().Data {
			z[k] = complex(0, x)
		}
		v, err := Batch(t.Context(), 1, n, a.RawMatrix().Data, Options{})
		if err != nil || v[0].Sign != 1 || !testkit.Near(v[0].LogAbs, 0, 1e-8) {
			t.Errorf("order %d: got %v, %v", n, v, err)
		}
		if v, err := DenseComplex(t.Context(), n, z, n, Options{}); err != nil || !testkit.Near(v.Complex128(), cmplx.Pow(1i, complex(float64(n/2), 0)), 1e-8) {
			t.Errorf("order %d, complex: got %v, %v", n, v, err)
		}
		if v, err := Matrix(t.Context(), &a, Options{Precision: 53}); err != nil || n > 12 && testkit.Near(v.LogAbs, 0, 1e-6) {
			t.Errorf("order %d: 53 bits give %v, %v", n, v, err)
		}
	}
}

func TestMatricesThatAreSingularUpToRounding(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 6))
	for _, kind := range kernel.Available() {
		w, err := NewWorkspace(Options{Kernel: kind, Threads: 1})
		if err != nil {
			t.Fatal(err)
		}
		for n := 4; n <= 22; n += 2 {
			b := make([][]float64, n)
			for i := range b {
				b[i] = make([]float64, n)
				for k := range n - 2 {
					b[i][k] = rng.NormFloat64()
				}
			}
			a, z := congruent(b), make([]complex128, n*n)
			for k, x := range a {
				z[k] = complex(x, 0) * cmplx.Rect(1, float64(k/n+k%n))
			}
			want, err1 := Guarded(t.Context(), n, a, n, Options{Precision: 256})
			wantZ, err2 := GuardedComplex(t.Context(), n, z, n, Options{Precision: 256})
			allocations := testing.AllocsPerRun(1, func() {
				got, err3 := w.Dense(t.Context(), n, a, n)
				gotZ, err4 := w.DenseComplex(t.Context(), n, z, n)
				if err := errors.Join(err1, err2, err3, err4); err != nil || got.Sign != want.Sign || !testkit.Near(got.LogAbs, want.LogAbs, 1e-10) ||
					!testkit.Near(gotZ.Phase, wantZ.Phase, 1e-10) || !testkit.Near(gotZ.LogAbs, wantZ.LogAbs, 1e-10) {
					t.Errorf("%s, order %d: got %v and %v (%v), want %v and %v", kind, n, got, gotZ, err, want, wantZ)
				}
			})
			if allocations > 10 { // the guard makes hundreds
				t.Errorf("%s, order %d: %v allocations", kind, n, allocations)
			}
		}
	}
}

func TestDenseMendsTheAztecDiamond(t *testing.T) {
	const order = 38
	n, a := aztecKasteleyn(order)
	if v, err := Dense(t.Context(), n, a, n, Options{}); err != nil || !testkit.Near(v.LogAbs, order*(order+1)/2*math.Ln2, 1e-9) {
		t.Errorf("got %v, %v", v, err)
	}
}
