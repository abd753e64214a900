package sweeps

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/planarz/planarz/internal/testkit"
	"github.com/planarz/planarz/internal/testkit/brute"
	"github.com/planarz/planarz/internal/testkit/graphs"
	"github.com/planarz/planarz/kernel"
	"github.com/planarz/planarz/model"
)

func grid(rows, cols int, j, h float64) *model.Model {
	l := &model.Lattice{Rows: rows, Cols: cols}
	m := brute.Ising(rand.New(rand.NewPCG(1, 2)), rows*cols, l.Edges(), j, h)
	m.Lattice = l
	return m
}

var plain = Options{Tolerance: 1e-11, MaxSweeps: 1000, MaxWork: 1000, Threads: 1, Kernel: kernel.Available()[0]}

func mustRun(t *testing.T, m *model.Model, opts Options) *State {
	t.Helper()
	s, err := Run(context.Background(), m, opts)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

// checkFixedPoint checks s against the equations of BP in their tanh form.
func checkFixedPoint(t *testing.T, m *model.Model, s *State) {
	t.Helper()
	total := slices.Clone(m.Fields)
	for slot, odds := range s.Cavity {
		e, to := slot/2, m.Edges[slot/2][1-slot%2]
		u := math.Atanh(math.Tanh(m.Couplings[e]) * math.Tanh(math.Log(odds)/2))
		if stored := math.Log(s.Total[to]/s.Cavity[slot^1]) / 2; !testkit.Near(u, stored, plain.Tolerance) {
			t.Fatalf("edge %d sends %g, but %g is stored", e, u, stored)
		}
		total[to] += u
	}
	for v, h := range total {
		if got := math.Log(s.Total[v]) / 2; !testkit.Near(got, h, 1e-8) {
			t.Fatalf("variable %d has the field %g, want %g", v, got, h)
		}
	}
}

func TestFixedPoints(t *testing.T) {
	models := []*model.Model{}
	for _, size := range [][2]int{{1, 1}, {1, 40}, {9, 1}, {7, 15}, {8, 16}, {9, 17}, {64, 128}, {131, 259}, {3000, 2}} {
		models = append(models, grid(size[0], size[1], 0.35, 0.3))
	}
	n, edges := graphs.Triangulation(10000, 1)
	models = append(models, brute.Ising(rand.New(rand.NewPCG(1, 2)), n, edges, 0.2, 0.3))
	for _, m := range models {
		for _, damping := range []float64{0, 0.3} {
			opts := plain
			opts.Damping = damping
			checkFixedPoint(t, m, mustRun(t, m, opts))
		}
	}
}

func TestSameBitsEverywhere(t *testing.T) {
	m := grid(150, 300, 0.4, 0.1)
	unlabelled := *m
	unlabelled.Lattice = nil
	for _, m := range []*model.Model{m, &unlabelled} {
		opts := plain
		opts.Damping = 0.1
		opts.MaxSweeps = 100 // enough for the linear messages to reach their bound
		for _, opts.rule = range []rule{odds, linear} {
			opts.Kernel, opts.Threads = kernel.Go, 1
			want := mustRun(t, m, opts)
			for i, kind := range kernel.Available() {
				opts.Kernel, opts.Threads = kind, 2+i
				if got := mustRun(t, m, opts); got.Sweeps != want.Sweeps || !slices.Equal(got.Cavity, want.Cavity) {
					t.Errorf("rule %d: kernel %s on %d threads differs from plain Go on one", opts.rule, kind, opts.Threads)
				}
			}
		}
	}
}

func TestSolve(t *testing.T) {
	m := grid(70, 140, 0.15, 1)
	for _, m.Lattice = range []*model.Lattice{m.Lattice, nil} {
		s, err := Solve(context.Background(), m, plain)
		if err != nil {
			t.Fatal(err)
		}
		product := slices.Clone(s.Total)
		for e, ends := range m.Edges {
			c := m.Couplings[e]
			for k, v := range ends {
				if got, want := s.Total[v]-s.Cavity[2*e+k], c*s.Cavity[2*e+1-k]; !testkit.Near(got, want, 1e-9) {
					t.Fatalf("edge %d sends %g, but %g is stored", e, want, got)
				}
				product[v] += c * (c*s.Total[v] - s.Total[ends[1-k]]) / (1 - c*c)
			}
		}
		for v, b := range m.Fields {
			if !testkit.Near(product[v], b, 1e-9) {
				t.Fatalf("row %d of H·x is %g, want %g", v, product[v], b)
			}
		}
	}
}

func TestSpinsChooseThePhase(t *testing.T) {
	m := grid(20, 20, 0, 0.01)
	for e := range m.Couplings {
		m.Couplings[e] = 0.8
	}
	for _, l := range []*model.Lattice{m.Lattice, nil} {
		for _, spin := range []int8{-1, 1} {
			opts := plain
			m.Lattice, opts.Spins = l, slices.Repeat([]int8{spin}, m.NumVars)
			s := mustRun(t, m, opts)
			checkFixedPoint(t, m, s)
			if slices.ContainsFunc(s.Total, func(odds float64) bool { return (odds > 1) != (spin > 0) }) {
				t.Errorf("a belief opposes the start %d", spin)
			}
		}
	}
}

func TestStrongModelsAreRefused(t *testing.T) {
	n, edges := graphs.Wheel(2000)
	hub := brute.Ising(rand.New(rand.NewPCG(1, 2)), n, edges, 1, 5)
	for _, m := range []*model.Model{grid(9, 9, 100, 1), grid(9, 9, 1, 500), hub} {
		for e := range m.Couplings {
			m.Couplings[e] = math.Abs(m.Couplings[e])
		}
		for v := range m.Fields {
			m.Fields[v] = math.Abs(m.Fields[v])
		}
		if _, err := Run(context.Background(), m, plain); !errors.Is(err, ErrRange) {
			t.Errorf("got the error %v, want ErrRange", err)
		}
	}
}
