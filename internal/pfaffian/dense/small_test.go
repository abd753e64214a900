package dense

import (
	"errors"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"github.com/planarz/planarz/internal/testkit"
)

// stack lays matrices out one after another.
func stack(members []skew) *Matrices {
	n := members[0].n
	all := &Matrices{Complex: members[0].complex, N: n, Stride: n, Whole: true}
	for _, m := range members {
		for _, z := range m.a {
			if all.Data = append(all.Data, real(z)); m.complex {
				all.Data = append(all.Data, imag(z))
			}
		}
	}
	return all
}

func TestSmallSolvesOrdinaryMatrices(t *testing.T) {
	forFields(t, func(t *testing.T, w *Worker, rng *rand.Rand, isComplex bool) {
		for n := 2; n <= w.kernels.BatchUpTo; n += 2 {
			members, want := make([]skew, 1+rng.IntN(9)), []complex128{}
			for k := range members {
				m, pf := congruent(rng, n, isComplex)
				members[k], want = m, append(want, pf.Frac)
			}
			all := stack(members)
			for variant := range 8 {
				all.Triangle, all.Transposed, all.Estimate = variant&1 != 0, variant&2 != 0, variant&4 != 0
				c := w.Small(all, 0, len(members))
				for k, pf := range want {
					if all.Transposed && n%4 == 2 {
						pf = -pf
					}
					if !c.Solved(k) || !testkit.Close(complex(c.Re[k], c.Im[k]), pf, 1e-12) || !testkit.Near(c.Log[k], 0, 1e-12) ||
						all.Estimate && !testkit.Near(c.Log[k], 0, c.Error(k)) {
						t.Fatalf("order %d, variant %d, matrix %d: %v %v, ln %v; want %v", n, variant, k, c.Re[k], c.Im[k], c.Log[k], pf)
					}
				}
			}
		}
	})
}

func TestABadMemberIsLeftOpenAndDisturbsNoOther(t *testing.T) {
	forFields(t, func(t *testing.T, w *Worker, rng *rand.Rand, isComplex bool) {
		const n = 12
		base := randomSkew(rng, n, isComplex)
		times := func(x complex128) skew {
			return newSkew(n, isComplex, func(i, j int) complex128 { return x * base.a[i+j*n] })
		}
		lopsided, diagonal := times(1), times(1)
		lopsided.a[5] += 1e-8
		diagonal.a[n+1] = cmplx.NaN()
		twins := newSkew(n, isComplex, func(i, j int) complex128 { return base.a[i+j%(n-1)*n] })
		for which, bad := range []skew{times(0), times(1e200), times(1e-200), times(cmplx.NaN()), lopsided, diagonal, twins, chain(n, 40, isComplex)} {
			members := []skew{randomSkew(rng, n, isComplex), bad, graded(rng, n, isComplex), base, bad, base}
			together := *w.Small(stack(members), 0, len(members))
			for k, m := range members {
				alone := w.Small(stack([]skew{m}), 0, 1)
				if good := k%3 != 1; together.Solved(k) != good || alone.Solved(0) != good ||
					good && [3]float64{alone.Re[0], alone.Im[0], alone.Log[0]} != [3]float64{together.Re[k], together.Im[k], together.Log[k]} {
					t.Fatalf("fault %d, matrix %d: solved %t as %v, and alone %t as %v", which, k, together.Solved(k), together.Re[k], alone.Solved(0), alone.Re[0])
				}
			}
		}
	})
}

// graded has a tiny Pfaffian beside its entries, but is well enough conditioned. It takes probes to tell.
func graded(rng *rand.Rand, n int, isComplex bool) skew {
	m, _ := congruent(rng, n, isComplex)
	return newSkew(n, isComplex, func(i, j int) complex128 {
		return m.a[i+j*n] * complex(math.Pow(0.03, float64(min(i/2, 1)+min(j/2, 1))), 0)
	})
}

// chain is bipartite with a triangular block: 1 on its diagonal, and −step beside it. No
// pivot is small, but the inverse grows exponentially.
func chain(n int, step complex128, isComplex bool) skew {
	return newSkew(n, isComplex, func(i, j int) complex128 {
		switch {
		case i%2 == 0 && j == i+1:
			return 1
		case i%2 == 1 && j%2 == 0 && (step == 1 || j == i+1):
			return step
		}
		return 0
	})
}

func TestAHugeInverseBehindOrdinaryPivotsIsNoticed(t *testing.T) {
	forFields(t, func(t *testing.T, w *Worker, _ *rand.Rand, isComplex bool) {
		if pf, err := chain(100, 1, isComplex).pfaffian(t, w, Lower, 1); !errors.Is(err, ErrLost) {
			t.Errorf("got %v, %v", pf, err)
		}
		if pf, err := chain(100, 40, isComplex).pfaffian(t, w, Lower, 1); err != nil || !testkit.Near(pf.LogAbs(), 0, 1e-12) {
			t.Errorf("one that scaling cures gives %v, %v", pf, err)
		}
	})
}
