package matching

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/planarz/planarz/internal/engine"
	"github.com/planarz/planarz/internal/method"
	"github.com/planarz/planarz/internal/sys/mem"
	"github.com/planarz/planarz/internal/testkit"
	"github.com/planarz/planarz/internal/testkit/brute"
	"github.com/planarz/planarz/internal/testkit/graphs"
	"github.com/planarz/planarz/model"
)

func problem(m *model.Model) method.Problem { return method.Problem{Model: m, Bill: &engine.Bill{}} }

func solve(t testing.TB, m *model.Model) *method.Result {
	t.Helper()
	r, err := Solve(t.Context(), problem(m), method.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func checkByEnumeration(t *testing.T, m *model.Model) {
	t.Helper()
	r, best, state := solve(t, m), math.Inf(-1), uint64(0)
	for x := range uint64(1) << m.NumVars {
		best = max(best, brute.LogWeight(m, x))
	}
	for v, s := range r.States[0] {
		state |= uint64(s) << v
	}
	if got := brute.LogWeight(m, state); !r.Exact || len(r.States[0]) != m.NumVars || !testkit.Near(got, best, 1e-12) || !testkit.Near(r.LogZ, best, 1e-12) {
		t.Fatalf("%+v: state of log weight %v in %+v, want %v", m, got, r, best)
	}
}

func TestSmallModelsAgainstEnumeration(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for seed := range uint64(600) {
		n, edges := graphs.Planar(1+rng.IntN(11), seed)
		edges = append(edges, edges[:rng.IntN(len(edges)+1)/2]...)
		m := brute.Ising(rng, n, edges, 1, 0)
		if m.Offset = 0.5; seed%2 == 0 { // ties and zeros
			for e, j := range m.Couplings {
				m.Couplings[e] = math.Round(j)
			}
		}
		checkByEnumeration(t, m)
	}
}

func TestLatticesWithFieldsOnTheRim(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for range 100 {
		l := model.Lattice{Rows: 1 + rng.IntN(3), Cols: 1 + rng.IntN(4)}
		m := brute.Ising(rng, l.Rows*l.Cols, l.Edges(), 1, 0)
		m.Lattice = &l
		checkByEnumeration(t, m)
		m.Fields = make([]float64, m.NumVars)
		for v := range m.Fields {
			if r, c := v/l.Cols, v%l.Cols; r != 1 || c == 0 || c == l.Cols-1 {
				m.Fields[v] = rng.NormFloat64()
			}
		}
		checkByEnumeration(t, m)
	}
}

// Each square adds couplings that the planted state follows but for the weakest, and no
// state does better on any square.
func TestPlantedState(t *testing.T) {
	const side = 60
	rng := rand.New(rand.NewPCG(3, 3))
	m, spins, want := &model.Model{NumVars: side * side}, make([]float64, side*side), 0.0
	for v := range spins {
		spins[v] = float64(2*rng.IntN(2) - 1)
	}
	for v := range int32(side * (side - 1)) {
		if v%side == side-1 {
			continue
		}
		corners, broken, weakest := [4]int32{v, v + 1, v + side + 1, v + side}, rng.IntN(4), 1+rng.IntN(3)
		for i, a := range corners {
			b, j := corners[(i+1)%4], float64(weakest+rng.IntN(2))
			if i == broken {
				j = -float64(weakest)
			}
			m.Edges, m.Couplings = append(m.Edges, [2]int32{a, b}), append(m.Couplings, j*spins[a]*spins[b])
			want += j
		}
	}
	if r := solve(t, m); r.LogZ != want || !r.Exact {
		t.Errorf("log weight %v, exact %v; want %v", r.LogZ, r.Exact, want)
	}
}

// A triangle of huge couplings that hangs on one spin must not change the rest, or be owned up to.
func TestCouplingsOfWildlyDifferentSizes(t *testing.T) {
	for _, c := range []struct {
		j     float64
		exact bool
	}{{1e290, true}, {-1e15, true}, {-1e-290, true}, {-1e290, false}} {
		m := brute.Grid(t, "grid:20,theta=0")
		want, n := solve(t, m), int32(m.NumVars)
		large := &model.Model{NumVars: m.NumVars + 2, Edges: append(m.Edges, [][2]int32{{0, n}, {n, n + 1}, {n + 1, 0}}...), Couplings: append(m.Couplings, c.j, c.j, c.j)}
		r := solve(t, large)
		if got := engine.LogWeight(m, r.States[0]); r.Exact != c.exact || c.exact && got != want.LogZ || c.exact == (len(r.Warnings) > 0) {
			t.Errorf("J = %g: exact %v, warnings %q, and the grid has %v of %v", c.j, r.Exact, r.Warnings, got, want.LogZ)
		}
	}
}

func TestRefusals(t *testing.T) {
	tables := &model.Model{NumVars: 2, Factors: []model.Factor{{Vars: []int32{0, 1}, Table: []float64{1, 0, 1, 1}}}}
	for _, m := range []*model.Model{brute.Grid(t, "grid:4,theta=1"), brute.Grid(t, "grid:9,theta=1"), brute.Grid(t, "grid:4,theta=0,periodic"), tables} {
		if _, err := Solve(t.Context(), problem(m), method.Options{}); !method.IsUnsuited(err) {
			t.Errorf("%d variables: error %v", m.NumVars, err)
		}
	}
	p := problem(brute.Grid(t, "grid:200,theta=0"))
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Solve(ctx, p, method.Options{}); !errors.Is(err, context.Canceled) {
		t.Errorf("cancelled: error %v", err)
	}
	p.Memory = 1 << 20
	if _, err := Solve(t.Context(), p, method.Options{}); !errors.Is(err, mem.ErrLimit) {
		t.Errorf("in 1 MB: error %v", err)
	}
}

func BenchmarkGround(b *testing.B) {
	for _, spec := range []string{"256", "512", "512,couplings=pm", "1024", "1024,couplings=pm"} {
		b.Run(spec, func(b *testing.B) {
			m := brute.Grid(b, "grid:"+spec+",theta=0")
			for b.Loop() {
				solve(b, m)
			}
		})
	}
}
