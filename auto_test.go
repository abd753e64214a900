package planarz

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/planarz/planarz/internal/engine"
	"github.com/planarz/planarz/internal/method"
	"github.com/planarz/planarz/internal/testkit"
	"github.com/planarz/planarz/internal/testkit/brute"
	"github.com/planarz/planarz/internal/testkit/graphs"
	"github.com/planarz/planarz/model"
)

var coreMethods = []Method{Auto, Pfaffian, Pfaffian2, BP, Exact}

func TestAutoTakesEachComponentAlone(t *testing.T) {
	rng := newRand(3)
	n, edges := graphs.Complete(14)
	parts := []*model.Model{gridModel(t, "40,beta=2"), brute.Ising(rng, n, edges, 0.4, 0.4), tabled(rng, 1, 0), {NumVars: 2, Offset: 3}}
	want := 0.0
	for _, m := range parts {
		want += mustLogZ(t, m, Options{}).LogZ
	}
	if r := mustLogZ(t, sideBySide(parts...), Options{}); !r.Exact || !testkit.Near(r.LogZ, want, r.RoundingError) {
		t.Errorf("ln Z = %.15g, got %+v", want, r)
	}

	wide := gridModel(t, "36,beta=0.5,theta=0.3")
	second := mustLogZ(t, wide, Options{Method: Pfaffian2})
	r := mustLogZ(t, sideBySide(append(parts, wide)...), Options{Method: Classic})
	if r.Exact || r.Method != Pfaffian2 || !testkit.Near(r.LogZ, want+second.LogZ, 1e-8) || !testkit.Near(r.SecondOrder, second.SecondOrder, 1e-8) {
		t.Errorf("with a wide component: want %.15g, got %+v", want+second.LogZ, r)
	}
}

func TestRoughnessPutsExactResultsFirst(t *testing.T) {
	results := []*method.Result{{Method: "bp", Exact: true}, {Method: "pfaffian2"}, {Method: "pfaffian"}, {Method: "bound"}, {Method: "bp"}}
	for k, r := range results[1:] {
		if roughness(r) <= roughness(results[k]) {
			t.Errorf("%+v is no rougher than %+v", r, results[k])
		}
	}
}

// pressed is a context whose deadline is always the same time away, and never comes.
type pressed struct {
	context.Context
	left time.Duration
}

func (p pressed) Deadline() (time.Time, bool) { return time.Now().Add(p.left), true }

func TestADeadlineChangesNoRouteInSilence(t *testing.T) {
	m := gridModel(t, "18,theta=0.1")
	want := mustLogZ(t, m, Options{})
	if r, err := LogZ(pressed{t.Context(), time.Hour}, m, Options{}); err != nil || !r.Exact || r.LogZ != want.LogZ || r.Warnings != nil {
		t.Errorf("with time to spare: want %+v, got %+v, %v", want, r, err)
	}
	if r, err := LogZ(pressed{t.Context(), 0}, m, Options{}); err != nil || r.Exact || !warns(r, "time ran out") || !testkit.Near(r.LogZ, want.LogZ, 0.1) {
		t.Errorf("out of time: want about %v and a warning, got %+v, %v", want.LogZ, r, err)
	}
	if r, err := Marginals(pressed{t.Context(), 0}, m, Options{}); err != nil || r.Exact || !warns(&r.Result, "time ran out") {
		t.Errorf("marginals out of time: got %+v, %v", r, err)
	}
}

func TestEveryListedMethodAnswers(t *testing.T) {
	m := gridModel(t, "3,beta=0.5,theta=0.3")
	for _, name := range Methods(TaskLogZ) {
		if r := mustLogZ(t, m, Options{Method: name}); name != Auto && r.Method != name || !testkit.Near(r.LogZ, brute.LogZ(m), 0.5) {
			t.Errorf("%s: ln Z = %v, got %+v", name, brute.LogZ(m), r)
		}
	}
	for _, name := range Methods(TaskMarginals) {
		if r := mustMarginals(t, m, Options{Method: name}); name != Auto && r.Method != name || !testkit.AllNear(r.P1, brute.Marginals(m), 0.01) {
			t.Errorf("%s: want %v, got %+v", name, brute.Marginals(m), r)
		}
	}
}

func TestEmptyModels(t *testing.T) {
	for name, m := range map[string]*model.Model{
		"nothing":     {},
		"a constant":  {Offset: 2, Factors: []model.Factor{{Table: []float64{3}}}},
		"no edges":    {NumVars: 3, Fields: []float64{1, 0, -2}},
		"free spins":  {NumVars: 20},
		"all forced":  {NumVars: 2, Factors: []model.Factor{{Vars: []int32{0, 1}, Table: []float64{0, 5, 0, 0}}}},
		"one site":    gridModel(t, "1,theta=1"),
		"one row":     gridModel(t, "1x7,theta=1"),
		"no coupling": gridModel(t, "3,beta=0"),
	} {
		want := brute.LogZ(m)
		for _, method := range coreMethods {
			if r := mustLogZ(t, m, Options{Method: method}); r.Sign != 1 || r.Method == "" || !testkit.Near(r.LogZ, want, 1e-12) {
				t.Errorf("%s, %s: ln Z = %g, got %+v", name, method, want, r)
			}
		}
		for _, method := range marginalMethods {
			if r := mustMarginals(t, m, Options{Method: method}); !(testkit.MaxGap(r.P1, brute.Marginals(m)) < 1e-9) {
				t.Errorf("%s, marginals by %s: got %+v", name, method, r)
			}
		}
	}
}

func TestImpossibleModels(t *testing.T) {
	table := func(weights []float64, scopes ...[]int32) (factors []model.Factor) {
		for _, vars := range scopes {
			factors = append(factors, model.Factor{Vars: vars, Table: weights})
		}
		return factors
	}
	differ, even, odd := []float64{0, 1, 1, 0}, []float64{1, 0, 0, 1, 0, 1, 1, 0}, []float64{0, 1, 1, 0, 1, 0, 0, 1}
	for _, c := range []struct {
		name    string
		factors []model.Factor
		hidden  bool // from BP, so that only the exact methods can tell
	}{
		{"a constant", table([]float64{0}, nil), false},
		{"a table", table([]float64{0, 0, 0, 0}, []int32{0, 1}), false},
		{"evidence", slices.Concat(table([]float64{0, 1}, []int32{0}), table([]float64{1, 0}, []int32{0})), false},
		{"a chain", slices.Concat(table([]float64{0, 1}, []int32{0}, []int32{3}), table(differ, []int32{0, 1}, []int32{1, 2}, []int32{2, 3})), false},
		{"an odd ring", table(differ, []int32{0, 1}, []int32{1, 2}, []int32{2, 0}), false},
		{"parities", slices.Concat(table(even, []int32{0, 1, 2}, []int32{0, 3, 4}, []int32{1, 3, 5}), table(odd, []int32{2, 4, 5})), true},
		{"a ring of triples", slices.Concat(table([]float64{0, 0, 1, 2, 2, 1, 0, 0}, []int32{0, 1, 3}, []int32{1, 2, 4}, []int32{2, 0, 5})), true},
	} {
		small := &model.Model{NumVars: 6, Factors: c.factors}
		for _, m := range []*model.Model{small, sideBySide(gridModel(t, "4,theta=1"), small)} {
			for _, method := range coreMethods {
				r, err := LogZ(t.Context(), m, Options{Method: method})
				if c.hidden && method != Auto && method != Exact && (errors.Is(err, ErrNoEstimate) || err == nil && !r.Exact) {
					continue
				}
				if err != nil || r.Sign != 0 || !math.IsInf(r.LogZ, -1) || !r.Exact {
					t.Errorf("%s, %s: got %+v, %v", c.name, method, r, err)
				}
			}
			if _, err := Marginals(t.Context(), m, Options{}); !errors.Is(err, ErrImpossible) {
				t.Errorf("%s: the marginals give %v", c.name, err)
			}
		}
	}
}

func TestHugeWeights(t *testing.T) {
	eachSeed(t, 60, func(seed uint64, rng *rand.Rand) {
		n, edges := graphs.Grid(2+rng.IntN(2), 3)
		size := []float64{400, 1e5, 1e17, 1e300}[seed%4]
		m := brute.Ising(rng, n, edges, []float64{size, size, 1}[seed%3], []float64{0, size, size, 1, size}[seed%5])
		want, p1 := brute.LogZ(m), brute.Marginals(m)
		options := func(method Method) Options {
			if method == Auto || size < 1000 {
				return Options{Method: method}
			}
			return Options{Method: method, Precision: 106} // the search for enough bits is slow
		}
		for _, method := range coreMethods {
			name := fmt.Sprintf("seed %d, %s", seed, method)
			r, err := LogZ(t.Context(), m, options(method))
			switch always := method == Auto || method == Exact; {
			case err != nil:
				if always || !errors.Is(err, ErrNoEstimate) {
					t.Errorf("%s: %v", name, err)
				}
			case r.Sign != 1 || math.IsNaN(r.LogZ-r.LogZ+r.RoundingError), r.Exact && !testkit.Near(r.LogZ, want, r.RoundingError), always && !r.Exact:
				t.Errorf("%s: ln Z = %.15g, got %+v", name, want, r)
			}
		}
		for _, method := range marginalMethods {
			r, err := Marginals(t.Context(), m, options(method))
			switch {
			case err != nil:
				if method == Auto || method == Exact || !errors.Is(err, ErrNoEstimate) {
					t.Errorf("seed %d, marginals by %s: %v", seed, method, err)
				}
			case math.IsNaN(engine.SumAbs(r.P1) + r.Energy), r.Exact && testkit.MaxGap(r.P1, p1) > 1e-6:
				t.Errorf("seed %d, marginals by %s: want %v, got %+v", seed, method, p1, r)
			}
		}
	})
}

func TestNoPrecisionIsEnough(t *testing.T) {
	m := &model.Model{NumVars: 3, Edges: [][2]int32{{0, 1}, {1, 2}, {2, 0}}, Couplings: []float64{-1e6, -1e6, -1e6}}
	if r, err := LogZ(t.Context(), m, Options{Method: Pfaffian}); !errors.Is(err, ErrNoEstimate) {
		t.Errorf("got %+v, %v", r, err)
	}
	if r := mustLogZ(t, m, Options{}); r.Method != Exact || !testkit.Near(r.LogZ, 1e6+math.Log(6), r.RoundingError) {
		t.Errorf("auto gives %+v", r)
	}
}

func TestOverflowIsAnError(t *testing.T) {
	for _, spec := range []string{"3,couplings=uniform,beta=1", "3,couplings=uniform,beta=1,theta=1"} {
		m := gridModel(t, spec)
		m.Couplings = slices.Repeat([]float64{1e308}, len(m.Edges))
		for _, method := range coreMethods {
			if r, err := LogZ(t.Context(), m, Options{Method: method}); err == nil {
				t.Errorf("%s, %s: got %+v", spec, method, r)
			}
		}
		for _, method := range marginalMethods {
			if r, err := Marginals(t.Context(), m, Options{Method: method}); err == nil {
				t.Errorf("%s, marginals by %s: got %+v", spec, method, r)
			}
		}
	}
}

// Terms that cancel as they are merged take the digits of the others with them.
func TestRoundingErrorCoversMerging(t *testing.T) {
	m := &model.Model{NumVars: 2, Edges: [][2]int32{{0, 1}, {1, 0}, {0, 1}}, Couplings: []float64{1e12, 0.7, -1e12}}
	if r, want := mustLogZ(t, m, Options{}), math.Log(4*math.Cosh(0.7)); !testkit.Near(r.LogZ, want, r.RoundingError) {
		t.Errorf("ln Z = %.15g, got %+v", want, r)
	}
}

func TestTablesTooWideToMerge(t *testing.T) {
	m := &model.Model{NumVars: 4, Edges: [][2]int32{{0, 1}, {2, 3}, {1, 0}}, Couplings: []float64{900, 0.4, -0.3},
		Factors: []model.Factor{brute.Factor(newRand(1), []int32{2, 0, 1}, 1, 0), {Vars: []int32{3}, Table: []float64{1, 2}}, {Table: []float64{3}}}}
	for _, method := range []Method{Auto, Exact} {
		if r := mustLogZ(t, m, Options{Method: method}); !r.Exact || !testkit.Near(r.LogZ, brute.LogZ(m), r.RoundingError) {
			t.Errorf("%s: ln Z = %.15g, got %+v", method, brute.LogZ(m), r)
		}
		if r := mustMarginals(t, m, Options{Method: method}); !r.Exact || !(testkit.MaxGap(r.P1, brute.Marginals(m)) < 1e-10) {
			t.Errorf("%s: want %v, got %+v", method, brute.Marginals(m), r)
		}
	}
	if r, err := LogZ(t.Context(), m, Options{Method: Pfaffian}); err == nil {
		t.Errorf("pfaffian gives %+v", r)
	}
}
