package jtree

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/planarz/planarz/internal/testkit"
	"github.com/planarz/planarz/internal/testkit/brute"
	"github.com/planarz/planarz/internal/testkit/graphs"
	"github.com/planarz/planarz/model"
)

func analyze(t testing.TB, m *model.Model, lim Limits) *Plan {
	t.Helper()
	p, err := Analyze(t.Context(), m, lim)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func logZ(t testing.TB, m *model.Model, threads int) float64 {
	t.Helper()
	z, err := analyze(t, m, Limits{}).LogZ(t.Context(), threads)
	if err != nil {
		t.Fatal(err)
	}
	return z
}

func onGraph(n int, edges [][2]int32) *model.Model {
	return brute.Ising(rand.New(rand.NewPCG(1, 2)), n, edges, 1, 0.3)
}

// randomModel has repeated edges, zeros, constant factors and, at its coldest,
// couplings of 50 and entries of 1e±300.
func randomModel(rng *rand.Rand) *model.Model {
	n := rng.IntN(13)
	var edges [][2]int32
	for range rng.IntN(n*n/2 + 1) {
		edges = append(edges, [2]int32(brute.Scope(rng, n, 2)))
	}
	scale := []float64{1e-8, 1, 50}[rng.IntN(3)]
	m := brute.Ising(rng, n, edges, scale, scale)
	for range rng.IntN(6) {
		vars := brute.Scope(rng, n, rng.IntN(min(n, 11)+1))
		m.Factors = append(m.Factors, brute.Factor(rng, vars, 14*scale, 0.2*float64(rng.IntN(3))))
	}
	return m
}

func TestAgainstEnumeration(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	impossible := 0
	for trial := range 400 {
		m := randomModel(rng)
		want := brute.LogZ(m)
		if got := logZ(t, m, 1); !testkit.Close(got, want, 1e-12) {
			t.Fatalf("trial %d: ln Z = %v, want %v", trial, got, want)
		}
		r, err := analyze(t, m, Limits{Marginals: true}).Marginals(t.Context(), 1)
		if err != nil || !testkit.Close(r.LogZ, want, 1e-12) {
			t.Fatalf("trial %d: got %+v and %v, want ln Z = %v", trial, r, err, want)
		}
		if math.IsInf(want, -1) {
			impossible++
			continue
		}
		p := make([]float64, 1<<m.NumVars)
		for state := range p {
			p[state] = math.Exp(brute.LogWeight(m, uint64(state)) - want)
		}
		check := func(vars []int32, got []float64) {
			sums := make([]float64, len(got))
			for state, w := range p {
				i := 0
				for _, v := range vars {
					i = i<<1 | state>>v&1
				}
				sums[i] += w
			}
			for i := range sums {
				if !testkit.Close(got[i], sums[i], 1e-10) {
					t.Fatalf("trial %d: marginal of %v is %v, want %v", trial, vars, got, sums)
				}
			}
		}
		for v, p1 := range r.P1 {
			check([]int32{int32(v)}, []float64{1 - p1, p1})
		}
		for e := range m.Edges {
			check(m.Edges[e][:], r.Edges[e][:])
		}
		for f := range m.Factors {
			check(m.Factors[f].Vars, r.Factors[f])
		}
	}
	if impossible == 0 {
		t.Error("no trial had Z = 0")
	}
}

// On a complete graph with equal couplings Z is a sum over the magnetisation.
func TestTablesOfManyBlocks(t *testing.T) {
	const j, h = -0.3, 0.2
	m := onGraph(graphs.Complete(19))
	m.Offset = 0
	for e := range m.Couplings {
		m.Couplings[e] = j
	}
	for v := range m.Fields {
		m.Fields[v] = h
	}
	n, z, ways := float64(m.NumVars), 0.0, 1.0
	for up := 0.0; up <= n; up++ {
		sum := 2*up - n
		z += ways * math.Exp(j*(sum*sum-n)/2+h*sum)
		ways *= (n - up) / (up + 1)
	}
	if one, three := logZ(t, m, 1), logZ(t, m, 3); one != three || !testkit.Close(one, math.Log(z), 1e-13) {
		t.Errorf("ln Z = %v on one thread and %v on three, want %v", one, three, math.Log(z))
	}
}

// Only the last entry of each table is not zero, so only its last part knows that Z > 0.
func TestTablesWhoseFirstPartsAreZero(t *testing.T) {
	m := onGraph(graphs.Complete(19))
	for _, e := range m.Edges {
		m.Factors = append(m.Factors, model.Factor{Vars: e[:], Table: []float64{0, 0, 0, 2}})
	}
	if got, want := logZ(t, m, 2), brute.LogWeight(m, 1<<m.NumVars-1); !testkit.Close(got, want, 1e-13) {
		t.Errorf("ln Z = %v, want %v", got, want)
	}
}

// As the couplings grow, ever earlier steps go over to logarithms.
func TestBothDomains(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 8))
	for scale := 0.5; scale < 100; scale *= 1.5 {
		n, edges := graphs.Complete(14)
		m := brute.Ising(rng, n, edges, scale, scale)
		m.Factors = append(m.Factors, brute.Factor(rng, brute.Scope(rng, n, 4), scale, 0.3))
		want := brute.LogZ(m)
		r, err := analyze(t, m, Limits{Marginals: true}).Marginals(t.Context(), 1)
		if got := logZ(t, m, 1); err != nil || !testkit.Close(got, want, 1e-13) || !testkit.Close(r.LogZ, want, 1e-13) {
			t.Fatalf("scale %v: ln Z = %v and %+v (%v), want %v", scale, got, r, err, want)
		}
		for v, p1 := range brute.Marginals(m) {
			if !testkit.Close(r.P1[v], p1, 1e-11) {
				t.Errorf("scale %v: P(x%d = 1) = %v, want %v", scale, v, r.P1[v], p1)
			}
		}
	}
}

func TestWidthsWithAnyLabels(t *testing.T) {
	of := func(n int, edges [][2]int32) *model.Model { return onGraph(graphs.Shuffle(n, edges, 5)) }
	for name, c := range map[string]struct {
		m     *model.Model
		width int
	}{
		"grid":       {of(graphs.Grid(20, 20)), 22},
		"strip":      {of(graphs.Grid(12, 900)), 12},
		"triangular": {of(graphs.Triangular(18, 18)), 19},
		"torus":      {of(graphs.Torus(10, 10)), 22},
		"wheel":      {of(graphs.Wheel(20000)), 3},
		"apollonian": {of(graphs.Apollonian(20000, 1)), 3},
	} {
		if p := analyze(t, c.m, Limits{}); p.Width > c.width {
			t.Errorf("%s: width %d, want at most %d", name, p.Width, c.width)
		}
	}
}

func TestSweepCrossesAGridAtItsSide(t *testing.T) {
	g, _ := interactionGraph(onGraph(graphs.Shuffle(30*30, (model.Lattice{Rows: 30, Cols: 30}).Edges(), 5)))
	corner := search(g, 0, make([]int32, g.Len()), nil)[g.Len()-1]
	order, _ := sweep(t.Context(), g, corner, byLevel, reportWidth)
	if tree, err := eliminate(t.Context(), g, order); err != nil || tree.width != 30 {
		t.Errorf("width %d and error %v, want 30", tree.width, err)
	}
}

func TestLongChain(t *testing.T) {
	m := onGraph(graphs.Grid(1, 100000))
	m.Fields = nil
	want := m.Offset + math.Ln2
	for _, j := range m.Couplings {
		want += math.Log(2 * math.Cosh(j))
	}
	if got := logZ(t, m, 1); !testkit.Close(got, want, 1e-13) {
		t.Errorf("ln Z = %v, want %v", got, want)
	}
}

// A Bayesian network on a wide grid, observed in its first variable alone.
func TestBarrenFactorsCostNothing(t *testing.T) {
	const side = 60
	rng := rand.New(rand.NewPCG(5, 6))
	m := &model.Model{NumVars: side * side}
	for v := range int32(m.NumVars) {
		f := model.Factor{}
		if v%side > 0 {
			f.Vars = append(f.Vars, v-1)
		}
		if v >= side {
			f.Vars = append(f.Vars, v-side)
		}
		for range 1 << len(f.Vars) {
			p := rng.Float64()
			f.Table = append(f.Table, p, 1-p)
		}
		f.Vars = append(f.Vars, v)
		m.Factors = append(m.Factors, f)
	}
	m.Factors = append(m.Factors, model.Factor{Vars: []int32{0}, Table: []float64{0, 1}})
	if got, want := logZ(t, m, 1), math.Log(m.Factors[0].Table[1]); !testkit.Close(got, want, 1e-11) {
		t.Errorf("ln Z = %v, want %v", got, want)
	}
}

func TestRefusals(t *testing.T) {
	lattice := onGraph(graphs.Grid(200, 200))
	lattice.Lattice = &model.Lattice{Rows: 200, Cols: 200}
	lattice.Edges = lattice.Lattice.Edges()
	for name, c := range map[string]struct {
		m    *model.Model
		lim  Limits
		want string
	}{
		"lattice":   {lattice, Limits{}, "width about 200 and would need 2^204 bytes of memory"},
		"grid":      {onGraph(graphs.Grid(200, 200)), Limits{}, "width about 200"},
		"memory":    {onGraph(graphs.Grid(16, 16)), Limits{Bytes: 1 << 19}, "width 16"},
		"marginals": {onGraph(graphs.Grid(16, 16)), Limits{Bytes: 1 << 22, Marginals: true}, "width 16"},
		"time":      {onGraph(graphs.Grid(20, 20)), Limits{Seconds: 0.01}, "limit is 0.01 s"},
	} {
		_, err := Analyze(t.Context(), c.m, c.lim)
		if _, ok := errors.AsType[*TooWideError](err); !ok || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: got %v, want %q", name, err, c.want)
		}
	}
}

func TestOverflowIsAnError(t *testing.T) {
	m := onGraph(graphs.Grid(2, 2))
	m.Couplings[0] = math.MaxFloat64
	if _, err := analyze(t, m, Limits{}).LogZ(t.Context(), 1); !errors.Is(err, errRange) {
		t.Errorf("got %v, want %v", err, errRange)
	}
}

func TestCancellation(t *testing.T) {
	m := onGraph(graphs.Grid(18, 18))
	p := analyze(t, m, Limits{Marginals: true})
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, planErr := Analyze(ctx, m, Limits{})
	_, sumErr := p.LogZ(ctx, 1)
	_, marginalsErr := p.Marginals(ctx, 1)
	for _, err := range []error{planErr, sumErr, marginalsErr} {
		if !errors.Is(err, context.Canceled) {
			t.Errorf("got %v, want cancellation", err)
		}
	}
}

func TestHopelessDeadline(t *testing.T) {
	p := analyze(t, onGraph(graphs.Complete(39)), Limits{Bytes: 1 << 50})
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	if _, err := p.LogZ(ctx, 1); !errors.Is(err, context.DeadlineExceeded) || ctx.Err() != nil {
		t.Errorf("got %v, want a refusal before the deadline", err)
	}
}

func BenchmarkGrid20(b *testing.B) {
	m := onGraph(graphs.Grid(20, 20))
	for b.Loop() {
		logZ(b, m, 1)
	}
	b.ReportMetric(analyze(b, m, Limits{}).Seconds*1e9, "estimated-ns/op")
}
