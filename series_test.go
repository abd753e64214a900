package planarz

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/planarz/planarz/bp"
	"github.com/planarz/planarz/internal/engine"
	"github.com/planarz/planarz/internal/testkit"
	"github.com/planarz/planarz/internal/testkit/brute"
	"github.com/planarz/planarz/internal/testkit/graphs"
	"github.com/planarz/planarz/model"
	"github.com/planarz/planarz/orient"
)

// seriesModel turns some vertices of degree 3 of a planar graph into
// factors, and some edges into tables.
func seriesModel(seed uint64, scale, zeros float64) *model.Model {
	rng := rand.New(rand.NewPCG(seed, 1))
	n, edges := graphs.Planar(5+rng.IntN(7), seed)
	switch seed % 4 {
	case 0:
		n, edges = graphs.Wheel(4 + rng.IntN(4))
	case 1:
		n, edges = graphs.Grid(3, 2+rng.IntN(3))
	}
	neighbours := make([][]int32, n)
	for _, e := range edges {
		neighbours[e[0]], neighbours[e[1]] = append(neighbours[e[0]], e[1]), append(neighbours[e[1]], e[0])
	}
	var factors []model.Factor
	isFactor := make([]bool, n)
	for v, scope := range neighbours {
		if len(scope) == 3 && rng.IntN(2) == 0 && !slices.ContainsFunc(scope, func(u int32) bool { return isFactor[u] }) {
			isFactor[v], factors = true, append(factors, brute.Factor(rng, scope, 2*scale, zeros))
		}
	}
	edges = slices.DeleteFunc(edges, func(e [2]int32) bool {
		if isFactor[e[0]] || isFactor[e[1]] {
			return true
		}
		if rng.IntN(3) > 0 {
			return false
		}
		factors = append(factors, brute.Factor(rng, e[:], 2*scale, zeros))
		return true
	})
	m := brute.Ising(rng, n, edges, scale, scale*rng.Float64())
	m.Factors = factors
	return m
}

func seriesOf(t testing.TB, m *model.Model, opts Options) *Series {
	t.Helper()
	x, err := NewSeries(t.Context(), m, opts)
	if err != nil {
		t.Fatal(err)
	}
	return x
}

// takeTerms returns the next n terms, or all if n is negative.
func takeTerms(t testing.TB, x *Series, n int) (terms []Term) {
	t.Helper()
	for term, err := range x.Terms(t.Context()) {
		if err != nil {
			t.Fatal(err)
		}
		if terms = append(terms, term); len(terms) == n {
			break
		}
	}
	return terms
}

// In the cold a series may decline, but what it calls exact has to be.
func TestCompleteSeriesIsBruteForce(t *testing.T) {
	for _, c := range []struct {
		scale, zeros float64
		models       uint64
		mayDecline   bool
	}{{0.7, 0, 100, false}, {0.7, 0.15, 100, false}, {0.7, 0.35, 220, false}, {3, 0.2, 60, true}, {10, 0, 30, true}, {40, 0, 70, true}} {
		exact := uint64(0)
		for seed := range c.models {
			m := seriesModel(seed, c.scale, c.zeros)
			x := seriesOf(t, m, Options{})
			triplets := len(x.Triplets())
			if triplets > 12 {
				continue
			}
			terms := takeTerms(t, x, -1)
			if !x.Complete() || len(terms) != 1<<max(triplets-1, 0) || x.Count() != int64(len(terms)) {
				t.Fatalf("%v, seed %d: %d terms for %d triplets", c, seed, len(terms), triplets)
			}
			r, err := x.Result()
			if c.mayDecline && (errors.Is(err, ErrNoEstimate) || err == nil && !r.Exact && len(r.Warnings) > 0) {
				continue
			}
			if err != nil {
				t.Fatalf("%v, seed %d: %v", c, seed, err)
			}
			want, last := brute.LogZ(m), terms[len(terms)-1]
			if !r.Exact || !testkit.Near(r.LogZ, want, r.RoundingError) || last.LogZ != r.LogZ || last.SumSign != r.Sign {
				t.Errorf("%v, seed %d: got %+v after %+v, want ln Z = %v", c, seed, r, last, want)
			}
			exact++
		}
		if exact < c.models*2/3 {
			t.Errorf("%v: only %d results are exact", c, exact)
		}
	}
}

func TestSeriesOfConstraints(t *testing.T) {
	table := func(table []float64, vars ...int32) model.Factor { return model.Factor{Vars: vars, Table: table} }
	same, differ, implies := []float64{1, 0, 0, 1}, []float64{0, 1, 1, 0}, []float64{1, 1, 0, 1}
	even, odd := []float64{1, 0, 0, 1, 0, 1, 1, 0}, []float64{0, 1, 1, 0, 1, 0, 0, 1}
	for name, c := range map[string]struct {
		fields  []float64
		factors []model.Factor
	}{
		"ring of equalities":   {[]float64{0.3, 0, 0.1}, []model.Factor{table(same, 0, 1), table(same, 1, 2), table(same, 2, 0)}},
		"ring of implications": {[]float64{0.3, 0, 0.1}, []model.Factor{table(implies, 0, 1), table(implies, 1, 2), table(implies, 2, 0)}},
		"odd ring":             {make([]float64, 3), []model.Factor{table(differ, 0, 1), table(differ, 1, 2), table(differ, 2, 0)}},
		"parities that agree":  {make([]float64, 6), []model.Factor{table(even, 0, 1, 2), table(odd, 0, 3, 4), table(even, 1, 3, 5), table(odd, 2, 4, 5)}},
		"parities that clash":  {make([]float64, 6), []model.Factor{table(even, 0, 1, 2), table(even, 0, 3, 4), table(even, 1, 3, 5), table(odd, 2, 4, 5)}},
		"z∅ is zero": {make([]float64, 6), []model.Factor{table([]float64{1, 0, 0, 0, 0, 0, 0, 1}, 0, 1, 2),
			table([]float64{0, 1, 1, 1, 1, 1, 1, 0}, 3, 4, 5), table(same, 0, 3), table(same, 1, 4), table(same, 2, 5)}},
		"no variables": {},
		"large factor on a tree": {[]float64{0.1, 0.2, 0.3, 0.4, 0.5}, []model.Factor{
			brute.Factor(rand.New(rand.NewPCG(1, 1)), []int32{0, 1, 2, 3}, 1, 0), brute.Factor(rand.New(rand.NewPCG(2, 2)), []int32{4, 1, 3}, 1, 0)}},
	} {
		m := &model.Model{NumVars: len(c.fields), Fields: c.fields, Factors: c.factors}
		x := seriesOf(t, m, Options{})
		takeTerms(t, x, -1)
		r, err := x.Result()
		if want := brute.LogZ(m); err != nil || !r.Exact || !testkit.Near(r.LogZ, want, 1e-9) {
			t.Errorf("%s: got %+v, %v, want ln Z = %v", name, r, err, want)
		}
	}
}

// The triplets of the large part have the weight 0, so a few updates of a large
// factorisation complete the series.
func TestCompleteSeriesOfUpdates(t *testing.T) {
	whole := sideBySide(gridModel(t, "3,theta=1"), gridModel(t, "9,beta=0.5"), gridModel(t, "2x3,theta=1"))
	want, err := LogZ(t.Context(), whole, Options{Method: Exact})
	if err != nil {
		t.Fatal(err)
	}
	x := seriesOf(t, whole, Options{})
	takeTerms(t, x, 128)
	if r, err := x.Result(); err != nil || !r.Exact || !testkit.Near(r.LogZ, want.LogZ, r.RoundingError) {
		t.Errorf("got %+v, %v, want ln Z = %v", r, err, want.LogZ)
	}
}

func TestSeriesPassesThroughNegativeSums(t *testing.T) {
	m := seriesModel(2824, 2, 0.3)
	x := seriesOf(t, m, Options{})
	first := takeTerms(t, x, 1)[0]
	if _, err := x.Result(); first.SumSign != -1 || !errors.Is(err, ErrNoEstimate) {
		t.Errorf("the first term is %+v, and the error %v", first, err)
	}
	takeTerms(t, x, -1)
	if r, err := x.Result(); err != nil || !r.Exact || !testkit.Near(r.LogZ, brute.LogZ(m), r.RoundingError) {
		t.Errorf("got %+v, %v, want ln Z = %v", r, err, brute.LogZ(m))
	}
}

func TestSeriesStartsWithPfaffian(t *testing.T) {
	for spec, complete := range map[string]bool{"12,theta=0.3": false, "12": true, "8,couplings=pm,beta=10": true} {
		m := gridModel(t, spec)
		want, err := LogZ(t.Context(), m, Options{Method: Pfaffian})
		if err != nil {
			t.Fatal(err)
		}
		x := seriesOf(t, m, Options{})
		if _, err := x.Result(); !errors.Is(err, ErrNoEstimate) {
			t.Errorf("%s: the empty sum gives %v", spec, err)
		}
		takeTerms(t, x, 1)
		r, err := x.Result()
		if err != nil || !testkit.Near(r.LogZ, want.LogZ, 1e-10) || r.Exact != complete || x.Complete() != complete {
			t.Errorf("%s: got %+v, %v, want ln Z = %v", spec, r, err, want.LogZ)
		}
	}
}

func TestLargeTermsComeFirst(t *testing.T) {
	var sizes []float64
	for _, term := range takeTerms(t, seriesOf(t, gridModel(t, "4,theta=0.5"), Options{}), -1)[1:] {
		sizes = append(sizes, math.Exp(term.LogAbs))
	}
	if share := engine.SumAbs(sizes[:100]) / engine.SumAbs(sizes); !(share > 0.9) {
		t.Errorf("the first 100 of %d terms have only %.2f of their size", len(sizes), share)
	}
}

func TestSeriesResumes(t *testing.T) {
	m := gridModel(t, "9,theta=0.5")
	want := takeTerms(t, seriesOf(t, m, Options{Threads: 1}), 40)
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	x := seriesOf(t, m, Options{Threads: 3})
	var got []Term
	for len(got) < len(want) {
		for term, err := range x.Terms(ended) {
			if err == nil && len(got) == 0 {
				got = append(got, term)
			} else if !errors.Is(err, context.Canceled) {
				t.Fatalf("got %v from an ended context", err)
			}
		}
		if r, err := x.Result(); err != nil || r.Exact || r.LogZ != got[len(got)-1].LogZ {
			t.Fatalf("after %d terms the result is %+v, %v", len(got), r, err)
		}
		got = append(got, takeTerms(t, x, 13)...)
	}
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got the terms %v, want %v", got, want)
	}
}

func TestSeriesNeedsFixedPoint(t *testing.T) {
	for _, o := range []bp.Options{{MaxSweeps: 1, NoFallback: true}, {Tolerance: 0.05}} {
		x := seriesOf(t, gridModel(t, "3,theta=1,beta=2"), Options{BP: o})
		takeTerms(t, x, -1)
		if r, err := x.Result(); err != nil || r.Exact || len(r.Warnings) == 0 || !x.Complete() {
			t.Errorf("%+v: got %+v, %v", o, r, err)
		}
	}
	// BP takes these spins for fixed, though both signs are likely.
	ring := &model.Model{NumVars: 3, Fields: []float64{1, 0, 0}, Edges: [][2]int32{{0, 1}, {1, 2}, {2, 0}}, Couplings: []float64{500, 500, 500}}
	x := seriesOf(t, ring, Options{})
	takeTerms(t, x, -1)
	if r, err := x.Result(); err != nil || r.Exact && !testkit.Near(r.LogZ, brute.LogZ(ring), 1e-9) {
		t.Errorf("a frozen ring gives %+v, %v", r, err)
	}
}

func TestTripletsNameTheCallersVariables(t *testing.T) {
	m, err := gridModel(t, "3x4,theta=1").Condition(model.Evidence{{Var: 0, State: 1}})
	if err != nil {
		t.Fatal(err)
	}
	var got [][2]int
	for _, triplet := range seriesOf(t, m, Options{}).Triplets() {
		got = append(got, [2]int{triplet.Vars[0], triplet.Part})
	}
	if want := [][2]int{{2, 0}, {5, 0}, {5, 1}, {6, 0}, {6, 1}, {7, 0}, {9, 0}, {10, 0}}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestSeriesRefusals(t *testing.T) {
	if _, err := NewSeries(t.Context(), gridModel(t, "4,theta=1,periodic"), Options{}); !errors.Is(err, orient.ErrNotPlanar) {
		t.Errorf("a torus gives %v", err)
	}
	m, rng := &model.Model{NumVars: 6}, rand.New(rand.NewPCG(1, 1))
	for _, vars := range [][]int32{{0, 1, 2, 3}, {0, 1, 4}, {2, 3, 5}} {
		m.Factors = append(m.Factors, brute.Factor(rng, vars, 1, 0))
	}
	if _, err := NewSeries(t.Context(), m, Options{}); err == nil || !strings.Contains(err.Error(), "[0 1 2 3]") {
		t.Errorf("a factor of four variables gives %v", err)
	}
	x := seriesOf(t, gridModel(t, "40,theta=1"), Options{MaxMemory: 1500000, Threads: 1})
	for _, err := range x.Terms(t.Context()) {
		if x.Count() > 1 || err != nil && !errors.Is(err, ErrMemory) {
			t.Fatalf("too little memory gives %d terms and %v", x.Count(), err)
		}
	}
}

// BenchmarkSeriesTerm reports the cost of the terms in their own order, and how
// many pair terms take as long as ordering and factoring z∅.
func BenchmarkSeriesTerm(b *testing.B) {
	for _, spec := range []string{"4x5,theta=0.5", "7,theta=0.1", "256,theta=0.1"} {
		b.Run(spec, func(b *testing.B) {
			m, opts := gridModel(b, spec), Options{Method: Pfaffian, Threads: 1}
			empty := math.Inf(1)
			for range 3 {
				r, err := LogZ(b.Context(), m, opts)
				if err != nil {
					b.Fatal(err)
				}
				empty = min(empty, (r.Times.Order + r.Times.Factor).Seconds())
			}
			x := seriesOf(b, m, opts)
			takeTerms(b, x, 2)
			var pairs, seconds float64
			for b.Loop() {
				start := time.Now()
				switch terms := takeTerms(b, x, 1); {
				case len(terms) == 0:
					x = seriesOf(b, m, opts)
				case len(terms[0].Psi) == 2 && terms[0].Sign != 0:
					pairs, seconds = pairs+1, seconds+time.Since(start).Seconds()
				}
			}
			b.ReportMetric(1e9*seconds/pairs, "ns/pair")
			b.ReportMetric(empty*pairs/seconds, "pairs/z∅")
		})
	}
}
