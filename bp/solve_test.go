package bp

import (
	"context"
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

func square(side int) model.Lattice { return model.Lattice{Rows: side, Cols: side} }

// asTables returns m with its edges as factors, which keeps it off the fast paths.
func asTables(m *model.Model) *model.Model {
	tables := &model.Model{NumVars: m.NumVars, Fields: m.Fields}
	for e, j := range m.Couplings {
		same, differ := math.Exp(j), math.Exp(-j)
		tables.Factors = append(tables.Factors, model.Factor{Vars: m.Edges[e][:], Table: []float64{same, differ, differ, same}})
	}
	return tables
}

func TestAllPathsAgree(t *testing.T) {
	m := glass(3, model.Lattice{Rows: 19, Cols: 35}, 0.4, 0.3)
	m.Couplings[0], m.Couplings[1], m.Couplings[2] = 0, -1e-9, 11
	want := run(t, asTables(m), Options{})
	unlabelled := *m
	unlabelled.Lattice = nil
	for _, m := range []*model.Model{m, &unlabelled} {
		r := run(t, m, Options{})
		if !r.odds {
			t.Fatal("the model did not take a fast path")
		}
		checkConsistent(t, m, r)
		near(t, "LogZ", r.LogZ, want.LogZ, 1e-10)
		k := r.Couplings()
		for e, c := range r.Correlations() {
			near(t, "correlation", c, want.Moment(e, 0, 1), 1e-8)
			near(t, "effective coupling", k[e], effectiveCoupling(r.edge(e)), 1e-12*math.Abs(k[e]))
			near(t, "its tanh", math.Tanh(k[e]), c, 1e-13)
		}
	}
}

func TestGlassesConverge(t *testing.T) {
	for seed, scale := range []float64{1.5, 3, 10, 300} {
		m := glass(uint64(seed), square(10), scale, 0.2)
		if run(t, m, Options{NoFallback: true, SingleStart: true, MaxSweeps: 500}).Converged {
			t.Errorf("plain sweeps converge at the scale %g, which so tests nothing", scale)
		}
		checkConsistent(t, m, run(t, m, Options{}))
	}
}

func TestFrustratedFactorsConverge(t *testing.T) {
	rng := rand.New(rand.NewPCG(4, 1))
	rescued := 0
	for trial := range 150 {
		m := randomModel(rng, 9, 6, 7, float64(1+trial%4), 0.15*float64(trial%3))
		r := run(t, m, Options{})
		if logZ := brute.LogZ(m); math.IsInf(logZ, -1) {
			continue
		}
		if math.IsInf(r.LogZ, 0) || !finite(r.Couplings()) {
			t.Fatalf("trial %d: LogZ = %g, couplings %v", trial, r.LogZ, r.Couplings())
		}
		checkConsistent(t, m, r)
		if r.Solver == "newton" {
			rescued++
		}
	}
	if rescued < 10 {
		t.Errorf("only %d models needed the fallback", rescued)
	}
}

func TestNewtonInWindows(t *testing.T) {
	m := glass(1, square(48), 0.9, 0.2)
	p, _ := newProblem(m)
	opts, _ := Options{}.resolve()
	s := &solver{problem: p, opts: opts}
	s.region = newRegion(s.incidence(), 1)
	s.region.window = 900
	r, err := s.newtonFromUniform(context.Background())
	if err != nil {
		t.Fatal(err)
	}
	checkConsistent(t, m, r)

	s.region.budget = 1e7
	if r, err = s.newtonFromUniform(context.Background()); err != nil || r.Converged || !s.exhausted() {
		t.Errorf("without budget: %+v, %v", r, err)
	}
}

// domains is a ferromagnet of separate or weakly joined strips, in each of which
// a few strong fields outweigh many weak ones that lead sweeps the other way.
func domains(strips int, link float64) (m *model.Model, spins []float64) {
	const width = 8
	l := model.Lattice{Rows: width, Cols: width * strips}
	m = glass(1, l, 0, 0)
	for e, ends := range m.Edges {
		if m.Couplings[e] = 1.5; ends[0]/width != ends[1]/width && ends[1] == ends[0]+1 {
			m.Couplings[e] = link
		}
	}
	for v := range m.Fields {
		spin := float64(1 - v%l.Cols/width%2*2)
		if m.Fields[v] = -0.03 * spin; v < l.Cols && v%width == 3 {
			m.Fields[v] = 4 * spin
		}
		spins = append(spins, spin)
	}
	return m, spins
}

func TestStartsChooseEachDomain(t *testing.T) {
	for _, link := range []float64{0, 0.01} {
		for _, strips := range []int{3, 70} {
			m, spins := domains(strips, link)
			r := run(t, m, Options{})
			checkConsistent(t, m, r)
			for v, spin := range spins {
				if !testkit.Near(2*r.Belief(v)-1, spin, 0.1) {
					t.Fatalf("%d strips joined by %g: variable %d has the belief %g", strips, link, v, r.Belief(v))
				}
			}
			if single := run(t, m, Options{SingleStart: true}); !(single.LogZ <= r.LogZ-1) {
				t.Errorf("one start gives %g, several %g", single.LogZ, r.LogZ)
			}
		}
	}
}

// Renaming the states of some spins hides a ferromagnet, and changes nothing else.
func TestGaugeFindsAHiddenFerromagnet(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 1))
	m := glass(1, square(9), 0, 0)
	m.Lattice = nil
	want := make([]int8, m.NumVars)
	for v := range want {
		want[v] = int8(1 - 2*rng.IntN(2))
		m.Fields[v] = 0.01 * float64(want[v])
	}
	for e, ends := range m.Edges {
		m.Couplings[e] = (1 + rng.Float64()) * float64(want[ends[0]]*want[ends[1]])
	}
	p, _ := newProblem(m)
	if spins, decided := p.gauge(); !slices.Equal(spins, want) || !decided || !p.nearlyUnfrustrated() {
		t.Errorf("the gauge is %v (decided: %t), want %v", spins, decided, want)
	}
	m.Couplings[40] *= -1
	p, _ = newProblem(m)
	if _, decided := p.gauge(); decided || p.nearlyUnfrustrated() {
		t.Error("a frustrated square went unseen")
	}
}

func TestFieldFreeComponentStaysSymmetric(t *testing.T) {
	m, _ := domains(2, 0)
	for v := range m.Fields {
		if v%16 >= 8 {
			m.Fields[v] = 0
		}
	}
	tables := asTables(m)
	tables.Factors = slices.DeleteFunc(tables.Factors, func(f model.Factor) bool { return f.Table[0] == 1 })
	for _, m := range []*model.Model{m, tables} {
		r := run(t, m, Options{})
		near(t, "belief with no field", r.Belief(15), 0.5, 0)
		near(t, "belief with a field", r.Belief(0), 1, 0.01)
	}
}

func TestThreadsAndKernelsChangeNothing(t *testing.T) {
	m := glass(1, model.Lattice{Rows: 70, Cols: 140}, 0.7, 0.05)
	want := run(t, m, Options{Threads: 1, Kernel: kernel.Go})
	got := run(t, m, Options{Threads: 3})
	if got.LogZ != want.LogZ || !slices.Equal(got.Couplings(), want.Couplings()) {
		t.Errorf("LogZ is %v and %v", got.LogZ, want.LogZ)
	}
}

func BenchmarkRun(b *testing.B) {
	shuffled := glass(1, square(512), 0.5, 0.01)
	shuffled.Lattice = nil
	_, shuffled.Edges = graphs.Shuffle(shuffled.NumVars, shuffled.Edges, 1)
	for _, c := range []struct {
		name string
		m    *model.Model
	}{
		{"lattice1024", glass(1, square(1024), 0.5, 0.01)},
		{"shuffled512", shuffled},
		{"glass256", glass(1, square(256), 1, 0.2)},
	} {
		b.Run(c.name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				run(b, c.m, Options{}).Correlations()
			}
		})
	}
}

func BenchmarkMarginals(b *testing.B) {
	r := run(b, glass(1, square(1024), 0.5, 0.01), Options{})
	gradient := r.Correlations()
	b.ReportAllocs()
	for b.Loop() {
		if _, err := r.Marginals(context.Background(), gradient, nil); err != nil {
			b.Fatal(err)
		}
	}
}
