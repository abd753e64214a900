package planarz

import (
	"errors"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mathext"

	"github.com/planarz/planarz/internal/graph"
	"github.com/planarz/planarz/internal/testkit"
	"github.com/planarz/planarz/internal/testkit/brute"
	"github.com/planarz/planarz/internal/testkit/graphs"
	"github.com/planarz/planarz/model"
)

// packed returns a state as package brute takes it.
func packed(state []uint8) (bits uint64) {
	for v, x := range state {
		bits |= uint64(x) << v
	}
	return bits
}

// smallModel returns, by turns, any model and a planar one without fields, which every
// method must take.
func smallModel(seed uint64, rng *rand.Rand, scale float64) (m *model.Model, planar bool) {
	if seed%2 == 0 {
		return untidy(rng, scale), false
	}
	n, edges := graphs.Planar(4+rng.IntN(8), seed)
	return brute.Ising(rng, n, edges, scale, 0), true
}

func TestGroundAgainstBruteForce(t *testing.T) {
	eachSeed(t, 200, func(seed uint64, rng *rand.Rand) {
		m, planar := smallModel(seed, rng, []float64{0.01, 1, 40}[seed%3])
		best := math.Inf(-1)
		for state := range uint64(1) << m.NumVars {
			best = max(best, brute.LogWeight(m, state))
		}
		for _, name := range Methods(TaskGround) {
			r, err := Ground(t.Context(), m, Options{Method: name})
			switch {
			case name == Matching && !planar && declined(err):
			case math.IsInf(best, -1):
				if !errors.Is(err, ErrImpossible) && (name != Search || !errors.Is(err, ErrNoEstimate)) {
					t.Errorf("seed %d, %s: Z = 0 gave %v, %v", seed, name, r, err)
				}
			case err != nil:
				t.Errorf("seed %d, %s: %v", seed, name, err)
			case !testkit.Close(r.LogWeight, best, 1e-12) || !testkit.Close(brute.LogWeight(m, packed(r.State)), best, 1e-12) || r.Exact != (name != Search):
				t.Errorf("seed %d, %s: got %+v, want the log weight %v", seed, name, r, best)
			}
		}
	})
}

// The tables of this grid are shared between threads. As it cools, ln Z comes down
// to the log weight of its ground state.
func TestGroundOfAWideTree(t *testing.T) {
	m := gridModel(t, "17x18,beta=1000000,theta=0.5")
	r, err := Ground(t.Context(), m, Options{Method: Exact, Threads: 3})
	if want := treeLogZ(t, m); err != nil || !testkit.Close(r.LogWeight, want, 1e-12) {
		t.Errorf("got %v, %v, want %v", r, err, want)
	}
}

func TestMatchingUnderHardBonds(t *testing.T) {
	eachSeed(t, 40, func(seed uint64, rng *rand.Rand) {
		n, edges := graphs.Mesh(5, 6, seed)
		m := brute.Ising(rng, n, edges, 1, 0)
		forest, err := graph.Span(t.Context(), n, edges, graph.Indices(len(edges)))
		if err != nil {
			t.Fatal(err)
		}
		for _, e := range forest.Edge {
			if agree := float64(rng.IntN(2)); e > 0 && rng.IntN(3) == 0 {
				m.Factors = append(m.Factors, model.Factor{Vars: edges[e][:], Table: []float64{agree, 1 - agree, 1 - agree, agree}})
			}
		}
		want, treeErr := Ground(t.Context(), m, Options{Method: Exact})
		got, err := Ground(t.Context(), m, Options{Method: Matching})
		if err := errors.Join(treeErr, err); err != nil || !got.Exact || !testkit.Close(got.LogWeight, want.LogWeight, 1e-12) {
			t.Errorf("seed %d: got %+v, %v, want %+v", seed, got, err, want)
		}
	})
}

// chiSquared returns the chance of counts at least as far from those expected. Rare
// cells are pooled.
func chiSquared(counts, expected []float64) float64 {
	var sum, cells, seen, due float64
	for k := range counts {
		if seen, due = seen+counts[k], due+expected[k]; due >= 20 {
			sum, cells, seen, due = sum+(seen-due)*(seen-due)/due, cells+1, 0, 0
		}
	}
	sum += (seen - due) * (seen - due) / max(due, 5)
	return mathext.GammaIncRegComp(max(cells, 1)/2, sum/2)
}

func TestSamplesAgainstEnumeration(t *testing.T) {
	const count = 3000
	eachSeed(t, 18, func(seed uint64, rng *rand.Rand) {
		m, planar := smallModel(seed, rng, []float64{0.5, 1, 8}[seed%3])
		logZ, expected := brute.LogZ(m), make([]float64, 1<<m.NumVars)
		for state := range expected {
			expected[state] = count * math.Exp(brute.LogWeight(m, uint64(state))-logZ)
		}
		for _, name := range Methods(TaskSample) {
			r, err := Sample(t.Context(), m, count, seed, Options{Method: name})
			if name == Pfaffian && !planar && declined(err) || math.IsInf(logZ, -1) && errors.Is(err, ErrImpossible) {
				continue
			} else if err != nil {
				t.Fatalf("seed %d, %s: %v", seed, name, err)
			}
			counts := make([]float64, len(expected))
			for k, state := range r.States {
				counts[packed(state)]++
				if want := brute.LogWeight(m, packed(state)); !testkit.Close(r.LogWeights[k], want, 1e-12) {
					t.Fatalf("seed %d, %s: log weight %v, want %v", seed, name, r.LogWeights[k], want)
				}
			}
			if p := chiSquared(counts, expected); !testkit.Near(math.Log(p), 0, 12) {
				t.Errorf("seed %d, %s: the counts have a chance of %g", seed, name, p)
			}
		}
	})
}

// Two copies of a grid are too large to enumerate, and wide enough for the tree to work
// on plain numbers. The copies must be independent, and each edge have its correlation.
func TestSamplesOfComponents(t *testing.T) {
	const count = 1000
	grid := gridModel(t, "11,beta=1")
	m := sideBySide(grid, grid)
	m.Edges, m.Couplings = append(m.Edges, [2]int32{5, 5 + int32(grid.NumVars)}), append(m.Couplings, 0)
	want := mustMarginals(t, m, Options{Method: Exact}).Correlations
	for _, name := range Methods(TaskSample) {
		r, err := Sample(t.Context(), m, count, 3, Options{Method: name, Threads: 3})
		if err != nil {
			t.Fatal(name, err)
		}
		for e, ends := range m.Edges {
			mean := 0.0
			for _, state := range r.States {
				mean += (1 - 2*float64(state[ends[0]]^state[ends[1]])) / count
			}
			if !testkit.Near(mean, want[e], 4.5*math.Sqrt((1.01-want[e]*want[e])/count)) {
				t.Errorf("%s: edge %v has the correlation %v, want %v", name, ends, mean, want[e])
			}
		}
		few, _ := Sample(t.Context(), m, 3, 3, Options{Method: name, Threads: 1})
		other, _ := Sample(t.Context(), m, 3, 4, Options{Method: name})
		if !reflect.DeepEqual(few.States, r.States[:3]) || slices.Equal(other.States[0], r.States[0]) {
			t.Errorf("%s: the samples must depend on the seed, and not on the count or the threads", name)
		}
	}
}

func TestStatesRefusals(t *testing.T) {
	small, wide := gridModel(t, "3"), gridModel(t, "64,theta=0.1")
	impossible, _ := small.Condition(model.Evidence{{Var: 1, State: 0}, {Var: 1, State: 1}})
	for _, c := range []struct {
		m      *model.Model
		count  int
		method Method
		want   string
	}{
		{wide, 1, Auto, "no exact sampler: for the method "},
		{wide, 1, Exact, "width about 64"},
		{small, 0, Auto, "at least 1"},
		{small, math.MaxInt, Auto, "of memory"},
		{small, 1, BP, "gives no samples"},
		{impossible, 1, Auto, "Z = 0"},
		{nil, 1, Auto, "nil"},
	} {
		if _, err := Sample(t.Context(), c.m, c.count, 1, Options{Method: c.method}); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %q", err, c.want)
		}
	}
	if r, err := Ground(t.Context(), &model.Model{Offset: 2}, Options{}); err != nil || len(r.State) != 0 || r.LogWeight != 2 {
		t.Errorf("a model of no variables gave %v, %v", r, err)
	}
}

// Search knows nothing of planarity, and must find what the matching proves.
func TestSearchOnAGlass(t *testing.T) {
	m := gridModel(t, "32,seed=4")
	want, _ := Ground(t.Context(), m, Options{Method: Matching})
	got, err := Ground(t.Context(), m, Options{Method: Search})
	if err != nil || !testkit.Close(got.LogWeight, want.LogWeight, 1e-12) || got.Exact || len(got.Warnings) != 1 {
		t.Errorf("got %+v, %v, want %v", got, err, want.LogWeight)
	}
}

// No two neighbours may both be 1, so the best state of a wide grid is a chessboard.
// Beside it lie a narrow component, and a variable that is forced.
func TestSearchHeedsZeros(t *testing.T) {
	n, edges := graphs.Grid(36, 36)
	gas := &model.Model{NumVars: n, Offset: float64(n), Fields: slices.Repeat([]float64{1}, n)}
	for _, e := range edges {
		gas.Factors = append(gas.Factors, model.Factor{Vars: e[:], Table: []float64{1, 1, 1, 0}})
	}
	narrow, _ := gridModel(t, "5,theta=1").Condition(model.Evidence{{Var: 7, State: 1}})
	want, _ := Ground(t.Context(), narrow, Options{})
	got, err := Ground(t.Context(), sideBySide(narrow, gas), Options{})
	if err != nil || !testkit.Close(got.LogWeight, want.LogWeight+float64(n), 1e-12) || got.Exact || got.Method != Search {
		t.Errorf("got %+v, %v, want %v", got, err, want.LogWeight+float64(n))
	}
}
