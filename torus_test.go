package planarz

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/planarz/planarz/internal/testkit"
	"github.com/planarz/planarz/internal/testkit/graphs"
	"github.com/planarz/planarz/model"
)

// glass puts normal couplings of deviation beta on a graph.
func glass(n int, edges [][2]int32, beta float64, seed uint64) *model.Model {
	m, rng := &model.Model{NumVars: n, Edges: edges}, newRand(seed)
	for range edges {
		m.Couplings = append(m.Couplings, beta*rng.NormFloat64())
	}
	return m
}

// shuffledTorus is a glass on a lattice of graphs.Wrapped, less a share of its bonds.
func shuffledTorus(degree, rows, cols, twist int, missing, beta float64, seed uint64) *model.Model {
	n, edges := graphs.Wrapped(degree, rows, cols, twist)
	n, edges = graphs.Shuffle(n, graphs.Dilute(edges, missing, seed), seed)
	return glass(n, edges, beta, seed)
}

// harden turns every step-th coupling of m into a table that the state of all ones satisfies.
func harden(m *model.Model, step int) {
	for e := 0; e < len(m.Edges); e += step {
		m.Factors, m.Couplings[e] = append(m.Factors, model.Factor{Vars: m.Edges[e][:], Table: []float64{2, 0, 0, 2}}), 0
	}
}

func wantExactPfaffian(t *testing.T, name string, m *model.Model, o Options) {
	t.Helper()
	o.Method = Pfaffian
	if r, want := mustLogZ(t, m, o), treeLogZ(t, m); !r.Exact || !testkit.Near(r.LogZ, want, 1e-8) {
		t.Errorf("%s: ln Z is %v, exact %v; want %v", name, r.LogZ, r.Exact, want)
	}
}

func wantTreeCorrelations(t *testing.T, name string, m *model.Model) {
	t.Helper()
	got, want := mustMarginals(t, m, Options{Method: Pfaffian}), mustMarginals(t, m, Options{Method: Exact})
	if gap := testkit.MaxGap(got.Correlations, want.Correlations); !got.Exact || gap > 1e-8 {
		t.Errorf("%s: the correlations are off by %v, exact %v", name, gap, got.Exact)
	}
}

func TestAnyTorusIsExact(t *testing.T) {
	for seed := range uint64(60) {
		degree, cols := []int{3, 4, 6}[seed%3], 4+2*int(seed%7)
		m := shuffledTorus(degree, 4+2*int(seed%2), cols, int(seed/6%2*2), float64(seed%5)/10, []float64{0.4, 1, 1, 6}[seed/2%4], seed)
		if seed%8 == 7 {
			harden(m, 9)
		}
		name := fmt.Sprint("seed ", seed)
		if wantExactPfaffian(t, name, m, Options{DensePfaffian: seed%11 == 0}); cols < 10 {
			wantTreeCorrelations(t, name, m)
		}
	}
	wantExactPfaffian(t, "long", shuffledTorus(6, 4, 200, 1, 0.05, 1, 1), Options{})
	n, edges := graphs.Complete(7)
	wantExactPfaffian(t, "K7", glass(n, edges, 1, 1), Options{})
}

func TestToriAreExactAsComponents(t *testing.T) {
	parts := []*model.Model{shuffledTorus(6, 20, 20, 0, 0.2, 1, 1), shuffledTorus(4, 20, 24, 0, 0, 1, 2), gridModel(t, "5,theta=0.3")}
	want := 0.0
	for _, part := range parts {
		want += mustLogZ(t, part, Options{}).LogZ
	}
	if r := mustLogZ(t, sideBySide(parts...), Options{}); !r.Exact || !testkit.Near(r.LogZ, want, 1e-8) {
		t.Errorf("ln Z is %v, exact %v; want %v", r.LogZ, r.Exact, want)
	}
}

func TestHigherGenusIsNotCalledExact(t *testing.T) {
	n, edges := graphs.Wrapped(4, 8, 8, 0)
	if r := mustLogZ(t, glass(n, append(edges, [2]int32{0, 36}), 1, 1), Options{Method: Pfaffian}); r.Exact {
		t.Error("a torus with a long edge is called exact")
	}
}

func TestShuffledSquareTorusIsALattice(t *testing.T) {
	for _, sides := range [][2]int{{5, 60}, {60, 5}, {16, 17}} {
		m := shuffledTorus(4, sides[0], sides[1], 0, 0, 1, 1)
		p, err := NewPlan(t.Context(), m, Options{})
		if err != nil || p.grid == nil || p.grid.Lattice.Rows != min(sides[0], sides[1]) {
			t.Errorf("%v is not recognised: %v", sides, err)
		}
	}
	wantExactPfaffian(t, "square", shuffledTorus(4, 5, 60, 0, 0, 1, 1), Options{})
	wantExactPfaffian(t, "helical", shuffledTorus(4, 60, 5, 1, 0, 1, 1), Options{})
}

func TestLongTorusIsExactAndLinear(t *testing.T) {
	for _, spec := range []string{"5x70", "70x5", "3x50", "61x6,beta=0.3", "4x48,couplings=pm,beta=8", "48x4,beta=8", "6x50,couplings=uniform,beta=0.44068679350977147"} {
		m := gridModel(t, spec+",periodic")
		wantExactPfaffian(t, spec, m, Options{})
		wantTreeCorrelations(t, spec, m)
	}
	for _, form := range []string{"16x%d,periodic", "%dx16,periodic"} {
		flops := func(length int) float64 {
			return mustLogZ(t, gridModel(t, fmt.Sprintf(form, length)), Options{Method: Pfaffian}).Flops
		}
		if ratio := flops(2000) / flops(500); !(ratio < 4.5) {
			t.Errorf("%s: four times the length takes %v times the flops", form, ratio)
		}
	}
}

// twists returns ln Z of a torus under each boundary condition, by the junction tree.
func twists(t *testing.T, m *model.Model) (logZ []float64) {
	l := *m.Lattice
	for twist := range 4 {
		own := *m
		own.Couplings = slices.Clone(m.Couplings)
		seams := own.Couplings[l.NumEdges()-l.Rows-l.Cols:]
		for k := range seams {
			if k < l.Rows && twist&1 != 0 || k >= l.Rows && twist&2 != 0 {
				seams[k] = -seams[k]
			}
		}
		logZ = append(logZ, treeLogZ(t, &own))
	}
	return logZ
}

func TestBoundaries(t *testing.T) {
	near := func(a, b float64) bool { return testkit.Near(a, b, 1e-8) }
	for _, spec := range []string{"3x4", "7x6", "6x7,beta=12", "6,couplings=uniform,beta=30", "5x50", "50x5", "44x4,couplings=uniform,beta=3", "4x44,couplings=pm,beta=6"} {
		m := gridModel(t, spec+",periodic")
		want := twists(t, m)
		if r := mustLogZ(t, m, Options{Boundaries: true}); !slices.EqualFunc(r.Boundaries, want, near) || r.Boundaries[0] != r.LogZ || len(r.Warnings) > 0 {
			t.Errorf("%s: got %v %v, want %v", spec, r.Boundaries, r.Warnings, want)
		}
		if r, err := LogZ(t.Context(), m, Options{Boundaries: true, Precision: 106}); err == nil {
			if !slices.EqualFunc(r.Boundaries, want, func(a, b float64) bool { return math.IsNaN(a) || near(a, b) }) {
				t.Errorf("%s in 106 bits: got %v, want %v", spec, r.Boundaries, want)
			}
		} else if !errors.Is(err, ErrNoEstimate) {
			t.Errorf("%s in 106 bits: %v", spec, err)
		}
		if m.NumVars > 25 && m.Lattice.Cols > 4 && m.Lattice.Rows > 4 { // thinner ones have other drawings too
			turned := &model.Model{NumVars: m.NumVars, Couplings: m.Couplings}
			names := newRand(1).Perm(m.NumVars)
			for _, e := range m.Edges {
				turned.Edges = append(turned.Edges, [2]int32{int32(names[e[0]]), int32(names[e[1]])})
			}
			got := mustLogZ(t, turned, Options{Boundaries: true}).Boundaries
			if !slices.EqualFunc(slices.Sorted(slices.Values(got)), slices.Sorted(slices.Values(want)), near) {
				t.Errorf("%s, shuffled: got %v, want %v in some order", spec, got, want)
			}
		}
	}
	cold := mustLogZ(t, gridModel(t, "6,couplings=uniform,beta=30,periodic"), Options{Boundaries: true, Precision: 53})
	if !math.IsNaN(cold.Boundaries[1]) || math.IsNaN(cold.Boundaries[0]) || len(cold.Warnings) != 1 {
		t.Errorf("53 bits give %v, %q", cold.Boundaries, cold.Warnings)
	}
	for _, spec := range []string{"6", "6,periodic,theta=0.1"} {
		if r := mustLogZ(t, gridModel(t, spec), Options{Boundaries: true}); r.Boundaries != nil || len(r.Warnings) == 0 {
			t.Errorf("%s has the boundaries %v", spec, r.Boundaries)
		}
	}
}

func TestThermoOfTori(t *testing.T) {
	for _, m := range []*model.Model{gridModel(t, "4x44,beta=3,periodic"), shuffledTorus(6, 5, 6, 1, 0.1, 2, 1)} {
		got, want := mustLogZ(t, m, Options{Method: Pfaffian, Thermo: true}).Thermo, mustLogZ(t, m, Options{Method: Exact, Thermo: true}).Thermo
		if got == nil || !testkit.Near(got.SpecificHeat, want.SpecificHeat, got.SpecificHeatError+want.SpecificHeatError) {
			t.Errorf("got %+v, want %+v", got, want)
		}
	}
}
