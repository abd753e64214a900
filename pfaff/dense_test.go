package pfaff_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/planarz/planarz/kernel"
	"github.com/planarz/planarz/pfaff"
)

func gaussianMatrix(rng *rand.Rand, n int) *mat.Dense {
	m := mat.NewDense(n, n, nil)
	m.Apply(func(int, int, float64) float64 { return rng.NormFloat64() }, m)
	return m
}

func gaussianSkew(rng *rand.Rand, n int) *mat.Dense {
	var a mat.Dense
	m := gaussianMatrix(rng, n)
	a.Sub(m, m.T())
	return &a
}

func timesComplex(z complex128, a []float64) []complex128 {
	c := make([]complex128, len(a))
	for i, x := range a {
		c[i] = complex(real(z)*x, imag(z)*x)
	}
	return c
}

// Pf(B·J·Bᵀ) = det B, sign included, for the standard symplectic J.
func TestMatrixAgainstDeterminant(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for _, n := range []int{2, 4, 6, 8, 30, 66, 140} {
		b, j, a := gaussianMatrix(rng, n), mat.NewDense(n, n, nil), new(mat.Dense)
		for i := 0; i < n; i += 2 {
			j.Set(i, i+1, 1)
			j.Set(i+1, i, -1)
		}
		a.Product(b, j, b.T())
		before := slices.Clone(a.RawMatrix().Data)
		logAbs, sign := mat.LogDet(b)
		turn := cmplx.Rect(1, 0.3)
		c := mat.NewCDense(n, n, timesComplex(turn, before))
		for _, kind := range kernel.Available() {
			opts := pfaff.Options{Kernel: kind}
			for m, sign := range map[mat.Matrix]float64{a: sign, a.T(): sign * math.Pow(-1, float64(n/2))} {
				got, err := pfaff.Matrix(t.Context(), m, opts)
				if err != nil || float64(got.Sign) != sign || !(math.Abs(got.LogAbs-logAbs) < 1e-8) {
					t.Errorf("%s, order %d: got %v, %v; want %v, %v", kind, n, got, err, sign, logAbs)
				}
			}
			got, err := pfaff.MatrixComplex(t.Context(), c, opts)
			if phase := cmplx.Rect(sign, 0.15*float64(n)); err != nil || !(cmplx.Abs(got.Phase-phase)+math.Abs(got.LogAbs-logAbs) < 1e-8) {
				t.Errorf("%s, order %d: got %v, %v; want %v, %v", kind, n, got, err, phase, logAbs)
			}
		}
		if !slices.Equal(before, a.RawMatrix().Data) {
			t.Errorf("order %d: the input changed", n)
		}
	}
}

func TestDenseValues(t *testing.T) {
	nan := math.NaN()
	for _, c := range []struct {
		name      string
		n, stride int
		a         []float64
		want      float64
	}{
		{"empty", 0, 0, nil, 1},
		{"order one", 1, 1, []float64{0}, 0},
		{"padded", 2, 3, []float64{0, -3, nan, 3, 0}, -3},
		{"zero", 2, 2, make([]float64, 4), 0},
		{"odd", 3, 3, []float64{0, 1, 2, -1, 0, 3, -2, -3, 0}, 0},
		{"rounded", 2, 2, []float64{1e186, 1e200, -1.000000000001e200, 0}, 1e200},
		{"singular", 4, 4, []float64{0, 3, 7, 11, -3, 0, 1, 5, -7, -1, 0, 8, -11, -5, -8, 0}, 0},
	} {
		got, err := pfaff.Dense(t.Context(), c.n, c.a, c.stride, pfaff.Options{})
		if err != nil || !(math.Abs(got.Float64()-c.want) <= 1e-13*math.Abs(c.want)) || (got.Sign == 0) != math.IsInf(got.LogAbs, -1) {
			t.Errorf("%s: got %v, %v; want %v", c.name, got, err, c.want)
		}
		z, err := pfaff.DenseComplex(t.Context(), c.n, timesComplex(1, c.a), c.stride, pfaff.Options{})
		if err != nil || !(cmplx.Abs(z.Complex128()-complex(c.want, 0)) <= 1e-13*math.Abs(c.want)) {
			t.Errorf("%s, complex: got %v, %v; want %v", c.name, z, err, c.want)
		}
	}
}

func TestDenseNamesTheBadEntry(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for _, n := range []int{2, 3, 9, 150, 770} {
		skew := gaussianSkew(rng, n)
		for _, scale := range []float64{1e-200, 1, 1e200} {
			for _, fault := range []float64{math.NaN(), math.Inf(1), 1e-7 * scale} {
				a, i, j := new(mat.Dense), rng.IntN(n), rng.IntN(n)
				a.Scale(scale, skew)
				a.Set(i, j, a.At(i, j)+fault)
				want := pfaff.ErrNotSkew
				if fault-fault != 0 {
					want = pfaff.ErrNotFinite
				}
				_, err := pfaff.Matrix(t.Context(), a, pfaff.Options{})
				_, complexErr := pfaff.DenseComplex(t.Context(), n, timesComplex(1i, a.RawMatrix().Data), n, pfaff.Options{})
				for _, err := range []error{err, complexErr} {
					if !errors.Is(err, want) || !strings.Contains(err.Error(), fmt.Sprintf("[%d,%d]", i, j)) {
						t.Errorf("%g at (%d, %d) of order %d: %v", fault, i, j, n, err)
					}
				}
			}
		}
	}
}

func TestDenseRefusesBadArguments(t *testing.T) {
	ctx, four := t.Context(), make([]float64, 4)
	stopped, cancel := context.WithCancel(ctx)
	cancel()
	failure := func(_ pfaff.Value, err error) error { return err }
	var none pfaff.Options
	for want, err := range map[string]error{
		"negative":       failure(pfaff.Dense(ctx, -1, four, 2, none)),
		"stride 1":       failure(pfaff.Dense(ctx, 2, four, 1, none)),
		"too few":        failure(pfaff.Dense(ctx, 2, four, 3, none)),
		"values are too": failure(pfaff.Dense(ctx, 3, four, math.MaxInt, none)),
		"not square":     failure(pfaff.Matrix(ctx, mat.NewDense(1, 4, four), none)),
		"of memory":      failure(pfaff.Matrix(ctx, mat.NewDiagDense(1<<22, nil), none)),
		"nil":            failure(pfaff.Matrix(ctx, nil, none)),
		"unknown kernel": failure(pfaff.Dense(ctx, 2, four, 2, pfaff.Options{Kernel: "sse"})),
		"canceled":       failure(pfaff.Dense(stopped, 2, four, 2, none)),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}

func TestWorkspaceDoesNotAllocateOnReuse(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	var w pfaff.Workspace
	for _, n := range []int{8, 70, 16} {
		a := gaussianSkew(rng, n)
		transposed, c := a.T(), timesComplex(1i, a.RawMatrix().Data)
		if allocs := testing.AllocsPerRun(5, func() {
			_, err1 := w.Matrix(t.Context(), a)
			_, err2 := w.Matrix(t.Context(), transposed)
			_, err3 := w.DenseComplex(t.Context(), n, c, n)
			if err := errors.Join(err1, err2, err3); err != nil {
				t.Error(err)
			}
		}); allocs != 0 {
			t.Errorf("order %d: %v allocations", n, allocs)
		}
	}
}

func ExampleDense() {
	a := []float64{
		0, 1, 2, 3,
		-1, 0, 5, 7,
		-2, -5, 0, -11,
		-3, -7, 11, 0,
	}
	pf, err := pfaff.Dense(context.Background(), 4, a, 4, pfaff.Options{})
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Printf("sign %d, ln|Pf| %.4f, Pf %.4g\n", pf.Sign, pf.LogAbs, pf.Float64())
	// Output: sign -1, ln|Pf| 2.3026, Pf -10
}
