package planarz

import (
	"errors"
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/planarz/planarz/bp"
	"github.com/planarz/planarz/internal/engine/reduce"
	"github.com/planarz/planarz/internal/testkit"
	"github.com/planarz/planarz/internal/testkit/brute"
	"github.com/planarz/planarz/internal/testkit/graphs"
	"github.com/planarz/planarz/model"
)

// enumeratedLoops returns z∅ from BP's belief tables alone. Each edge or factor
// carries a loop through two of its variables or none, and each variable is met an
// even number of times; sums[odd] holds the choices so far by their odd variables.
func enumeratedLoops(m *model.Model, b *bp.Result) float64 {
	sums := make([]float64, 1<<m.NumVars)
	sums[0] = 1
	take := func(vars []int32, belief []float64) {
		next := slices.Clone(sums)
		for pair := range uint(len(belief)) {
			if bits.OnesCount(pair) != 2 {
				continue
			}
			ends, mu := 0, slices.Clone(belief)
			for i, v := range vars {
				if bit := 1 << (len(vars) - 1 - i); int(pair)&bit != 0 {
					ends |= 1 << v
					p := b.Belief(int(v))
					for x := range mu {
						mu[x] *= (float64(min(x&bit, 1)) - p) / math.Sqrt(p*(1-p))
					}
				}
			}
			weight := 0.0
			for _, x := range mu {
				weight += x
			}
			for odd, sum := range sums {
				next[odd^ends] += weight * sum
			}
		}
		sums = next
	}
	for e := range m.Edges {
		belief := b.EdgeBelief(e)
		take(m.Edges[e][:], belief[:])
	}
	for f, factor := range m.Factors {
		take(factor.Vars, b.FactorBelief(f))
	}
	return sums[0]
}

// inside reports whether BP has converged to beliefs well away from 0 and 1.
func inside(m *model.Model, b *bp.Result) bool {
	for v := range m.NumVars {
		if p := b.Belief(v); min(p, 1-p) < 1e-5 {
			return false
		}
	}
	return b.Converged
}

// simplified returns m as the methods see it, and BP's fixed point there.
func simplified(t *testing.T, m *model.Model) (*model.Model, *bp.Result) {
	t.Helper()
	reduced, err := reduce.Simplify(t.Context(), m, 1)
	if err != nil {
		t.Fatal(err)
	}
	b, err := bp.Run(t.Context(), reduced.Model, bp.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return reduced.Model, b
}

func TestCorrectionIsTheSumOfLoops(t *testing.T) {
	compared, negative := 0, 0
	eachSeed(t, 1200, func(seed uint64, rng *rand.Rand) {
		m := tabled(rng, []float64{0.4, 1, 2}[seed%3], 0.1*float64(seed%2))
		if seed%4 == 0 { // strong tables and weak fields make z∅ negative now and then
			for _, f := range m.Factors {
				copy(f.Table, brute.Factor(rng, f.Vars, 4, 0).Table)
			}
			m.Fields = nil
		}
		plain, b := simplified(t, m)
		if !inside(plain, b) || math.IsInf(brute.LogZ(m), -1) {
			return
		}
		want := enumeratedLoops(plain, b)
		r, err := LogZ(t.Context(), m, Options{Method: Pfaffian})
		switch compared++; {
		case math.Abs(want) < 1e-6:
		case want < 0:
			negative++
			if !errors.Is(err, ErrNoEstimate) {
				t.Errorf("seed %d: z∅ = %g, got %+v, %v", seed, want, r, err)
			}
		case err != nil:
			t.Errorf("seed %d: z∅ = %g: %v", seed, want, err)
		case r.BP.LogZ != b.LogZ || r.DroppedEdges > 0 || !testkit.Near(math.Exp(r.LogZ-b.LogZ), want, 1e-6):
			t.Errorf("seed %d: z∅ = %.12g, got %.12g in %+v", seed, want, math.Exp(r.LogZ-b.LogZ), r)
		}
	})
	if compared < 600 || negative == 0 {
		t.Errorf("only %d models were compared, %d of them negative", compared, negative)
	}
}

// With one loop, z∅ is the whole series.
func TestOneLoopIsExact(t *testing.T) {
	eachSeed(t, 300, func(seed uint64, rng *rand.Rand) {
		n := 3 + rng.IntN(5)
		m := brute.Ising(rng, n, nil, 0, 0.5)
		for v := range int32(n) {
			f := brute.Factor(rng, []int32{v, (v + 1) % int32(n)}, 1, 0)
			for range seed % 3 { // implications, or equalities
				f.Table[1+rng.IntN(2)] = 0
			}
			if seed%9 == 8 {
				f.Table[1], f.Table[2] = 0, 0
			}
			m.Factors = append(m.Factors, f)
		}
		r, want := mustLogZ(t, m, Options{Method: Pfaffian}), brute.LogZ(m)
		if !testkit.Near(r.LogZ, want, 1e-6) {
			t.Errorf("seed %d: ln Z = %.12g, got %+v", seed, want, r)
		}
	})
}

// Whatever the model, no method panics or gives NaN, and what it calls exact is.
func TestExactMeansExact(t *testing.T) {
	eachSeed(t, 500, func(seed uint64, rng *rand.Rand) {
		m := untidy(rng, []float64{0.3, 1, 3, 30}[seed%4])
		before, want := cloneModel(m), brute.LogZ(m)
		for _, method := range []Method{Auto, Pfaffian, Pfaffian2, BP, Exact} {
			r, err := LogZ(t.Context(), m, Options{Method: method})
			switch always := method == Auto || method == Exact; {
			case err != nil:
				if always || !errors.Is(err, ErrNoEstimate) {
					t.Errorf("seed %d, %s: %v", seed, method, err)
				}
			case math.IsNaN(r.LogZ+r.RoundingError+r.SecondOrder) || (r.Sign == 0) != math.IsInf(r.LogZ, -1) || r.Sign == 0 && !r.Exact,
				r.Exact && !testkit.Near(r.LogZ, want, r.RoundingError), always && !r.Exact, r.Method == Auto || r.Method == "":
				t.Errorf("seed %d, %s: ln Z = %.15g, got %+v", seed, method, want, r)
			}
		}
		if brute.LogZ(before) != brute.LogZ(m) || !slices.Equal(before.Edges, m.Edges) {
			t.Errorf("seed %d: the model has changed", seed)
		}
	})
}

func TestNonPlanarModelsDropTheirLightestEdges(t *testing.T) {
	n, edges := graphs.Complete(5)
	k5 := brute.Ising(newRand(1), n, edges, 0.3, 0.1)
	crossed := gridModel(t, "10,theta=0.1")
	crossed.Lattice = nil
	crossed.Edges, crossed.Couplings = append(crossed.Edges, [2]int32{22, 77}, [2]int32{27, 72}), append(crossed.Couplings, 1e-3, -1e-3)
	free := cloneModel(crossed)
	free.Fields = nil
	for m, dropped := range map[*model.Model]int{k5: 1, crossed: 2, free: 2} {
		want := treeLogZ(t, m)
		for _, method := range []Method{Pfaffian, Pfaffian2} {
			r := mustLogZ(t, m, Options{Method: method})
			if r.Exact || r.DroppedEdges != dropped || !warns(r, "not planar") || !testkit.Near(r.LogZ, want, math.Abs(r.BP.LogZ-want)/4) {
				t.Errorf("%s on %d spins: ln Z = %.12g, got %+v", method, m.NumVars, want, r)
			}
		}
	}
}

func TestLargeFactors(t *testing.T) {
	rng := newRand(2)
	m := gridModel(t, "5,theta=0.1")
	m.Factors = []model.Factor{brute.Factor(rng, []int32{6, 7, 11, 12}, 0.5, 0)}
	r, want := mustLogZ(t, m, Options{Method: Pfaffian}), treeLogZ(t, m)
	if r.Exact || !warns(r, "more than three variables") || !testkit.Near(r.LogZ, want, math.Abs(r.BP.LogZ-want)) {
		t.Errorf("ln Z = %.12g, got %+v, BP %+v", want, r, r.BP)
	}

	// Only two variables of this factor lie on the loop, so nothing is left out.
	m = brute.Ising(rng, 6, [][2]int32{{1, 5}, {5, 4}}, 1, 0.3)
	m.Factors = []model.Factor{brute.Factor(rng, []int32{0, 1, 2, 3, 4}, 2, 0)}
	if r, want := mustLogZ(t, m, Options{Method: Pfaffian}), brute.LogZ(m); r.Warnings != nil || !testkit.Near(r.LogZ, want, 1e-9) {
		t.Errorf("ln Z = %.12g, got %+v", want, r)
	}
}

func TestUnconvergedBPIsReported(t *testing.T) {
	r := mustLogZ(t, gridModel(t, "6,theta=0.3"), Options{Method: Pfaffian, BP: bp.Options{MaxSweeps: 1, NoFallback: true}})
	if r.BP.Converged || r.Exact || !warns(r, "did not converge") {
		t.Errorf("got %+v", r)
	}
}

// Two triplets make one pair, so the second order completes the series.
func TestSecondOrderCompletesATheta(t *testing.T) {
	eachSeed(t, 30, func(seed uint64, rng *rand.Rand) {
		for _, edges := range [][][2]int32{
			{{0, 1}, {0, 2}, {2, 1}, {0, 3}, {3, 4}, {4, 1}}, // in neighbours
			{{0, 1}, {1, 2}, {2, 0}, {0, 3}, {3, 4}, {4, 0}}, // in one spin
		} {
			m := brute.Ising(rng, 5, edges, 0.8, 0.4)
			first, second := mustLogZ(t, m, Options{Method: Pfaffian}), mustLogZ(t, m, Options{Method: Pfaffian2})
			if want := brute.LogZ(m); !testkit.Near(second.LogZ, want, 1e-8) || !testkit.Near(second.LogZ-first.LogZ, second.SecondOrder, 1e-12) {
				t.Errorf("seed %d: ln Z = %.12g, got %+v", seed, want, second)
			}
		}
	})
}

func TestEachOrderGains(t *testing.T) {
	for _, spec := range []string{"10,beta=0.5,theta=0.3", "7x12,theta=1", "6,beta=0.5,theta=0.5,periodic"} {
		var errs [3]float64
		for _, seed := range []string{"1", "2", "3", "4", "5", "6"} {
			m := gridModel(t, spec+",seed="+seed)
			want := treeLogZ(t, m)
			for k, method := range []Method{BP, Pfaffian, Pfaffian2} {
				errs[k] += testkit.Gap(mustLogZ(t, m, Options{Method: method}).LogZ, want)
			}
		}
		if !testkit.Near(errs[1], 0, errs[0]/5) || !testkit.Near(errs[2], 0, errs[1]/1.5) {
			t.Errorf("%s: the errors of BP, Z∅ and the second order are %.3g", spec, errs)
		}
	}
}
