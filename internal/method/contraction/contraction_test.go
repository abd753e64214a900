package contraction

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/planarz/planarz/internal/engine"
	"github.com/planarz/planarz/internal/engine/jtree"
	"github.com/planarz/planarz/internal/engine/mps"
	"github.com/planarz/planarz/internal/graph"
	"github.com/planarz/planarz/internal/method"
	"github.com/planarz/planarz/internal/sys/mem"
	"github.com/planarz/planarz/internal/testkit"
	"github.com/planarz/planarz/internal/testkit/brute"
	"github.com/planarz/planarz/internal/testkit/graphs"
	"github.com/planarz/planarz/kernel"
	"github.com/planarz/planarz/model"
)

func must[T any](x T, err error) T {
	if err != nil {
		panic(err)
	}
	return x
}

func problem(m *model.Model) method.Problem {
	simple := must(method.Simplify(context.Background(), m, 1))
	return method.Problem{Model: simple.Model, Memory: 1 << 30, Accuracy: 1e-9, Insist: true, Bill: new(engine.Bill)}
}

func options() method.Options { return method.Options{Kernel: kernel.Available()[0]} }

func truth(m *model.Model) *jtree.Marginals {
	ctx := context.Background()
	return must(must(jtree.Analyze(ctx, m, jtree.Limits{Marginals: true})).Marginals(ctx, 1))
}

func grid(spec string) *model.Model {
	return must(must(model.ParseGrid("grid:"+spec)).Generate(context.Background(), 1))
}

// assorted returns a small model with hubs, holes, crossings, loose parts or tables.
func assorted(seed uint64) *model.Model {
	rng := rand.New(rand.NewPCG(seed, 5))
	size := 5 + rng.IntN(26)
	var n int
	var edges [][2]int32
	switch seed % 7 {
	case 0:
		n, edges = graphs.Planar(size, seed)
	case 1:
		n, edges = graphs.Triangulation(min(size, 18), seed) // with tables across it, a larger one takes seconds
	case 2:
		n, edges = graphs.Wheel(size)
	case 3:
		n, edges = graphs.Torus(3, 3+size%3)
	case 4:
		n, edges = graphs.Complete(2 + size%6)
	case 5:
		n, edges = graphs.Apollonian(size, seed)
	default:
		n, edges = graphs.Grid(1+size%6, 2+size/6)
	}
	n, edges = graphs.Shuffle(n, edges, seed)
	holes := float64(rng.IntN(3)) / 5
	m := brute.Ising(rng, n+rng.IntN(2), slices.DeleteFunc(edges, func([2]int32) bool { return rng.Float64() < holes }), 1, 0.5)
	for range rng.IntN(2) * rng.IntN(5) {
		m.Factors = append(m.Factors, brute.Factor(rng, brute.Scope(rng, n, min(n, 2+rng.IntN(4))), 1, 0.2))
	}
	return m
}

func flat(p1 []float64, edges [][4]float64, factors [][]float64) []float64 {
	return slices.Concat(p1, mem.Floats(edges), slices.Concat(factors...))
}

func TestAgainstTheJunctionTree(t *testing.T) {
	kinds := kernel.Available()
	for seed := range uint64(140) {
		p := problem(assorted(seed))
		p.Marginals = true
		want := truth(p.Model)
		r, err := Solve(t.Context(), p, method.Options{Kernel: kinds[int(seed)%len(kinds)], Precision: 106 * int(seed%5/4)})
		switch {
		case err != nil:
			t.Fatalf("seed %d: %v", seed, err)
		case math.IsInf(want.LogZ, -1):
			if r.Sign != 0 {
				t.Errorf("seed %d: Z = 0, got %+v", seed, r)
			}
		case !testkit.Near(r.LogZ, want.LogZ, 2e-9) || r.ErrorEstimate() > 2e-9 || r.Exact:
			t.Errorf("seed %d: ln Z = %.15g, got %+v", seed, want.LogZ, r)
		default:
			if off := testkit.MaxGap(flat(r.Tables.P1, r.Tables.Edges, r.Tables.Factors), flat(want.P1, want.Edges, want.Factors)); !(off < 1e-6) {
				t.Errorf("seed %d: the marginals are off by %g: %+v", seed, off, r)
			}
		}
	}
}

func TestTheErrorFallsWithTheBondAndIsCovered(t *testing.T) {
	for _, spec := range []string{"16,beta=2,theta=0.1", "16,beta=0.44,couplings=uniform,theta=0.001"} {
		p, o, before := problem(grid(spec)), options(), 10.0
		want := truth(p.Model).LogZ
		for _, o.Bond = range []int{2, 5, 11} {
			r := must(Solve(t.Context(), p, o))
			off := testkit.Gap(r.LogZ, want)
			if !(off < before/20 || o.Bond == 2) || !(off <= r.ErrorEstimate()) || !r.Judged || r.Bond != o.Bond {
				t.Errorf("%s: off by %g after %g: %+v", spec, off, before, r)
			}
			before = off
		}
	}
}

func TestColdGlassesTakeMoreBits(t *testing.T) {
	m, rng := grid("16,theta=1"), rand.New(rand.NewPCG(1, 1))
	for e := range m.Couplings {
		m.Couplings[e] = 30*rng.Float64() - 15
	}
	p := problem(m)
	p.Accuracy = 1e-7
	if r := must(Solve(t.Context(), p, options())); r.PrecisionBits != 106 || !testkit.Near(r.LogZ, truth(m).LogZ, min(r.ErrorEstimate(), 1e-7)) {
		t.Errorf("ln Z = %.15g, got %+v", truth(m).LogZ, r)
	}
	if r, err := Solve(t.Context(), problem(grid("12,beta=300,theta=0.1")), options()); !errors.Is(err, method.ErrNoEstimate) && (r.Judged || len(r.Warnings) == 0) {
		t.Errorf("far too cold a model has an estimate: %+v", r)
	}
}

// Each variable is in two of the four checks, so they cannot add up to odd.
func TestZeroIsAnAnswer(t *testing.T) {
	m := grid("40,theta=0.1")
	even, odd := []float64{1, 0, 0, 1, 0, 1, 1, 0}, []float64{0, 1, 1, 0, 1, 0, 0, 1}
	for k, vars := range [][]int32{{0, 1, 40}, {1, 2, 41}, {40, 41, 80}, {0, 2, 80}} {
		m.Factors = append(m.Factors, model.Factor{Vars: vars, Table: even})
		if k == 3 {
			m.Factors[k].Table = odd
		}
	}
	if r := must(Solve(t.Context(), problem(m), options())); r.Sign != 0 || !r.Exact {
		t.Errorf("got %+v", r)
	}
}

func TestThreadsGiveTheSameDigits(t *testing.T) {
	p, o := problem(grid("24,beta=2,theta=0.1")), options()
	p.Accuracy, o.Threads = 1e-4, 1
	one := must(Solve(t.Context(), p, o))
	o.Threads = 3
	if r := must(Solve(t.Context(), p, o)); r.LogZ != one.LogZ || r.MethodError != one.MethodError {
		t.Errorf("%+v on one thread, %+v on three", one, r)
	}
}

func TestLimits(t *testing.T) {
	p, o := problem(grid("30,beta=2,theta=0.1")), options()
	p.Memory, o.Bond = 1<<17, 64
	if _, err := Solve(t.Context(), p, o); !errors.Is(err, mem.ErrLimit) {
		t.Errorf("too large a bond: %v", err)
	}
	o.Bond = 0
	if _, err := Solve(t.Context(), p, o); !errors.Is(err, mem.ErrLimit) {
		t.Errorf("too fine an accuracy: %v", err)
	}
	p.Insist = false
	for _, o.Bond = range []int{0, 64} {
		if r := must(Solve(t.Context(), p, o)); r.Bond > 16 || len(r.Warnings) != 1 || !r.Judged {
			t.Errorf("bond %d, lowered: %+v", o.Bond, r)
		}
	}
	p.Memory, p.Deadline, o.Bond = 1<<30, time.Now(), 0
	if r := must(Solve(t.Context(), p, o)); r.Bond != firstBond || r.Judged || len(r.Warnings) != 1 {
		t.Errorf("out of time: %+v", r)
	}
	p.Deadline, p.Seconds = time.Time{}, 1e-9
	if r := must(Solve(t.Context(), p, o)); r.Bond != above(firstBond) || !r.Judged {
		t.Errorf("out of counted work: %+v", r)
	}
}

func TestALatticeIsSweptByRowsWithoutAllocating(t *testing.T) {
	n, edges := graphs.Grid(30, 30)
	n, edges = graphs.Shuffle(n, edges, 1)
	l := must(newLadder(t.Context(), problem(brute.Ising(rand.New(rand.NewPCG(1, 1)), n, edges, 1, 1)), options()))
	for _, p := range l.programs {
		if p.sites != 31 || len(p.steps) > 3*n {
			t.Errorf("%d sites and %d steps", p.sites, len(p.steps))
		}
	}
	if count := testing.AllocsPerRun(2, func() { l.programs[0].run(t.Context(), l.network, mps.New(l.shape(8), l.o.Kernels()), "") }); count > 12 {
		t.Errorf("%v allocations", count)
	}
}

// BenchmarkBonds sets the time of one contraction beside its counted price.
func BenchmarkBonds(b *testing.B) {
	l := must(newLadder(b.Context(), problem(grid("48,beta=2,theta=0.1")), options()))
	for _, l.double = range []bool{false, true} {
		for _, bond := range []int{4, 8, 16, 32, 64} {
			b.Run(fmt.Sprintf("double=%t/%d", l.double, bond), func(b *testing.B) {
				var s *mps.State
				for b.Loop() {
					s = mps.New(l.shape(bond), l.o.Kernels())
					l.programs[0].run(b.Context(), l.network, s, "")
				}
				b.ReportMetric(1e6*b.Elapsed().Seconds()/float64(b.N*l.NumVars), "µs/spin")
				b.ReportMetric(1e6*s.Seconds()/float64(l.NumVars), "priced-µs/spin")
			})
		}
	}
}

// The rim's fields favour one phase, and those inside it the other, which wins.
func TestAPhaseThatStartsFaintIsNotLost(t *testing.T) {
	const side = 14
	for _, c := range []struct{ j, h float64 }{{5, 1.5}, {10, 1.5}, {10, 4.5}, {10, 6}} {
		m := grid(fmt.Sprint(side, ",theta=1"))
		graph.Fill(m.Couplings, c.j)
		for v := range m.Fields {
			if m.Fields[v] = c.h; min(v/side, v%side) < 2 || max(v/side, v%side) >= side-2 {
				m.Fields[v] *= -1.02
			}
		}
		p, want := problem(m), truth(m).LogZ
		p.Accuracy, p.Seconds = 1e-4, 0.1
		if floor := phasesOf(t.Context(), m).floor; !(floor <= want && floor > 0.9*want) {
			t.Errorf("%v: ln Z = %.15g, and its bound %.15g", c, want, floor)
		}
		if r := must(Solve(t.Context(), p, options())); !testkit.Near(r.LogZ, want, min(r.ErrorEstimate()+1e-8, 1)) || !r.Judged && len(r.Warnings) == 0 {
			t.Errorf("%v: ln Z = %.15g, got %+v", c, want, r)
		}
	}
}

func TestAFaintPhaseMayStandStillForARung(t *testing.T) {
	const side = 48
	m := grid(fmt.Sprint(side, ",theta=1"))
	graph.Fill(m.Couplings, 1)
	for v := range m.Fields {
		if m.Fields[v] = 0.06; min(v/side, v%side) == 0 || max(v/side, v%side) == side-1 {
			m.Fields[v] = -0.5
		}
	}
	p, o := problem(m), options()
	p.Accuracy, o.Bond = 1e-4, 32
	r, want := must(Solve(t.Context(), p, options())), must(Solve(t.Context(), p, o))
	if !r.Judged || !testkit.Near(r.LogZ, want.LogZ, r.ErrorEstimate()) {
		t.Errorf("ln Z = %.15g, got %+v", want.LogZ, r)
	}
}

func TestWideFactors(t *testing.T) {
	for _, width := range []int{6, 8, 10} {
		m, rng := grid("4,theta=1"), rand.New(rand.NewPCG(1, 1))
		m.Factors = append(m.Factors, brute.Factor(rng, []int32{0, 1, 2, 3, 7, 11, 15, 14, 13, 12}[:width], 1, 0))
		p := problem(m)
		p.Marginals = true
		r, want := must(Solve(t.Context(), p, options())), truth(p.Model)
		if !testkit.Near(r.LogZ, want.LogZ, 1e-9) || !(testkit.MaxGap(r.Tables.Factors[0], want.Factors[0]) < 1e-6) {
			t.Errorf("%d variables: ln Z = %.15g, got %+v", width, want.LogZ, r)
		}
	}
}

func TestADeadlineCutsALargeBondShort(t *testing.T) {
	p, o := problem(grid("30,beta=2,theta=0.1")), options()
	p.Deadline, p.Marginals, o.Bond = time.Now(), true, 100
	if r := must(Solve(t.Context(), p, o)); r.Bond != firstBond || len(r.Warnings) == 0 {
		t.Errorf("got %+v", r)
	}
}

func TestRoughMarginalsWarn(t *testing.T) {
	p, o := problem(grid("30,beta=3,theta=0.1")), options()
	p.Marginals, o.Bond = true, 3
	if r := must(Solve(t.Context(), p, o)); len(r.Warnings) == 0 {
		t.Errorf("got %+v", r)
	}
}
