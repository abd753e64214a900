package pfaff

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/planarz/planarz/internal/pfaffian/ltl"
	"github.com/planarz/planarz/internal/sys/mem"
	"github.com/planarz/planarz/internal/testkit"
)

// expanded returns the Pfaffian of some rows of a, by expansion along the first.
func expanded[T ltl.Scalar](n int, a []T, rows []int) (pf T) {
	if len(rows) == 0 {
		return 1
	}
	for k := 1; k < len(rows); k++ {
		if x := a[rows[0]*n+rows[k]]; x != 0 {
			pf += ltl.Real[T](float64(k%2*2-1)) * x * expanded(n, a, slices.Concat(rows[1:k], rows[k+1:]))
		}
	}
	return pf
}

// cofactors returns the gradient of the Pfaffian by its definition.
func cofactors[T ltl.Scalar](n int, a []T) []T {
	g := make([]T, n*n)
	for i := range n {
		for j := i + 1; j < n; j++ {
			var rest []int
			for k := range n {
				if k != i && k != j {
					rest = append(rest, k)
				}
			}
			g[i*n+j] = ltl.Real[T](float64((i+j)%2*2-1)) * expanded(n, a, rest)
			g[j*n+i] = -g[i*n+j]
		}
	}
	return g
}

// lowRank returns a sum of pairs x·yᵀ − y·xᵀ of small integers, many of them zero.
func lowRank[T ltl.Scalar](rng *rand.Rand, n, pairs int) []T {
	a, spread := make([]T, n*n), 0.4+2*rng.Float64()
	for range pairs {
		v := normals[T](rng, 2*n)
		for k, parts := 0, mem.Floats(v); k < len(parts); k++ {
			parts[k] = math.Round(spread * parts[k])
		}
		for k := range a {
			a[k] += v[k/n]*v[n+k%n] - v[k%n]*v[n+k/n]
		}
	}
	return a
}

// scaledBy returns 2^exp·D·A·D, where D has the given powers of two, times sign.
func scaledBy[T ltl.Scalar](a []T, powers []int, sign, exp int) []T {
	b, n := slices.Clone(a), len(powers)
	for k := range b {
		b[k] = shifted(b[k], exp+sign*(powers[k/n]+powers[k%n]))
	}
	return b
}

func TestGradientsOfEveryRankAndScale(t *testing.T) {
	bothTypes(t, testGradients[float64], testGradients[complex128])
}

func testGradients[T ltl.Scalar](t *testing.T) {
	rng := rand.New(rand.NewPCG(10, 10))
	for trial := range 6000 {
		n := 1 + rng.IntN(8)
		a := lowRank[T](rng, n, max(0, n/2+1-rng.IntN(4)))
		if trial%3 == 0 { // a sparse pattern
			for range n * n / 2 {
				i, j := rng.IntN(n), rng.IntN(n)
				a[i*n+j], a[j*n+i] = 0, 0
			}
		}
		want, powers, total := cofactors(n, a), make([]int, n), 0
		for i := range powers {
			powers[i] = trial % 2 * (rng.IntN(200) - 100)
			total += powers[i]
		}
		got := scaledBy(a, powers, 1, 0)
		err := Gradients(t.Context(), 1, n, got, got, Options{})
		if got = scaledBy(got, powers, 1, -total); err != nil || !testkit.AllNear(got, want, 1e-11*ltl.Largest(want)) {
			t.Errorf("trial %d: %v, off by %g of %g for %v", trial, err, testkit.MaxGap(got, want), ltl.Largest(want), a)
		}
	}
}

func TestGradientsNearSingular(t *testing.T) {
	const n = 8
	rng := rand.New(rand.NewPCG(11, 11))
	for exp := range 40 {
		a, got := normalSkew[float64](rng, n, n), make([]float64, n*n)
		for j, x := range twin(a, n, 3, 6, math.Pow(10, -float64(exp)/2)) {
			a[3*n+j], a[j*n+3] = x, -x
		}
		a[3*n+3] = 0
		a[3*n+6], a[6*n+3] = 0, 0
		want := cofactors(n, a)
		if err := Gradients(t.Context(), 1, n, got, a, Options{}); err != nil || !testkit.AllNear(got, want, 1e-13*ltl.Largest(want)) {
			t.Errorf("distance 1e-%g: %v, off by %g", float64(exp)/2, err, testkit.MaxGap(got, want))
		}
	}
}

func TestInversesOfEveryScale(t *testing.T) {
	bothTypes(t, testInverses[float64], testInverses[complex128])
}

func testInverses[T ltl.Scalar](t *testing.T) {
	rng := rand.New(rand.NewPCG(12, 12))
	for _, n := range []int{2, 6, 30, 130} {
		for _, spread := range []int{1, 30, 900} {
			a, powers := normalSkew[T](rng, n, n), make([]int, n)
			for i := range powers {
				powers[i] = rng.IntN(spread) - spread/2
			}
			b, x := scaledBy(a, powers, 1, 0), make([]T, n*n)
			if err := Inverses(t.Context(), 1, n, x, b, Options{}); err != nil {
				t.Fatal(n, spread, err)
			}
			checkSolution(t, n, a, n, scaledBy(x, powers, 1, 0), nil, 1e-10)
			checkSolution(t, n, a, n, scaledBy(mustUpdater(t, n, b).Inverse(), powers, 1, 0), nil, 1e-10)
			if _, err := NewLTL(t.Context(), n, b, n, Options{}); errors.Is(err, ErrInaccurate) {
				t.Errorf("n=%d, spread %d: %v", n, spread, err)
			}
		}
	}
}

func TestInversesOfABatch(t *testing.T) {
	const count, n = 3000, 6
	rng := rand.New(rand.NewPCG(13, 13))
	var a []float64
	for range count {
		a = append(a, normalSkew[float64](rng, n, n)...)
	}
	one, many := make([]float64, len(a)), make([]float64, len(a))
	if err := errors.Join(Inverses(t.Context(), count, n, one, a, Options{Threads: 1}),
		Inverses(t.Context(), count, n, many, a, Options{Threads: 3})); err != nil || !slices.Equal(one, many) {
		t.Fatal("the threads matter:", err)
	}
	if allocs := testing.AllocsPerRun(2, func() { _ = Gradients(t.Context(), count, n, one, a, Options{Threads: 1}) }); allocs > count/10 {
		t.Errorf("%g allocations", allocs)
	}
	member := a[2000*n*n:][:n*n]
	for _, c := range []struct {
		member []float64
		want   error
	}{
		{scaledBy(member, make([]int, n), 1, -1040), ErrInaccurate},
		{lowRank[float64](rng, n, 2), ErrSingular},
		{[]float64{math.NaN()}, ErrNotFinite},
		{[]float64{1}, ErrNotSkew},
	} {
		copy(member, c.member)
		if err := Inverses(t.Context(), count, n, one, a, Options{}); !errors.Is(err, c.want) || !strings.Contains(err.Error(), "matrix 2000 ") {
			t.Errorf("got %v, want %v", err, c.want)
		}
	}
	if Inverses(t.Context(), count, n, one[1:], a, Options{}) == nil || Inverses(t.Context(), count, n+1, one, a, Options{}) == nil {
		t.Error("wrong lengths pass")
	}
}

// aztecKasteleyn returns a Kasteleyn matrix of the Aztec diamond, with Pf = ±2^(order·(order+1)/2).
func aztecKasteleyn(order int) (n int, a []float64) {
	index := map[[2]int]int{}
	for y := -order; y < order; y++ {
		for x := -order; x < order; x++ {
			if max(x, -1-x)+max(y, -1-y) < order {
				index[[2]int{x, y}] = len(index)
			}
		}
	}
	n = len(index)
	a = make([]float64, n*n)
	for at, i := range index {
		for next, w := range map[[2]int]int{{at[0] + 1, at[1]}: 1, {at[0], at[1] + 1}: 1 - at[0]&1*2} {
			if j, ok := index[next]; ok {
				a[i*n+j], a[j*n+i] = float64(w), float64(-w)
			}
		}
	}
	return n, a
}

// The matrix is well scaled, but its inverse has huge entries, which rounding reaches.
func TestLossInTheAztecDiamondIsReported(t *testing.T) {
	for order, want := range map[int]error{12: nil, 38: ErrInaccurate} {
		n, a := aztecKasteleyn(order)
		x := make([]float64, n*n)
		f, factored := NewLTL(t.Context(), n, a, n, Options{})
		u, followed := NewUpdater(t.Context(), n, a, n, Options{})
		derived := Gradients(t.Context(), 1, n, x, a, Options{})
		for k, err := range []error{factored, followed, derived, Inverses(t.Context(), 1, n, x, a, Options{})} {
			if !errors.Is(err, want) || f == nil || u == nil {
				t.Errorf("order %d, call %d: got %v, want %v", order, k, err, want)
			}
		}
	}
}

func BenchmarkInverses(b *testing.B) {
	for _, n := range []int{4, 8, 16, 32, 256} {
		count := 1 + 1<<16/(n*n)
		a := slices.Repeat(normalSkew[float64](rand.New(rand.NewPCG(14, 14)), n, n), count)
		dst := make([]float64, len(a))
		b.Run(fmt.Sprintf("n=%d", n), func(b *testing.B) {
			for b.Loop() {
				if err := Inverses(b.Context(), count, n, dst, a, Options{Threads: 1}); err != nil {
					b.Fatal(err)
				}
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*count), "ns/matrix")
		})
	}
}
