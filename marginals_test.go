package planarz

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/planarz/planarz/internal/engine"
	"github.com/planarz/planarz/internal/testkit"
	"github.com/planarz/planarz/internal/testkit/brute"
	"github.com/planarz/planarz/model"
)

var marginalMethods = []Method{Auto, Pfaffian, Conditioning, BP, Exact}

// enumeratedMarginals sums over every state. Z must not be 0.
func enumeratedMarginals(m *model.Model) *MarginalsResult {
	out := &MarginalsResult{P1: brute.Marginals(m), Correlations: make([]float64, len(m.Edges))}
	for _, f := range m.Factors {
		out.Factors = append(out.Factors, make([]float64, len(f.Table)))
	}
	out.LogZ = brute.LogZ(m)
	for x := range uint64(1) << m.NumVars {
		logWeight := brute.LogWeight(m, x)
		if math.IsInf(logWeight, -1) {
			continue
		}
		p := math.Exp(logWeight - out.LogZ)
		out.Energy -= p * logWeight
		for e, ends := range m.Edges {
			out.Correlations[e] += p * (1 - 2*float64((x>>ends[0]^x>>ends[1])&1))
		}
		for f, factor := range m.Factors {
			index := uint64(0)
			for _, v := range factor.Vars {
				index = 2*index + x>>v&1
			}
			out.Factors[f][index] += p
		}
	}
	return out
}

func allMarginalsOf(r *MarginalsResult) []float64 {
	return slices.Concat(r.P1, r.Correlations, slices.Concat(r.Factors...))
}

func areProbabilities(r *MarginalsResult) bool {
	outside := func(p float64) bool { return !(p >= 0 && p <= 1) }
	return !slices.ContainsFunc(r.P1, outside) && !math.IsNaN(r.Energy) &&
		!slices.ContainsFunc(r.Correlations, func(c float64) bool { return outside(math.Abs(c)) }) &&
		!slices.ContainsFunc(r.Factors, func(table []float64) bool {
			return slices.ContainsFunc(table, outside) || !testkit.Near(engine.SumAbs(table), 1, 1e-6)
		})
}

func TestExactMarginalsAreBruteForce(t *testing.T) {
	exact := map[Method]int{}
	eachSeed(t, 250, func(seed uint64, rng *rand.Rand) {
		scale := []float64{0.3, 1, 3, 10}[seed%4]
		m := untidy(rng, scale)
		if seed%5 == 0 {
			m = symmetrised(tabled(rng, scale, 0.1))
		}
		if math.IsInf(brute.LogZ(m), -1) {
			return
		}
		want := enumeratedMarginals(m)
		for _, method := range marginalMethods {
			r, err := Marginals(t.Context(), m, Options{Method: method})
			always := method == Auto || method == Exact
			if err != nil {
				if always || !errors.Is(err, ErrNoEstimate) {
					t.Errorf("seed %d, %s: %v", seed, method, err)
				}
				continue
			}
			if !areProbabilities(r) || always && !r.Exact {
				t.Errorf("seed %d, %s: got %+v", seed, method, r)
			}
			if !r.Exact {
				continue
			}
			exact[method]++
			off := testkit.MaxGap(r.P1, want.P1)
			if method != Conditioning {
				off = max(testkit.MaxGap(allMarginalsOf(r), allMarginalsOf(want)), testkit.Gap(r.Energy, want.Energy)/(100*scale))
			}
			if !(off <= 1e-8+r.RoundingError) || !testkit.Near(r.LogZ, want.LogZ, r.RoundingError) {
				t.Errorf("seed %d, %s: off by %.3g in %+v", seed, method, off, r.Result)
			}
		}
	})
	if len(exact) < len(marginalMethods) {
		t.Errorf("some method was never exact: %v", exact)
	}
}

func TestFieldFreeCorrelationsAreExact(t *testing.T) {
	worst := 0.0
	check := func(m *model.Model, name string) {
		r, want := mustMarginals(t, m, Options{Method: Pfaffian, Threads: 1}), mustMarginals(t, m, Options{Method: Exact})
		off := testkit.MaxGap(allMarginalsOf(r), allMarginalsOf(want))
		if worst = max(worst, off); !r.Exact || r.Warnings != nil || !(off <= 1e-7) {
			t.Errorf("%s: off by %.3g in %+v", name, off, r.Result)
		}
	}
	eachSeed(t, 200, func(seed uint64, rng *rand.Rand) {
		m, name := fieldFreeModel(rng)
		check(m, fmt.Sprintf("seed %d (%s)", seed, name))
	})
	for _, sides := range []string{"3", "4", "5x6"} { // one of the four Pfaffians is 0
		check(gridModel(t, fmt.Sprintf("%s,couplings=uniform,beta=%v,periodic", sides, critical)), "critical torus "+sides)
	}
	t.Logf("the worst error is %.3g", worst)
}

// differences returns the gradient of a method's ln Z, as marginals.
func differences(t *testing.T, m *model.Model, method Method) *MarginalsResult {
	const step = 1e-5
	m = cloneModel(m)
	slope := func(x *float64, moved func(by float64) float64) float64 {
		old := *x
		*x = moved(step)
		up := mustLogZ(t, m, Options{Method: method}).LogZ
		*x = moved(-step)
		down := mustLogZ(t, m, Options{Method: method}).LogZ
		*x = old
		return (up - down) / (2 * step)
	}
	out := &MarginalsResult{}
	for v, h := range m.Fields {
		out.P1 = append(out.P1, (1+slope(&m.Fields[v], func(by float64) float64 { return h + by }))/2)
	}
	for e, j := range m.Couplings {
		out.Correlations = append(out.Correlations, slope(&m.Couplings[e], func(by float64) float64 { return j + by }))
	}
	for _, f := range m.Factors {
		table := make([]float64, len(f.Table))
		for k, w := range f.Table {
			table[k] = slope(&f.Table[k], func(by float64) float64 { return w * math.Exp(by) })
		}
		out.Factors = append(out.Factors, table)
	}
	return out
}

func TestMarginalsAreTheGradient(t *testing.T) {
	compared := 0
	check := func(m *model.Model, name string) {
		if plain, b := simplified(t, m); !inside(plain, b) || math.IsInf(treeLogZ(t, m), -1) {
			return
		}
		for _, method := range []Method{Pfaffian, BP} {
			r := mustMarginals(t, m, Options{Method: method})
			if !areProbabilities(r) { // a NaN counts as clipped
				t.Errorf("%s, %s: got %+v", name, method, r)
			}
			if warns(&r.Result, "clipped") {
				continue
			}
			compared++
			if off := testkit.MaxGap(allMarginalsOf(r), allMarginalsOf(differences(t, m, method))); !(off <= 2e-5) {
				t.Errorf("%s, %s: off by %.3g in %+v", name, method, off, r.Result)
			}
		}
	}
	eachSeed(t, 24, func(seed uint64, rng *rand.Rand) {
		m := tabled(rng, 0.5, 0.08*float64(seed%2))
		if seed%3 == 0 {
			m, _ = m.Condition(model.Evidence{{Var: int64(rng.IntN(m.NumVars)), State: 1}})
		}
		if seed%4 == 0 && len(m.Edges) > 0 {
			m.Couplings[0] = 0
		}
		check(m, fmt.Sprint("seed ", seed))
	})
	check(gridModel(t, "4x5,theta=0.3"), "grid")
	check(gridModel(t, "3x4,beta=0.7,theta=0.3,periodic"), "torus")
	large := gridModel(t, "4,theta=0.3")
	large.Factors = []model.Factor{brute.Factor(newRand(1), []int32{5, 6, 9, 10}, 0.5, 0)}
	check(large, "large factor")
	if compared < 30 {
		t.Errorf("only %d gradients were compared", compared)
	}
}

func TestEachMethodGainsOnBP(t *testing.T) {
	errs := map[Method]float64{}
	for seed := range 4 {
		m := gridModel(t, fmt.Sprint("7,theta=0.1,seed=", seed))
		want := mustMarginals(t, m, Options{Method: Exact})
		for _, method := range []Method{BP, Pfaffian, Conditioning} {
			r := mustMarginals(t, m, Options{Method: method})
			if errs[method] += testkit.MaxGap(r.P1, want.P1); r.Exact || r.Method != method {
				t.Errorf("%s: got %+v", method, r.Result)
			}
		}
	}
	if errs[Pfaffian] > errs[BP]/3 || errs[Conditioning] > errs[Pfaffian]/2 {
		t.Errorf("the errors are %v", errs)
	}
}

func TestChosenVariables(t *testing.T) {
	m := gridModel(t, "4,theta=0.3")
	m.Source = &model.Source{} // whose labels are not the indices
	for v := range int64(m.NumVars) {
		m.Source.Labels = append(m.Source.Labels, v+1)
	}
	want := brute.Marginals(m)
	for _, method := range marginalMethods {
		all, some := mustMarginals(t, m, Options{Method: method}), mustMarginals(t, m, Options{Method: method, Variables: []int{9, 2, 9}})
		if !slices.Equal(some.P1, []float64{all.P1[9], all.P1[2], all.P1[9]}) || testkit.MaxGap(all.P1, want) > 0.05 {
			t.Errorf("%s: %v out of %v", method, some.P1, all.P1)
		}
		if _, err := Marginals(t.Context(), m, Options{Method: method, Variables: []int{16}}); err == nil {
			t.Errorf("%s takes a variable that is not there", method)
		}
	}
}

func TestEstimatesAreClipped(t *testing.T) {
	clipped := 0
	for seed := range 12 {
		r := mustMarginals(t, gridModel(t, fmt.Sprint("5,beta=4,theta=0.05,seed=", seed)), Options{Method: Pfaffian})
		if warns(&r.Result, "clipped") {
			clipped++
		}
		if !areProbabilities(r) || r.Exact {
			t.Errorf("seed %d: got %+v", seed, r)
		}
	}
	if clipped == 0 {
		t.Error("no estimate had to be clipped")
	}
}

func TestAutoMarginalsOfComponents(t *testing.T) {
	parts := []*model.Model{tabled(newRand(5), 1, 0), gridModel(t, "30,beta=2"), gridModel(t, "5,theta=1"), {NumVars: 1}, gridModel(t, "34,beta=0.5,theta=0.3")}
	want := &MarginalsResult{}
	for _, m := range parts {
		r := mustMarginals(t, m, Options{})
		want.P1, want.Correlations = append(want.P1, r.P1...), append(want.Correlations, r.Correlations...)
		want.Factors, want.Energy = append(want.Factors, r.Factors...), want.Energy+r.Energy
	}
	r := mustMarginals(t, sideBySide(parts...), Options{})
	if off := testkit.MaxGap(allMarginalsOf(r), allMarginalsOf(want)); !(off < 1e-8) || !testkit.Near(r.Energy, want.Energy, 1e-6) || r.Exact || r.Method != Pfaffian2 {
		t.Errorf("off by %.3g in %+v", off, r.Result)
	}
}

// Fields too weak to move ln Z still move the marginals.
func TestMarginalsFeelFaintFields(t *testing.T) {
	m := gridModel(t, "4,beta=0.3,theta=1e-9")
	want := brute.Marginals(m)
	signal := testkit.MaxGap(want, slices.Repeat([]float64{0.5}, m.NumVars))
	for _, method := range []Method{Auto, Pfaffian, BP} {
		if off := testkit.MaxGap(mustMarginals(t, m, Options{Method: method}).P1, want); off > signal/4 {
			t.Errorf("%s: off by %g of %g", method, off, signal)
		}
	}
}

// The one strong field goes when its variable is fixed, and the rest is ordered.
func TestConditioningPassesOnWarnings(t *testing.T) {
	m := sideBySide(gridModel(t, "6,couplings=uniform,beta=0.8,theta=1e-4"), &model.Model{NumVars: 1, Fields: []float64{5}})
	if r := mustMarginals(t, m, Options{Method: Conditioning, Variables: []int{36}}); !warns(&r.Result, "with a variable fixed") {
		t.Errorf("warnings %q", r.Warnings)
	}
}
