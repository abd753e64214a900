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

	"gonum.org/v1/gonum/floats"

	"github.com/planarz/planarz/internal/pfaffian/ltl"
	"github.com/planarz/planarz/internal/testkit"
)

func mustUpdater[T ltl.Scalar](t testing.TB, n int, a []T) *Updater[T] {
	t.Helper()
	u, err := NewUpdater(t.Context(), n, a, n, Options{})
	if err != nil {
		t.Fatal(err)
	}
	return u
}

// randomMove proposes a change of rank up to 6 and returns the changed matrix.
func randomMove[T ltl.Scalar](rng *rand.Rand, u *Updater[T], n int, a []T) (next []T, ratio T, err error) {
	next = slices.Clone(a)
	k := min(1+rng.IntN(3), n)
	x, y := normals[T](rng, k*n), normals[T](rng, k*n)
	if rng.IntN(4) == 0 {
		for c := range k {
			for i := range n {
				for j := range n {
					next[i*n+j] += T(x[c*n+i]*y[c*n+j]) - T(x[c*n+j]*y[c*n+i])
				}
			}
		}
		ratio, err = u.Propose(x, y)
		return next, ratio, err
	}
	index := rng.Perm(n)[:k]
	for c, i := range slices.Backward(index) {
		for j := range n {
			next[i*n+j], next[j*n+i] = x[c*n+j], -x[c*n+j]
		}
		next[i*n+i] = 0
	}
	ratio, err = u.ProposeRows(index, x)
	return next, ratio, err
}

func TestUpdaterFollowsAWalk(t *testing.T) {
	bothTypes(t, testUpdaterWalk[float64], testUpdaterWalk[complex128])
}

func testUpdaterWalk[T ltl.Scalar](t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 5))
	for _, n := range []int{2, 4, 10, 42} {
		a := normalSkew[T](rng, n, n)
		u, afresh := mustUpdater(t, n, a), 0
		const steps = 400
		for range steps {
			before := slices.Clone(u.Inverse())
			next, ratio, err := randomMove(rng, u, n, a)
			if err != nil {
				t.Fatal(err)
			}
			oldSign, oldLog := eliminated(t, n, a, n)
			sign, logAbs := eliminated(t, n, next, n)
			if want := sign / oldSign * ltl.Real[T](math.Exp(logAbs-oldLog)); !(ltl.Size(ratio-want) < 1e-8*(1+ltl.Size(want))) {
				t.Fatalf("n=%d: ratio %v, want %v", n, ratio, want)
			}
			if !slices.Equal(before, u.Inverse()) {
				t.Fatal("a proposal changed the inverse")
			}
			if rng.IntN(3) > 0 {
				storage := &u.Inverse()[0]
				if err := u.Accept(t.Context()); err != nil {
					t.Fatal(err)
				}
				if storage != &u.Inverse()[0] {
					afresh++
				}
				a = next
			}
			if !slices.Equal(a, u.Matrix()) {
				t.Fatalf("n=%d: the matrix is not the one accepted", n)
			}
			checkLogPfaffian(t, u, n, a, n)
			checkSolution(t, n, a, n, u.Inverse(), nil, 1e-8)
		}
		if afresh > steps/10 {
			t.Errorf("n=%d: the inverse was computed afresh %d times in %d steps", n, afresh, steps)
		}
	}
}

// twin returns row j of a as a new row i, which makes the matrix singular, plus
// some of the old row i, which makes the ratio equal to that share.
func twin(a []float64, n, i, j int, share float64) []float64 {
	row := slices.Clone(a[j*n:][:n])
	floats.AddScaled(row, share, a[i*n:][:n])
	return row
}

func TestUpdaterRefusesASingularMatrix(t *testing.T) {
	const n = 12
	a := normalSkew[float64](rand.New(rand.NewPCG(6, 6)), n, n)
	u := mustUpdater(t, n, a)
	inverse := slices.Clone(u.Inverse())
	unit, minus := make([]float64, n), make([]float64, n)
	unit[3] = 1
	floats.Sub(minus, a[3*n:][:n])
	for name, propose := range map[string]func() (float64, error){
		"zero row":  func() (float64, error) { return u.ProposeRow(3, make([]float64, n)) },
		"twin rows": func() (float64, error) { return u.ProposeRow(3, twin(a, n, 3, 7, 0)) },
		"zero rows": func() (float64, error) { return u.ProposeRows([]int{3, 4}, make([]float64, 2*n)) },
		"vectors":   func() (float64, error) { return u.Propose(unit, minus) },
	} {
		if ratio, err := propose(); err != nil || !testkit.Near(ratio, 0, 1e-13) {
			t.Errorf("%s: ratio %v, %v", name, ratio, err)
		}
		if err := u.Accept(t.Context()); !errors.Is(err, ErrSingular) {
			t.Errorf("%s: Accept returned %v", name, err)
		}
		if !slices.Equal(a, u.Matrix()) || !slices.Equal(inverse, u.Inverse()) {
			t.Fatalf("%s: the state changed", name)
		}
		checkLogPfaffian(t, u, n, a, n)
	}
}

func TestUpdaterSurvivesANearlySingularMatrix(t *testing.T) {
	const n = 12
	a := normalSkew[float64](rand.New(rand.NewPCG(7, 7)), n, n)
	u := mustUpdater(t, n, a)
	for _, row := range [][]float64{twin(a, n, 3, 7, 1e-10), a[3*n:][:n]} {
		if _, err := u.ProposeRow(3, row); err != nil {
			t.Fatal(err)
		}
		if err := u.Accept(t.Context()); err != nil {
			t.Fatal(err)
		}
	}
	checkLogPfaffian(t, u, n, a, n)
	checkSolution(t, n, a, n, u.Inverse(), nil, 1e-12)
}

func TestUpdaterFailures(t *testing.T) {
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	u, row := mustUpdater(t, 2, []float64{0, 1e-10, -1e-10, 0}), []float64{0, 1}
	second := func(_ any, err error) error { return err }
	for _, c := range []struct {
		err   error
		words string
	}{
		{second(NewUpdater(t.Context(), 3, make([]float64, 9), 3, Options{})), "singular"},
		{second(u.ProposeRow(0, row)), ""},
		{u.Accept(ended), "canceled"},
		{second(u.ProposeRow(2, row)), "row 2 is outside"},
		{u.Accept(t.Context()), "no change is pending"},
		{second(u.ProposeRow(0, row[:1])), "got 1 values"},
		{second(u.ProposeRow(0, []float64{0, math.Inf(1)})), "[0,1] is +Inf"},
		{second(u.ProposeRow(0, []float64{0, 1e300})), "overflows"},
		{second(u.ProposeRows([]int{1, 1}, make([]float64, 4))), "twice"},
		{second(u.Propose(row, nil)), "y has 0"},
	} {
		if (c.err == nil) != (c.words == "") || c.err != nil && !strings.Contains(c.err.Error(), c.words) {
			t.Errorf("got error %v, want one with %q", c.err, c.words)
		}
	}
}

func BenchmarkUpdater(b *testing.B) {
	for _, n := range []int{64, 250, 1000} {
		rng := rand.New(rand.NewPCG(8, 8))
		u, pool := mustUpdater(b, n, normalSkew[float64](rng, n, n)), normals[float64](rng, 1<<20)
		for _, op := range []string{"propose", "accept"} {
			b.Run(fmt.Sprintf("op=%s/n=%d", op, n), func(b *testing.B) {
				b.ReportAllocs()
				for b.Loop() {
					_, err := u.ProposeRow(rng.IntN(n), pool[rng.IntN(len(pool)-n):][:n])
					if err == nil && op == "accept" {
						err = u.Accept(b.Context())
					}
					if err != nil {
						b.Fatal(err)
					}
				}
			})
		}
	}
}
