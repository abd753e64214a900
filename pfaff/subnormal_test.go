package pfaff_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/planarz/planarz/internal/micro"
	"github.com/planarz/planarz/internal/sys/mem"
	"github.com/planarz/planarz/internal/testkit"
	"github.com/planarz/planarz/kernel"
	"github.com/planarz/planarz/pfaff"
)

// decaying returns a well-conditioned skew matrix whose entries fall by 2^−rate with
// each step from the diagonal, and end before they are subnormal.
func decaying(n, rate int) []float64 {
	rng, a := rand.New(rand.NewPCG(1, 2)), make([]float64, n*n)
	for i := range n {
		for j := i + 1; j < n && rate*(j-i) < 700; j++ {
			x := math.Ldexp(1+rng.Float64(), -rate*(j-i))
			if i%2 == 0 && j == i+1 {
				x++
			}
			a[i*n+j], a[j*n+i] = x, -x
		}
	}
	return a
}

func subnormals(x []float64) (count int) {
	for _, v := range x {
		if v != 0 && math.Abs(v) < 0x1p-1022 {
			count++
		}
	}
	return count
}

func TestDecayLeavesNoSubnormals(t *testing.T) {
	if micro.SwapControl == nil {
		t.Skip("nothing is flushed in this build")
	}
	const n = 400
	a, ctx := decaying(n, 6), t.Context()
	check := func(what string, x []float64, err error) {
		t.Helper()
		if count := subnormals(x); err != nil || count > 0 {
			t.Fatalf("%s has %d subnormal values, error %v", what, count, err)
		}
	}
	var entries [][2]int32
	var values []float64
	z := make([]complex128, n*n)
	for k, x := range a {
		if z[k] = complex(x, x/2); x != 0 && k/n < k%n {
			entries, values = append(entries, [2]int32{int32(k / n), int32(k % n)}), append(values, x)
		}
	}
	for i := range int32(n / 2) { // the inverse is wanted far from the band too
		entries, values = append(entries, [2]int32{i / 2, n/2 + i}), append(values, 0)
	}
	for _, kind := range kernel.Available() {
		opts := pfaff.Options{Kernel: kind, Threads: 2}
		u, err := pfaff.NewUpdater(ctx, n, a, n, opts)
		check("the matrix", a, err)
		check("the inverse", u.Inverse(), nil)
		_, err = u.ProposeRow(n/2, decaying(n, 7)[n/2*n:][:n])
		check("a proposal", nil, err)
		check("the updated inverse", u.Inverse(), u.Accept(ctx))

		c, err := pfaff.NewUpdater(ctx, n, z, n, opts)
		check("the complex matrix", nil, err)
		check("the complex inverse", mem.Floats(c.Inverse()), nil)

		plan, err := pfaff.NewSparsePlan(ctx, n, entries, opts)
		check("the plan", nil, err)
		f, err := plan.Factorize(ctx, values)
		check("the factor", nil, err)
		selected := make([]float64, len(values))
		check("the selected inverse", selected, f.SelectedInverse(ctx, selected))
	}
}

// Scaling row and column i by 2^power(i) changes ln |Pf| by a known amount.
func TestFlushingSparesScaledMatrices(t *testing.T) {
	const n = 64
	rng, plain := rand.New(rand.NewPCG(3, 4)), make([]float64, n*n)
	for i := range n {
		for j := range i {
			x := float64(rng.IntN(2001)-1000) / 1024 // exact even where subnormal
			plain[i*n+j], plain[j*n+i] = x, -x
		}
	}
	for name, power := range map[string]func(int) int{
		"1e-200":    func(int) int { return -332 },
		"1e-307":    func(int) int { return -510 },
		"1e307":     func(int) int { return 508 },
		"subnormal": func(int) int { return -525 },
		"graded":    func(i int) int { return -8 * i },
		// The pivots are all ordinary, and the first multipliers subnormal.
		"one huge row": func(i int) int { return []int{-1018, 1022, -4}[min(i, 2)] },
	} {
		a, shift := slices.Clone(plain), 0.0
		for k := range a {
			a[k] = math.Ldexp(a[k], power(k/n)+power(k%n))
		}
		for i := range n {
			shift += float64(power(i)) * math.Ln2
		}
		for _, kind := range kernel.Available() {
			opts := pfaff.Options{Kernel: kind}
			want, _ := pfaff.Dense(t.Context(), n, plain, n, opts)
			check := func(way string, sign, logAbs float64, err error) {
				if err != nil || sign != float64(want.Sign) || !testkit.Near(logAbs-shift, want.LogAbs, 1e-9) {
					t.Errorf("%s, %s on %s: %v·e^%v, %v; want %v", name, way, kind, sign, logAbs-shift, err, want)
				}
			}
			got, err := pfaff.Dense(t.Context(), n, a, n, opts)
			check("Dense", float64(got.Sign), got.LogAbs, err)
			guarded, err := pfaff.Guarded(t.Context(), n, a, n, opts)
			check("Guarded", float64(guarded.Sign), guarded.LogAbs, err)
			if f, err := pfaff.NewLTL(t.Context(), n, a, n, opts); name != "subnormal" && err == nil { // it does not scale
				sign, logAbs := f.LogPfaffian()
				check("LTL", sign, logAbs, nil)
			}
		}
	}
}
