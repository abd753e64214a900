package planarz

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"github.com/planarz/planarz/internal/testkit"
	"github.com/planarz/planarz/internal/testkit/brute"
	"github.com/planarz/planarz/internal/testkit/graphs"
	"github.com/planarz/planarz/model"
)

func mustPlan(t *testing.T, m *model.Model, opts Options) *Plan {
	t.Helper()
	p, err := NewPlan(t.Context(), m, opts)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

// reweighted returns m with new weights on the same graph.
func reweighted(rng *rand.Rand, m *model.Model, h float64) *model.Model {
	out := brute.Ising(rng, m.NumVars, slices.Clone(m.Edges), 0.5, h)
	out.Lattice = m.Lattice
	for _, f := range m.Factors {
		out.Factors = append(out.Factors, brute.Factor(rng, f.Vars, 1, 0.1))
	}
	return out
}

func planGraphs(t *testing.T) map[string]*model.Model {
	rng := newRand(4)
	n, edges := graphs.Triangulation(40, 1)
	mesh := brute.Ising(rng, n, edges, 1, 0)
	repeated := cloneModel(mesh)
	repeated.Edges, repeated.Couplings = append(repeated.Edges, edges[3]), append(repeated.Couplings, 1)
	listed := gridModel(t, "5x6,periodic")
	listed.Lattice = nil
	slices.Reverse(listed.Edges)
	return map[string]*model.Model{"grid": gridModel(t, "9x7"), "torus": gridModel(t, "5,periodic"), "listed torus": listed,
		"mesh": mesh, "repeated edge": repeated, "tables": tabled(rng, 1, 0), "components": sideBySide(mesh, gridModel(t, "5"), mesh)}
}

func TestPlanGivesTheDigitsOfLogZ(t *testing.T) {
	for name, shape := range planGraphs(t) {
		for _, method := range coreMethods {
			rng, opts := newRand(1), Options{Method: method}
			p := mustPlan(t, shape, opts)
			for round, h := range []float64{0, 0.2, 0.2, 0, 0} {
				m := reweighted(rng, shape, h)
				want, wantErr := LogZ(t.Context(), m, opts)
				got, err := p.LogZ(t.Context(), m)
				if err != nil || wantErr != nil {
					if fmt.Sprint(err) != fmt.Sprint(wantErr) {
						t.Errorf("%s, %s, round %d: want %v, got %v", name, method, round, wantErr, err)
					}
				} else if got.LogZ != want.LogZ || got.Exact != want.Exact || got.Method != want.Method {
					t.Errorf("%s, %s, round %d: want %+v, got %+v", name, method, round, want, got)
				}
				clear(m.Edges) // the caller may reuse what it has lent
			}
		}
	}
}

// Zero couplings leave the graph, and the heaviest planar subgraph moves with the weights.
func TestPlanFollowsAGraphThatTheWeightsChange(t *testing.T) {
	shapes := planGraphs(t)
	n, edges := graphs.Complete(7)
	shapes["not planar"] = brute.Ising(newRand(1), n, edges, 1, 0)
	for name, shape := range shapes {
		for _, method := range coreMethods {
			rng, opts := newRand(2), Options{Method: method}
			p := mustPlan(t, shape, opts)
			for round, h := range []float64{0.3, 0, 0.3, 0} {
				m := reweighted(rng, shape, h)
				for range len(m.Couplings) * round / 4 {
					m.Couplings[rng.IntN(len(m.Couplings))] = 0
				}
				want, wantErr := LogZ(t.Context(), m, opts)
				got, err := p.LogZ(t.Context(), m)
				if fmt.Sprint(err) != fmt.Sprint(wantErr) || err == nil && (got.Exact != want.Exact || got.Method != want.Method ||
					!testkit.Near(got.LogZ, want.LogZ, map[bool]float64{true: 1e-12}[h == 0])) {
					t.Errorf("%s, %s, round %d: want %+v, %v, got %+v, %v", name, method, round, want, wantErr, got, err)
				}
			}
		}
	}
}

func TestPlanAnalysesOnce(t *testing.T) {
	n, edges := graphs.Triangulation(3000, 1)
	listed := gridModel(t, "64")
	listed.Lattice = nil
	slices.Reverse(listed.Edges)
	for name, m := range map[string]*model.Model{"grid": gridModel(t, "64"), "listed grid": listed, "mesh": brute.Ising(newRand(1), n, edges, 0.3, 0)} {
		p := mustPlan(t, m, Options{Threads: 1})
		var before, after runtime.MemStats
		var r *Result
		for round := range 3 {
			m.Couplings[round] = 0
			runtime.ReadMemStats(&before)
			var err error
			if r, err = p.LogZ(t.Context(), m); err != nil {
				t.Fatal(err)
			}
			runtime.ReadMemStats(&after)
		}
		if bytes := after.TotalAlloc - before.TotalAlloc; bytes > 16<<10 || r.Times.Embed+r.Times.Order > 0 {
			t.Errorf("%s: the third call allocated %d bytes, with the times %+v", name, bytes, r.Times)
		}
		if want := mustLogZ(t, m, Options{}); !testkit.Near(r.LogZ, want.LogZ, r.RoundingError) {
			t.Errorf("%s: want %+v, got %+v", name, want, r)
		}
	}
}

func TestPlanSurvivesErrors(t *testing.T) {
	n, edges := graphs.Triangulation(300, 2)
	m := brute.Ising(newRand(1), n, edges, 0.3, 0.1)
	opts := Options{Method: Pfaffian2, Threads: 1}
	p, want := mustPlan(t, m, opts), mustLogZ(t, m, opts)
	rewired, grown, short := cloneModel(m), cloneModel(m), cloneModel(m)
	rewired.Edges[0], rewired.Edges[1] = m.Edges[1], m.Edges[0]
	grown.Factors, short.Couplings = []model.Factor{{Vars: []int32{0}, Table: []float64{1, 2}}}, nil
	for k, bad := range []*model.Model{nil, rewired, grown, short} {
		if r, err := p.LogZ(t.Context(), bad); err == nil {
			t.Errorf("bad model %d gives %+v", k, r)
		}
	}
	for checks := int64(0); ; checks += 1 + checks/8 {
		lent := cloneModel(m)
		r, err := p.LogZ(testkit.EndingAfter(t.Context(), checks), lent)
		if clear(lent.Edges); errors.Is(err, context.Canceled) {
			continue
		}
		if err != nil || r.LogZ != want.LogZ || checks == 0 {
			t.Errorf("after %d checks of the context: want %+v, got %+v, %v", checks, want, r, err)
		}
		break
	}
}
