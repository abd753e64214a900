package dense

import (
	"errors"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"
	"time"

	"github.com/planarz/planarz/internal/num/scaled"
	"github.com/planarz/planarz/internal/testkit"
	"github.com/planarz/planarz/kernel"
)

// skew is a whole column-major skew matrix.
type skew struct {
	n       int
	a       []complex128
	complex bool
}

func newSkew(n int, isComplex bool, entry func(i, j int) complex128) skew {
	m := skew{n, make([]complex128, n*n), isComplex}
	for j := range n {
		for i := range j {
			z := entry(i, j)
			if !isComplex {
				z = complex(real(z), 0)
			}
			m.a[i+j*n], m.a[j+i*n] = z, -z
		}
	}
	return m
}

func normal(rng *rand.Rand) complex128 { return complex(rng.NormFloat64(), rng.NormFloat64()) }

func randomSkew(rng *rand.Rand, n int, isComplex bool) skew {
	return newSkew(n, isComplex, func(int, int) complex128 { return normal(rng) })
}

// pfaffian hands w one triangle of m, with NaN all around it.
func (m skew) pfaffian(t *testing.T, w *Worker, half Triangle, threads int) (scaled.Complex, error) {
	stride := m.n + 3
	a := slices.Repeat([]complex128{cmplx.NaN()}, m.n*stride)
	reals := slices.Repeat([]float64{math.NaN()}, len(a))
	for j := range m.n {
		for i := range m.n {
			if i != j && (i < j) == (half == Upper) {
				a[i+j*stride], reals[i+j*stride] = m.a[i+j*m.n], real(m.a[i+j*m.n])
			}
		}
	}
	if m.complex {
		return Pfaffian(t.Context(), w, m.n, a, stride, half, threads)
	}
	return Pfaffian(t.Context(), w, m.n, reals, stride, half, threads)
}

// expect checks the Pfaffian from both triangles.
func (m skew) expect(t *testing.T, w *Worker, want scaled.Complex, tolerance float64) {
	t.Helper()
	for _, half := range []Triangle{Lower, Upper} {
		got, err := m.pfaffian(t, w, half, 1)
		value := got.Frac
		if want.Frac != 0 {
			value *= complex(math.Ldexp(1, got.Exp-want.Exp), 0)
		}
		if err != nil || !(cmplx.Abs(value-want.Frac) <= tolerance*cmplx.Abs(want.Frac)) {
			t.Fatalf("order %d, complex %v, upper %v: got %v, %v; want %v", m.n, m.complex, half, got, err, want)
		}
	}
}

// expand sums over the perfect matchings of m.
func (m skew) expand() complex128 {
	var over func(free []int) complex128
	over = func(free []int) (sum complex128) {
		if len(free) == 0 {
			return 1
		}
		for at, sign := 1, complex128(1); at < len(free); at, sign = at+1, -sign {
			sum += sign * m.a[free[0]+free[at]*m.n] * over(slices.Concat(free[1:at], free[at+1:]))
		}
		return sum
	}
	all := make([]int, m.n)
	for i := range all {
		all[i] = i
	}
	return over(all)
}

// forFields runs a test on each set of kernels, real and complex.
func forFields(t *testing.T, test func(t *testing.T, w *Worker, rng *rand.Rand, isComplex bool)) {
	forKernels(t, func(t *testing.T, w *Worker, rng *rand.Rand) {
		test(t, w, rng, false)
		test(t, w, rng, true)
	})
}

func TestPfaffianAgainstMatchings(t *testing.T) {
	forFields(t, func(t *testing.T, w *Worker, rng *rand.Rand, isComplex bool) {
		for n := range 13 {
			m := randomSkew(rng, n, isComplex)
			m.expect(t, w, scaled.Complex{Frac: m.expand()}, 1e-11)
		}
		// Small integers give ties, zero pivots and singular matrices.
		for range 500 {
			m := newSkew(2+2*rng.IntN(4), isComplex, func(int, int) complex128 {
				return complex(float64(rng.IntN(2)*(rng.IntN(7)-3)), float64(rng.IntN(6)/5))
			})
			m.expect(t, w, scaled.Complex{Frac: m.expand()}, 1e-12)
		}
	})
}

// congruent returns B·J·Bᵀ and its Pfaffian, which is that of J, where J is a
// block diagonal of entries of size 1 and B a product of plane rotations.
func congruent(rng *rand.Rand, n int, isComplex bool) (skew, scaled.Complex) {
	pf := complex128(1)
	m := newSkew(n, isComplex, func(i, j int) complex128 {
		if i%2 == 1 || j != i+1 {
			return 0
		}
		z := complex(float64(2*rng.IntN(2)-1), 0)
		if isComplex {
			z = cmplx.Rect(1, 7*rng.Float64())
		}
		pf *= z
		return z
	})
	for range 8 * n {
		i, j := rng.IntN(n), rng.IntN(n)
		if i == j {
			continue
		}
		sin, cos := math.Sincos(7 * rng.Float64())
		s, c := complex(sin, 0), complex(cos, 0)
		for l := range n {
			if x, y := m.a[l+i*n], m.a[l+j*n]; l != i && l != j {
				x, y = c*x+s*y, c*y-s*x
				m.a[l+i*n], m.a[i+l*n], m.a[l+j*n], m.a[j+l*n] = x, -x, y, -y
			}
		}
	}
	return m, scaled.Complex{Frac: pf}
}

func TestPfaffianOfCongruentMatrix(t *testing.T) {
	forFields(t, func(t *testing.T, w *Worker, rng *rand.Rand, isComplex bool) {
		for _, n := range []int{14, 16, 18, 24, 26, 30, 32, 34, 48, 50, 64, 66, 100, 162, 194, 226} {
			m, want := congruent(rng, n, isComplex)
			m.expect(t, w, want, 1e-11)
		}
	})
}

func TestLargePfaffianIgnoresThreads(t *testing.T) {
	w, rng := newWorker(t, ""), rand.New(rand.NewPCG(1, 2))
	for _, isComplex := range []bool{false, true} {
		m, want := congruent(rng, 770, isComplex)
		m.expect(t, w, want, 1e-10)
		one, _ := m.pfaffian(t, w, Upper, 1)
		if many, err := m.pfaffian(t, w, Upper, 4); err != nil || many != one {
			t.Errorf("got %v, %v on four threads and %v on one", many, err, one)
		}
	}
}

func TestPfaffianOfScaledMatrix(t *testing.T) {
	// Each gives the power of two for one variable. 2^664 is about 1e200.
	scalings := []func(rng *rand.Rand, i int) int{
		func(*rand.Rand, int) int { return 332 },
		func(*rand.Rand, int) int { return -332 },
		func(*rand.Rand, int) int { return 511 },
		func(*rand.Rand, int) int { return -510 },
		func(rng *rand.Rand, _ int) int { return rng.IntN(1000) - 500 },
		func(rng *rand.Rand, _ int) int { return 664*rng.IntN(2) - 332 },
		func(_ *rand.Rand, i int) int { return 996 - 1328*min(i, 1) },
	}
	forFields(t, func(t *testing.T, w *Worker, rng *rand.Rand, isComplex bool) {
		for _, scaling := range scalings {
			for _, n := range []int{2, 4, 6, 10, 40} {
				base, want := congruent(rng, n, isComplex)
				powers := make([]int, n)
				for i, at := range rng.Perm(n) {
					powers[at] = scaling(rng, i)
					want.Exp += powers[at]
				}
				newSkew(n, isComplex, func(i, j int) complex128 {
					return base.a[i+j*n] * complex(math.Ldexp(1, powers[i]+powers[j]), 0)
				}).expect(t, w, want, 1e-10)
			}
		}
		const least = math.SmallestNonzeroFloat64
		newSkew(4, isComplex, func(int, int) complex128 { return least }).expect(t, w, scaled.Complex{Frac: 1, Exp: -2 * 1074}, 0)
	})
}

func TestSingularPfaffianIsZero(t *testing.T) {
	forFields(t, func(t *testing.T, w *Worker, rng *rand.Rand, isComplex bool) {
		for _, n := range []int{4, 6, 20, 70} {
			base, twin := randomSkew(rng, n, isComplex), rng.IntN(n-1)
			m := newSkew(n, isComplex, func(i, j int) complex128 {
				if j == n-1 {
					j = twin
				}
				return base.a[i+j*n]
			})
			m.expect(t, w, scaled.Complex{}, 0)

			// One entry a little off makes it regular, however close to singular.
			other := (twin + 1) % (n - 1)
			m.a[other+(n-1)*n] *= 1 + 0x1p-38
			m.a[n-1+other*n] *= 1 + 0x1p-38
			if pf, err := m.pfaffian(t, w, Lower, 1); !errors.Is(err, ErrLost) {
				t.Errorf("order %d: got %v, %v for a regular matrix", n, pf, err)
			}
		}
	})
}

func TestPfaffianFindsEveryEntryThatIsNotFinite(t *testing.T) {
	forFields(t, func(t *testing.T, w *Worker, rng *rand.Rand, isComplex bool) {
		for _, n := range []int{2, 5, 12, 26} {
			for at := range n * n {
				if at%n == at/n {
					continue
				}
				m := randomSkew(rng, n, isComplex)
				m.a[at] = complex([]float64{math.NaN(), math.Inf(1), math.Inf(-1)}[rng.IntN(3)], 0)
				if isComplex && rng.IntN(2) == 0 {
					m.a[at] = complex(1, real(m.a[at]))
				}
				if pf, err := m.pfaffian(t, w, at%n < at/n, 1); !errors.Is(err, ErrNotFinite) {
					t.Fatalf("order %d, %v at %d: got %v, %v", n, m.a[at], at, pf, err)
				}
			}
		}
	})
}

// A sparse matrix of small integers is often singular, and has zeros where the
// exact elimination wants its pivots.
func TestExactTestAgainstExpansion(t *testing.T) {
	forFields(t, func(t *testing.T, w *Worker, rng *rand.Rand, isComplex bool) {
		for range 500 {
			m := newSkew(8, isComplex, func(int, int) complex128 { return []complex128{0, 0, 0, 1, -1, 1i}[rng.IntN(6)] })
			var copied square
			if err := w.load(t.Context(), &copied, &source{complexes: m.a, n: m.n, stride: m.n}, 1); err != nil {
				t.Fatal(err)
			}
			if got := w.singular(&copied); got != (m.expand() == 0) {
				t.Fatalf("singular is %v for the Pfaffian %v of %v", got, m.expand(), m.a)
			}
		}
	})
}

func TestComplexFrontKeepsItsPfaffianThroughRefusals(t *testing.T) {
	forKernels(t, func(t *testing.T, w *Worker, rng *rand.Rand) {
		const n, summed = 10, 7
		delayed := 0
		for range 50 {
			m := randomSkew(rng, n, true)
			var f square
			if err := w.load(t.Context(), &f, &source{complexes: m.a, n: n, stride: n}, 1); err != nil {
				t.Fatal(err)
			}
			out, err := w.EliminateComplex(t.Context(), &Front{A: f.re, N: n, Stride: f.stride, Summed: summed, Threshold: 1}, f.im, 1)
			rest := newSkew(n-out.Done, true, func(i, j int) complex128 { return -f.at(out.Done+j, out.Done+i) })
			got := out.Product.Frac * complex(math.Ldexp(1, out.Product.Exp), 0) * rest.expand()
			if err != nil || !testkit.Close(got, m.expand(), 1e-11) {
				t.Fatalf("after %d variables: got %v, %v; want %v", out.Done, got, err, m.expand())
			}
			delayed += summed - 1 - out.Done
		}
		if delayed == 0 {
			t.Error("no pivot was refused")
		}
	})
}

func BenchmarkPfaffian(b *testing.B) {
	for _, n := range []int{64, 128, 250, 762, 1000, 2000} {
		b.Run(strconv.Itoa(n), func(b *testing.B) {
			w, a := newWorker(b, kernel.Auto), stack([]skew{randomSkew(rand.New(rand.NewPCG(1, 2)), n, false)}).Data
			best := math.Inf(1)
			for b.Loop() {
				start := time.Now()
				if _, err := Pfaffian(b.Context(), w, n, a, n, Lower, 1); err != nil {
					b.Fatal(err)
				}
				best = min(best, time.Since(start).Seconds())
			}
			b.ReportMetric(float64(n*n*n)/3e9/best, "best-GFLOP/s")
		})
	}
}
