package planarz

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/planarz/planarz/internal/engine/reduce"
	"github.com/planarz/planarz/internal/testkit"
	"github.com/planarz/planarz/internal/testkit/graphs"
	"github.com/planarz/planarz/model"
)

// shuffledModel gives a graph shuffled labels and random couplings.
func shuffledModel(rng *rand.Rand, n int, edges [][2]int32) *model.Model {
	n, edges = graphs.Shuffle(n, edges, rng.Uint64())
	m := &model.Model{NumVars: n, Edges: edges}
	for range edges {
		m.Couplings = append(m.Couplings, rng.NormFloat64()/2)
	}
	return m
}

func TestAShuffledGridIsALattice(t *testing.T) {
	eachSeed(t, 8, func(seed uint64, rng *rand.Rand) {
		n, edges := graphs.Grid(3+int(seed%4), 90)
		m := shuffledModel(rng, n, edges)
		for range n {
			m.Fields = append(m.Fields, rng.NormFloat64())
		}
		plan := mustPlan(t, m, Options{Method: Exact})
		if r, err := plan.LogZ(t.Context(), m); err != nil || r.LogZ != mustLogZ(t, m, Options{Method: Exact}).LogZ {
			t.Errorf("the plan gives %+v, %v", r, err)
		}
		if seed >= 4 { // a forced variable shifts the names of the others
			m.Factors = []model.Factor{{Vars: []int32{int32(n)}, Table: []float64{0, 1}}}
			m.NumVars, m.Fields = n+1, append(m.Fields, 0.5)
		}
		if r, err := reduce.Simplify(t.Context(), m, 1); err != nil || r.Model.Lattice == nil {
			t.Fatalf("no lattice: %v", err)
		}
		hidden := cloneModel(m) // by a free variable
		hidden.NumVars, hidden.Fields = m.NumVars+1, append(hidden.Fields, 0)
		got, want := mustMarginals(t, m, Options{Method: Exact}), mustMarginals(t, hidden, Options{Method: Exact})
		if !testkit.AllNear(got.P1, want.P1[:m.NumVars], 1e-11) || !testkit.AllNear(got.Correlations, want.Correlations, 1e-11) {
			t.Error("the marginals differ")
		}
	})
}

func TestANearGridIsNoLattice(t *testing.T) {
	eachSeed(t, 60, func(seed uint64, rng *rand.Rand) {
		n, edges := graphs.Grid(5, 60)
		m := shuffledModel(rng, n, edges)
		if a, b := &m.Edges[0], &m.Edges[1]; seed%2 == 0 {
			*a = *b
		} else if a[0] != b[1] && a[1] != b[0] {
			a[1], b[1] = b[1], a[1] // which keeps every degree
		}
		if got, want := mustLogZ(t, m, Options{Method: Exact}).LogZ, treeLogZ(t, sideBySide(m, &model.Model{NumVars: 1})); !testkit.Near(got+math.Ln2, want, 1e-9) {
			t.Errorf("ln Z = %v, and %v with a free variable", got, want)
		}
	})
}

func TestSpinsSplitAlongTheCutsKeepLogZ(t *testing.T) {
	eachSeed(t, 24, func(seed uint64, rng *rand.Rand) {
		n, edges := graphs.Mesh(9, 60, seed)
		switch seed % 4 {
		case 1:
			n, edges = graphs.Triangulation(250, seed)
		case 2:
			n, edges = graphs.Planar(300, seed)
		case 3: // with whole regions that lie on no loop
			for range 100 {
				n, edges = n+1, append(edges, [2]int32{int32(n - 1), int32(n)})
			}
			n += 20
		}
		m := shuffledModel(rng, n, edges)
		got := mustLogZ(t, m, Options{Method: Pfaffian, Threads: 1}).LogZ
		if want := treeLogZ(t, m); !testkit.Near(got, want, 1e-9) || got != mustLogZ(t, m, Options{Method: Pfaffian, Threads: 3}).LogZ {
			t.Errorf("ln Z = %v, want %v on any threads", got, want)
		}
	})
}
