package reduce

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/planarz/planarz/internal/testkit"
	"github.com/planarz/planarz/internal/testkit/brute"
	"github.com/planarz/planarz/internal/testkit/graphs"
	"github.com/planarz/planarz/model"
)

// randomModel draws entries from a small set, so that zeros, ignored variables
// and exact cancellations are all common.
func randomModel(seed uint64) *model.Model {
	rng := rand.New(rand.NewPCG(seed, 0))
	n := 2 + rng.IntN(8)
	m := &model.Model{NumVars: n, Offset: rng.NormFloat64()}
	if rng.IntN(2) == 0 {
		for range n {
			m.Fields = append(m.Fields, float64(rng.IntN(3)-1))
		}
	}
	for range rng.IntN(2 * n) {
		p := rng.Perm(n)
		m.Edges = append(m.Edges, [2]int32{int32(p[0]), int32(p[1])})
		m.Couplings = append(m.Couplings, float64(rng.IntN(5)-2)/2)
	}
	for range rng.IntN(n) {
		var f model.Factor
		for _, v := range rng.Perm(n)[:rng.IntN(min(n, 4)+1)] {
			f.Vars = append(f.Vars, int32(v))
		}
		scale := []float64{1, 1, 1e300, 1e-300}[rng.IntN(4)]
		for range 1 << len(f.Vars) {
			f.Table = append(f.Table, scale*[]float64{0, 1, 1, 1, 2.5}[rng.IntN(5)])
		}
		m.Factors = append(m.Factors, f)
	}
	return m
}

func simplify(tb testing.TB, m *model.Model) *Reduced {
	tb.Helper()
	r, err := Simplify(tb.Context(), m, 1)
	if err != nil {
		tb.Fatal(err)
	}
	return r
}

func TestSimplifyKeepsTheDistribution(t *testing.T) {
	for seed := range uint64(5000) {
		m := randomModel(seed)
		r := simplify(t, m)
		if !reflect.DeepEqual(m, randomModel(seed)) {
			t.Fatalf("seed %d: the input changed", seed)
		}
		want, got := brute.LogZ(m), brute.LogZ(r.Model)
		if r.Zero {
			got = math.Inf(-1)
		}
		if !testkit.Near(got, want, 1e-11) {
			t.Fatalf("seed %d: ln Z = %v, want %v", seed, got, want)
		}
		if fault := irregularity(r.Model); fault != "" {
			t.Fatalf("seed %d: %s in %+v", seed, fault, r.Model)
		}
		reduced := append([]float64{1, 0}, brute.Marginals(r.Model)...) // shifted past Fixed1 and Fixed0
		for v, p := range brute.Marginals(m) {
			i := int32(v)
			if r.Var != nil {
				i = r.Var[v]
			}
			if !testkit.Near(reduced[i+2], p, 1e-11) {
				t.Fatalf("seed %d: variable %d has marginal %v, want %v", seed, v, reduced[i+2], p)
			}
		}
	}
}

func allZero(xs []float64) bool { return testkit.AllNear(xs, make([]float64, len(xs)), 0) }

// irregularity names a promise of Simplify that m breaks.
func irregularity(m *model.Model) string {
	if err := m.Validate(); err != nil {
		return err.Error()
	}
	if slices.Contains(m.Couplings, 0) || m.Fields != nil && allZero(m.Fields) {
		return "a zero term"
	}
	var scopes []table
	for _, e := range m.Edges {
		scopes = append(scopes, table{vars: []int32{e[0], e[1]}})
	}
	for _, f := range m.Factors {
		if len(f.Vars) < 2 || len(f.Vars) == 2 && !slices.Contains(f.Table, 0) || slices.Max(f.Table) != 1 {
			return "a compact or unscaled table"
		}
		for k := range f.Vars {
			var halves [2][]float64
			for x, w := range f.Table {
				halves[x>>k&1] = append(halves[x>>k&1], w)
			}
			if allZero(halves[0]) || allZero(halves[1]) || slices.Equal(halves[0], halves[1]) {
				return "a forced or ignored variable"
			}
		}
		scopes = append(scopes, table{vars: f.Vars})
	}
	for i := range scopes {
		for j := range scopes {
			if i != j && scopes[i].covers(scopes[j].vars) {
				return "a nested scope"
			}
		}
	}
	return ""
}

// Each link forces the next only after two of its tables have been merged.
func TestSimplifyFollowsAChainOfMerges(t *testing.T) {
	const links = 20000
	m := &model.Model{NumVars: 2*links + 2}
	for v := int32(2 * links); v > 0; v -= 2 {
		m.Factors = append(m.Factors,
			model.Factor{Vars: []int32{v - 2, v, v + 1}, Table: []float64{1, 1, 1, 1, 1, 0, 0, 2}},
			model.Factor{Vars: []int32{v - 1, v, v + 1}, Table: []float64{1, 1, 1, 1, 0, 1, 1, 1}})
	}
	m.Factors = append(m.Factors, model.Factor{Vars: []int32{0, 1}, Table: []float64{0, 0, 0, 1}})
	r := simplify(t, m)
	if r.Model.NumVars != 0 || !testkit.Near(r.Model.Offset, links*math.Ln2, 1e-11) {
		t.Errorf("%d variables and ln Z = %v remain", r.Model.NumVars, r.Model.Offset)
	}
}

func TestSimplifyWithHugeCouplings(t *testing.T) {
	m := &model.Model{
		NumVars: 3, Fields: []float64{600, -600, 0}, Edges: [][2]int32{{0, 1}}, Couplings: []float64{500},
		Factors: []model.Factor{{Vars: []int32{0, 1, 2}, Table: []float64{1, 2, 3, 4, 5, 6, 7, 8}}},
	}
	if got, want := brute.LogZ(simplify(t, m).Model), 700+math.Log(11); !testkit.Near(got, want, 1e-11) {
		t.Errorf("ln Z = %v, want %v", got, want)
	}
	m.Couplings[0] = 5000
	if _, err := Simplify(t.Context(), m, 1); err == nil || !strings.Contains(err.Error(), "variables [0 1 2]") {
		t.Errorf("error %v does not name the factor", err)
	}
}

func TestSimplifyKeepsALattice(t *testing.T) {
	m, err := model.Grid{Rows: 3, Cols: 4, Beta: 1}.Generate(t.Context(), 1)
	if err != nil {
		t.Fatal(err)
	}
	if simplify(t, m).Model != m {
		t.Error("a plain lattice was copied")
	}
	m.Factors = []model.Factor{{Vars: []int32{5}, Table: []float64{1, 2}}}
	if simplify(t, m).Model.Lattice == nil {
		t.Error("a field cost the lattice")
	}
	m.Factors[0].Table[0] = 0
	if r := simplify(t, m); r.Model.Lattice != nil || r.Var[5] != Fixed1 {
		t.Errorf("after fixing a variable: %+v", r)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Simplify(ctx, m, 1); !errors.Is(err, context.Canceled) {
		t.Errorf("after cancelling: %v", err)
	}
}

func TestSimplifyFindsALattice(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for shape := range 2 * 3 * 3 {
		g := model.Grid{Rows: 3 + shape%3, Cols: 3 + shape/3%3, Periodic: shape >= 9, Beta: 1, Theta: 1}
		want, err := g.Generate(t.Context(), 1)
		if err != nil {
			t.Fatal(err)
		}
		m := &model.Model{NumVars: want.NumVars, Fields: want.Fields}
		for _, e := range rng.Perm(len(want.Edges)) {
			k := rng.IntN(2)
			m.Edges = append(m.Edges, [2]int32{want.Edges[e][k], want.Edges[e][1-k]})
			m.Couplings = append(m.Couplings, want.Couplings[e])
		}
		if got := simplify(t, m).Model; !reflect.DeepEqual(got, want) {
			t.Errorf("%v: got %+v", g, got)
		}
		m.Edges[0] = [2]int32{int32(g.Cols - 1), int32(g.Cols)} // from the end of a row to the start of the next
		if simplify(t, m).Model.Lattice != nil {
			t.Errorf("%v: a moved edge went unseen", g)
		}
	}
}

// The lattice shows only once the repeat is merged, in the last pass.
func TestAStoppedSimplifyReturnsNoModel(t *testing.T) {
	l := model.Lattice{Rows: 4, Cols: 5}
	edges := append(l.Edges(), l.Edges()[3])
	m := &model.Model{NumVars: l.Rows * l.Cols, Edges: edges, Couplings: slices.Repeat([]float64{1}, len(edges))}
	for looks := int64(0); ; looks++ {
		r, err := Simplify(testkit.EndingAfter(t.Context(), looks), m, 1)
		if errors.Is(err, context.Canceled) {
			continue
		}
		if err != nil || r.Model.Lattice == nil {
			t.Errorf("after %d looks: got no lattice, and %v", looks, err)
		}
		return
	}
}

func TestFillTorusKeepsEveryWeight(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	for _, shape := range [][2]int{{3, 3}, {3, 4}, {4, 3}} {
		n, edges := graphs.Torus(shape[0], shape[1])
		m := brute.Ising(rng, n, edges[2:], 1, 1)
		torus, place := FillTorus(m)
		if err := torus.Validate(); err != nil || *torus.Lattice != (model.Lattice{Rows: shape[0], Cols: shape[1], Periodic: true}) {
			t.Fatalf("%v: got %+v, %v", shape, torus, err)
		}
		if got, want := brute.LogZ(torus), brute.LogZ(m); !testkit.Near(got, want, 1e-12) {
			t.Errorf("%v: ln Z = %v, want %v", shape, got, want)
		}
		for e, at := range place {
			if torus.Couplings[at] != m.Couplings[e] {
				t.Errorf("%v: edge %d is not at %d", shape, e, at)
			}
		}
		for name, edge := range map[string][2]int32{"a repeated edge": m.Edges[1], "a diagonal": {0, int32(shape[1] + 1)}} {
			m.Edges[0] = edge
			if torus, _ := FillTorus(m); torus != nil {
				t.Errorf("%v: %s went unseen", shape, name)
			}
		}
	}
}

func TestComponents(t *testing.T) {
	for seed := range uint64(2000) {
		m := randomModel(seed)
		logZ, marginals := m.Offset, brute.Marginals(m)
		for _, c := range Components(m) {
			if err := c.Model.Validate(); err != nil || len(Components(c.Model)) != 1 {
				t.Fatalf("seed %d: part %v is invalid (%v) or not connected", seed, c.Vars, err)
			}
			logZ += brute.LogZ(c.Model)
			for i, p := range brute.Marginals(c.Model) {
				if marginals != nil && !testkit.Near(p, marginals[c.Vars[i]], 1e-11) {
					t.Fatalf("seed %d: variable %d has marginal %v, want %v", seed, c.Vars[i], p, marginals[c.Vars[i]])
				}
			}
		}
		if want := brute.LogZ(m); !testkit.Near(logZ, want, 1e-11) {
			t.Fatalf("seed %d: ln Z = %v, want %v", seed, logZ, want)
		}
	}
	if got := len(Components(&model.Model{NumVars: 5, Edges: [][2]int32{{4, 1}}, Couplings: []float64{1}})); got != 4 {
		t.Errorf("%d components, want 4", got)
	}
}

func TestFieldFree(t *testing.T) {
	m := &model.Model{
		NumVars: 3, Fields: make([]float64, 3), Edges: [][2]int32{{2, 0}}, Couplings: []float64{0.3},
		Factors: []model.Factor{
			{Vars: []int32{0, 1, 2}, Table: []float64{1, 0, 3, 7, 7, 3, 0, 1}},
			{Vars: []int32{1, 0}, Table: []float64{0.1, 0.7, 0.7, 0.1}},
		},
	}
	if !FieldFree(m) || !FieldFree(simplify(t, m).Model) {
		t.Error("a symmetric model has fields")
	}
	if m.Fields[1] = 1e-300; FieldFree(m) {
		t.Error("a field went unseen")
	}
	if m.Fields, m.Factors[0].Table[3] = nil, 6; FieldFree(m) {
		t.Error("an asymmetric table went unseen")
	}
}

func BenchmarkMillionSpins(b *testing.B) {
	n, edges := graphs.Grid(1024, 1024)
	n, edges = graphs.Shuffle(n, edges, 1)
	m := &model.Model{NumVars: n, Edges: edges, Couplings: slices.Repeat([]float64{1}, len(edges))}
	b.Run("Simplify", func(b *testing.B) {
		for b.Loop() {
			simplify(b, m)
		}
	})
	for name, m := range map[string]*model.Model{"Connected": m, "Isolated": {NumVars: n}} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				Components(m)
			}
		})
	}
}
