package bp

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/planarz/planarz/internal/testkit"
	"github.com/planarz/planarz/internal/testkit/brute"
	"github.com/planarz/planarz/model"
)

func run(t testing.TB, m *model.Model, opts Options) *Result {
	t.Helper()
	r, err := Run(context.Background(), m, opts)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func near(t testing.TB, what string, got, want, tol float64) {
	t.Helper()
	if !testkit.Near(got, want, tol) {
		t.Errorf("%s = %.15g, want %.15g within %g", what, got, want, tol)
	}
}

func normals(rng *rand.Rand, n int, sd float64) []float64 {
	x := make([]float64, n)
	for i := range x {
		x[i] = sd * rng.NormFloat64()
	}
	return x
}

// randomFactor has log weights of deviation sd, and the given share of zeros.
func randomFactor(rng *rand.Rand, vars []int32, sd, zeros float64) model.Factor {
	table := normals(rng, 1<<len(vars), sd)
	for x, l := range table {
		if table[x] = math.Exp(l); rng.Float64() < zeros {
			table[x] = 0
		}
	}
	return model.Factor{Vars: vars, Table: table}
}

// randomModel has the given numbers of variables, edges and triples, anywhere.
func randomModel(rng *rand.Rand, n, edges, triples int, sd, zeros float64) *model.Model {
	m := &model.Model{NumVars: n, Offset: 0.25, Fields: normals(rng, n, 0.5), Couplings: normals(rng, edges, sd)}
	for i := range edges + triples {
		p := rng.Perm(n)
		if i < edges {
			m.Edges = append(m.Edges, [2]int32{int32(p[0]), int32(p[1])})
		} else {
			m.Factors = append(m.Factors, randomFactor(rng, []int32{int32(p[0]), int32(p[1]), int32(p[2])}, sd, zeros))
		}
	}
	return m
}

// glass is a lattice with normal couplings and fields.
func glass(seed uint64, l model.Lattice, coupling, field float64) *model.Model {
	rng := rand.New(rand.NewPCG(seed, 1))
	n := l.Rows * l.Cols
	return &model.Model{
		NumVars: n, Lattice: &l, Edges: l.Edges(),
		Couplings: normals(rng, l.NumEdges(), coupling), Fields: normals(rng, n, field),
	}
}

func TestTreesAreExact(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	impossible := 0
	for trial := range 300 {
		scale := []float64{1, 10, 300}[trial%3]
		m := &model.Model{NumVars: 1, Offset: -3}
		for m.NumVars < 8 {
			vars := []int32{rng.Int32N(int32(m.NumVars))}
			for range rng.IntN(4) {
				vars = append(vars, int32(m.NumVars))
				m.NumVars++
			}
			if len(vars) == 2 {
				m.Edges, m.Couplings = append(m.Edges, [2]int32(vars)), append(m.Couplings, scale*rng.NormFloat64())
			} else if trial%4 != 0 {
				m.Factors = append(m.Factors, randomFactor(rng, vars, min(scale, 50), 0.3))
			}
		}
		m.Fields = normals(rng, m.NumVars, scale)
		r := run(t, m, Options{})
		logZ, p1 := brute.LogZ(m), brute.Marginals(m)
		near(t, "LogZ", r.LogZ, logZ, 1e-9)
		if math.IsInf(logZ, -1) {
			impossible++
			continue
		}
		for v, p := range p1 {
			near(t, "belief", r.Belief(v), p, 1e-9)
		}
		checkConsistent(t, m, r)
	}
	if impossible == 0 {
		t.Error("no model had Z = 0")
	}
}

// checkConsistent checks that r converged and that the beliefs of all edges and
// factors agree with those of their variables.
func checkConsistent(t testing.TB, m *model.Model, r *Result) {
	t.Helper()
	if !r.Converged {
		t.Fatalf("not converged: %s left a residual of %g", r.Solver, r.Residual)
	}
	check := func(vars []int32, table []float64) {
		for k, v := range vars {
			p := 0.0
			for x, b := range table {
				p += b * (1 + spinOf(x, bitOf(k, len(vars)))) / 2
			}
			if !testkit.Near(p, r.Belief(int(v)), 1e-8) {
				t.Fatalf("the term on %v gives variable %d the belief %g, not %g", vars, v, p, r.Belief(int(v)))
			}
		}
	}
	for e, ends := range m.Edges {
		table := r.EdgeBelief(e)
		check(ends[:], table[:])
	}
	for f, fac := range m.Factors {
		check(fac.Vars, r.FactorBelief(f))
	}
}

// loopSeries sums the weights of all generalised loops.
func loopSeries(m *model.Model, r *Result) float64 {
	c, degree := r.Correlations(), make([]int, m.NumVars)
	var sum func(term int) float64
	sum = func(term int) float64 {
		if term == len(c)+len(m.Factors) {
			w := 1.0
			for v, d := range degree {
				low, high := 1.0, 0.0 // the moments obey μ(d+2) = γ·μ(d+1) + μ(d)
				for range d {
					low, high = high, r.Gamma(v)*high+low
				}
				w *= low
			}
			return w
		}
		total := sum(term + 1)
		through := func(w float64, vars []int32, positions []int) {
			for _, k := range positions {
				degree[vars[k]]++
			}
			total += w * sum(term+1)
			for _, k := range positions {
				degree[vars[k]]--
			}
		}
		if f := term - len(c); f < 0 {
			through(c[term], m.Edges[term][:], []int{0, 1})
		} else {
			for _, positions := range [][]int{{0, 1}, {0, 2}, {1, 2}, {0, 1, 2}} {
				through(r.Moment(f, positions...), m.Factors[f].Vars, positions)
			}
		}
		return total
	}
	return sum(0)
}

func TestLoopSeriesIsExact(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 1))
	for trial := range 60 {
		m := randomModel(rng, 6, 7, trial%3, 0.6, 0.1*float64(trial%2))
		if trial%5 == 0 {
			m.Factors = append(m.Factors, model.Factor{Vars: []int32{0, 1, 2}, Table: []float64{0, 0, 0, 0, 1, 2, 3, 1}})
		}
		r := run(t, m, Options{})
		checkConsistent(t, m, r)
		logZ := brute.LogZ(m)
		near(t, "corrected ln Z", r.LogZ+math.Log(loopSeries(m, r)), logZ, 1e-8)
	}
}

func TestSymmetricFixedPoint(t *testing.T) {
	m := glass(1, model.Lattice{Rows: 3, Cols: 3}, 1, 0)
	m.Factors = []model.Factor{{Vars: []int32{0, 4, 8}, Table: []float64{1, 0, 3, 2, 2, 3, 0, 1}}}
	r := run(t, m, Options{})
	if r.Solver != "symmetry" || r.Sweeps != 0 {
		t.Errorf("solved by %s in %d sweeps", r.Solver, r.Sweeps)
	}
	for e, k := range r.Couplings() {
		near(t, "effective coupling", k, m.Couplings[e], 0)
	}
	logZ := brute.LogZ(m)
	near(t, "corrected ln Z", r.LogZ+math.Log(loopSeries(m, r)), logZ, 1e-12)
}

func TestCouplingsKeepTheirDigits(t *testing.T) {
	// For j ≫ |a|, |b| the effective coupling is j − ¼ ln(cosh²(a+b)·cosh²(a−b)).
	for _, j := range []float64{25, -60, 700} {
		m := &model.Model{NumVars: 2, Fields: []float64{0.3, -1.1}, Edges: [][2]int32{{0, 1}}, Couplings: []float64{j}}
		want := math.Copysign(math.Abs(j)-0.5*math.Log(math.Cosh(0.8)*math.Cosh(1.4)), j)
		near(t, "effective coupling", run(t, m, Options{}).Couplings()[0], want, 1e-12)
	}
	r := run(t, &model.Model{NumVars: 1, Fields: []float64{100}}, Options{})
	near(t, "gamma", r.Gamma(0)/math.Exp(100), -1, 1e-13)
}

func TestUnconvergedIsReported(t *testing.T) {
	m := glass(1, model.Lattice{Rows: 9, Cols: 9}, 0.5, 0.3)
	r := run(t, m, Options{MaxSweeps: 5, Damping: 0.999999999999, NoFallback: true})
	if r.Converged || !(r.Residual >= 0.01) {
		t.Errorf("converged = %v with the residual %g", r.Converged, r.Residual)
	}
}

func TestResidualIsTheLargestChange(t *testing.T) {
	for seed := range uint64(10) {
		m := glass(seed, square(6), 0.5, 0.3)
		r := run(t, m, Options{MaxSweeps: 2, NoFallback: true, SingleStart: true})
		want := 0.0
		for e, ends := range m.Edges {
			j, a, b := r.edge(e)
			for k, cavity := range [2][2]float64{{a, b}, {b, a}} {
				stored := math.Atanh(2*r.Belief(int(ends[k]))-1) - cavity[0]
				want = max(want, testkit.Gap(stored, math.Atanh(math.Tanh(j)*math.Tanh(cavity[1]))))
			}
		}
		near(t, "residual", r.Residual, want, 1e-12)
	}
}

func TestErrors(t *testing.T) {
	m := glass(1, model.Lattice{Rows: 4, Cols: 4}, 0.5, 0.3)
	for _, opts := range []Options{{Damping: 1}, {Damping: math.NaN()}, {Tolerance: -1}, {MaxSweeps: -1}, {Kernel: "abacus"}} {
		if _, err := Run(context.Background(), m, opts); err == nil {
			t.Errorf("%+v was accepted", opts)
		}
	}
	for _, bad := range []*model.Model{nil, {NumVars: 1, Edges: [][2]int32{{0, 1}}, Couplings: []float64{1}}} {
		if _, err := Run(context.Background(), bad, Options{}); err == nil {
			t.Errorf("%+v was accepted", bad)
		}
	}
	ctx, cancel := context.WithCancel(context.Background())
	cancel()
	if _, err := Run(ctx, m, Options{}); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled run returned %v", err)
	}
}
