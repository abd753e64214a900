package planarz_test

import (
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/planarz/planarz"
	"github.com/planarz/planarz/internal/testkit"
	"github.com/planarz/planarz/internal/testkit/brute"
	"github.com/planarz/planarz/model"
)

func parityCheck(vars []int32, parity int, constant float64) model.Factor {
	f := model.Factor{Vars: vars, Table: make([]float64, 1<<len(vars))}
	for x := range f.Table {
		if bits.OnesCount(uint(x))%2 == parity {
			f.Table[x] = constant
		}
	}
	return f
}

// rotatedCode returns the checks of one type of a rotated surface code, on the qubits
// row·d + column. Any row is a logical check.
func rotatedCode(d int32) (checks [][]int32) {
	for r := range d - 1 {
		for c := r%2 - 1; c < d; c += 2 {
			var vars []int32
			for col := max(c, 0); col <= min(c+1, d-1); col++ {
				vars = append(vars, r*d+col, (r+1)*d+col)
			}
			checks = append(checks, vars)
		}
	}
	return checks
}

// checksOf has a check for each of n vertices, and a variable for each edge.
func checksOf(n int, edges [][2]int32) [][]int32 {
	checks := make([][]int32, n)
	for v, ends := range edges {
		for _, u := range ends {
			checks[u] = append(checks[u], int32(v))
		}
	}
	return checks
}

// syndrome draws errors at the given rate on n qubits, which it shuffles, and returns the
// model of what the checks see. Each qubit has a rate of its own.
func syndrome(random *rand.Rand, n int, checks [][]int32, rate float64) *model.Model {
	m, flipped, name := &model.Model{NumVars: n}, make([]int, n), random.Perm(n)
	for v := range n {
		p := rate * (0.5 + random.Float64())
		if random.Float64() < max(p, 0.03) {
			flipped[v] = 1
		}
		m.Factors = append(m.Factors, model.Factor{Vars: []int32{int32(name[v])}, Table: []float64{1 - p, p}})
	}
	for _, check := range checks {
		vars, parity := make([]int32, len(check)), 0
		for i, at := range random.Perm(len(check)) {
			vars[i], parity = int32(name[check[at]]), parity^flipped[check[at]]
		}
		m.Factors = append(m.Factors, parityCheck(vars, parity, 0.5+random.Float64()))
	}
	return m
}

// agreesWithTree checks that one exact Pfaffian gives what the junction tree gives.
func agreesWithTree(t *testing.T, m *model.Model, marginals bool) {
	t.Helper()
	pfaffian, tree := planarz.Options{Method: planarz.Pfaffian}, planarz.Options{Method: planarz.Exact}
	want, err := planarz.LogZ(t.Context(), m, tree)
	if err != nil {
		t.Fatal(err)
	}
	got, err := planarz.LogZ(t.Context(), m, pfaffian)
	if err != nil || !got.Exact || !testkit.Close(got.LogZ, want.LogZ, 1e-9) {
		t.Fatalf("got %+v, %v; want ln Z = %v", got, err, want.LogZ)
	}
	if marginals && want.Sign != 0 {
		agreesInMarginals(t, m, planarz.Pfaffian)
	}
}

func agreesInMarginals(t *testing.T, m *model.Model, method planarz.Method) {
	t.Helper()
	all, err := planarz.Marginals(t.Context(), m, planarz.Options{Method: planarz.Exact})
	if err != nil {
		t.Fatal(err)
	}
	own, err := planarz.Marginals(t.Context(), m, planarz.Options{Method: method})
	if err != nil {
		t.Fatal(err)
	}
	gap := max(testkit.MaxGap(own.P1, all.P1), testkit.MaxGap(own.Correlations, all.Correlations),
		testkit.MaxGap(slices.Concat(own.Factors...), slices.Concat(all.Factors...)))
	if !own.Exact || gap > 1e-7 {
		t.Fatalf("the marginals are %g off: %+v", gap, own.Result)
	}
}

func TestSurfaceCodes(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for d := int32(2); d <= 9; d++ {
		for _, rate := range []float64{0.3, 0.05, 1e-4, 1e-12} {
			agreesWithTree(t, syndrome(random, int(d*d), rotatedCode(d), rate), true)
			for _, row := range []int32{0, d / 2, d - 1} {
				var logical []int32
				for c := range d {
					logical = append(logical, row*d+c)
				}
				m := syndrome(random, int(d*d), append(rotatedCode(d), logical), rate)
				agreesWithTree(t, m, row%(d-1) == 0)
				slices.Reverse(m.Factors[len(m.Factors)-1].Table) // the other class, if d is odd
				agreesWithTree(t, m, false)
			}
		}
	}
}

// A grid with some diagonals, double edges and gaps has checks of all sizes. Its first
// vertex is the rim in every other trial, and else half the syndromes are impossible.
func TestPlanarChecks(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for trial := range 300 {
		l := model.Lattice{Rows: 2 + random.IntN(4), Cols: 2 + random.IntN(4)}
		n, edges := l.Rows*l.Cols, l.Edges()
		for v := range int32(n - l.Cols) {
			if int(v+1)%l.Cols != 0 && random.IntN(2) == 0 {
				edges = append(edges, [2]int32{v, v + int32(l.Cols) + 1})
			}
		}
		edges = append(edges, edges[random.IntN(len(edges))])
		edges = slices.DeleteFunc(edges, func([2]int32) bool { return random.IntN(8) == 0 })
		m := syndrome(random, len(edges)+1, checksOf(n, edges)[trial%2:], 0.3)
		if last := &m.Factors[len(m.Factors)-1]; trial%3 == 0 {
			*last = parityCheck(last.Vars, random.IntN(2), 1)
		}
		if trial%5 == 0 {
			m.Factors[0].Table[random.IntN(2)] = 0
		}
		agreesWithTree(t, m, trial%2 == 0)
	}
}

// A check that is left out makes a hole.
func TestCodesWithHoles(t *testing.T) {
	random := rand.New(rand.NewPCG(11, 12))
	for trial := range 40 {
		checks := rotatedCode(9)
		for range 1 + trial%3 {
			at := random.IntN(len(checks))
			checks = slices.Delete(checks, at, at+1)
		}
		agreesWithTree(t, syndrome(random, 81, checks, 0.1), true)
	}
}

func TestToricCodes(t *testing.T) {
	random := rand.New(rand.NewPCG(13, 14))
	for side := 3; side <= 6; side++ {
		for _, rate := range []float64{0.2, 1e-4} {
			l := model.Lattice{Rows: side, Cols: 5, Periodic: true}
			m := syndrome(random, l.NumEdges(), checksOf(l.Rows*l.Cols, l.Edges()), rate)
			agreesWithTree(t, m, false)
			m.Factors[0].Table[1] = 0
			agreesWithTree(t, m, false)
		}
	}
}

// The two states of a qubit add up to the syndrome, far beyond the junction tree's reach.
func TestLargeSurfaceCode(t *testing.T) {
	const d = 41
	m := syndrome(rand.New(rand.NewPCG(5, 6)), d*d, rotatedCode(d), 1e-4)
	plan, err := planarz.NewPlan(t.Context(), m, planarz.Options{})
	if err != nil {
		t.Fatal(err)
	}
	logZ := func() float64 {
		r, err := plan.LogZ(t.Context(), m)
		if err != nil || !r.Exact || r.Method != planarz.Pfaffian {
			t.Fatalf("got %+v, %v", r, err)
		}
		return r.LogZ
	}
	whole, qubit := logZ(), m.Factors[d*d/2].Table
	prior, sum := slices.Clone(qubit), 0.0
	for state := range 2 {
		qubit[state], qubit[1-state] = prior[state], 0
		sum += math.Exp(logZ() - whole)
	}
	if !testkit.Near(sum, 1, 1e-8) {
		t.Errorf("the two states of a qubit have the probability %v", sum)
	}
}

// forney gives each end of an edge a variable of its own, some of them reversed, and ties
// those of a spin by one table.
func forney(random *rand.Rand, l model.Lattice) *model.Model {
	m, legs := &model.Model{}, make([][]int32, l.Rows*l.Cols)
	for _, e := range l.Edges() {
		v := int32(m.NumVars)
		m.NumVars, m.Edges, m.Couplings = m.NumVars+2, append(m.Edges, [2]int32{v, v + 1}), append(m.Couplings, random.NormFloat64())
		legs[e[0]], legs[e[1]] = append(legs[e[0]], v), append(legs[e[1]], v+1)
	}
	for _, vars := range legs {
		f := model.Factor{Vars: vars, Table: make([]float64, 1<<len(vars))}
		x := random.IntN(len(f.Table))
		f.Table[x], f.Table[len(f.Table)-1-x] = 3, 3
		m.Factors = append(m.Factors, f)
	}
	return m
}

func TestEqualitiesAreContracted(t *testing.T) {
	random := rand.New(rand.NewPCG(7, 8))
	for range 10 {
		m := forney(random, model.Lattice{Rows: 4, Cols: 5})
		agreesWithTree(t, m, true)

		// Hard bonds, which may contradict each other, and a field on one spin.
		for range 12 {
			m.Factors = append(m.Factors, parityCheck(m.Edges[random.IntN(len(m.Edges))][:], random.IntN(2), 2))
		}
		agreesWithTree(t, m, true)
		m.Fields = make([]float64, m.NumVars)
		m.Fields[0] = 0.7
		agreesWithTree(t, m, false)
	}
}

func TestEqualitiesOnATorus(t *testing.T) {
	random := rand.New(rand.NewPCG(15, 16))
	for hard := range 20 {
		m := forney(random, model.Lattice{Rows: 4, Cols: 5, Periodic: true})
		for range hard {
			m.Factors = append(m.Factors, parityCheck(m.Edges[random.IntN(len(m.Edges))][:], random.IntN(2), 2))
		}
		agreesWithTree(t, m, true)
	}
}

// Each qubit is copied for each of its checks.
func TestChecksBehindEqualities(t *testing.T) {
	m := syndrome(rand.New(rand.NewPCG(9, 10)), 25, rotatedCode(5), 0.1)
	copies := make([][]int32, 25)
	for _, f := range m.Factors {
		for i, v := range f.Vars {
			if copies[v] != nil {
				f.Vars[i] = int32(m.NumVars)
				m.NumVars++
			}
			copies[v] = append(copies[v], f.Vars[i])
		}
	}
	for _, vars := range copies {
		table := make([]float64, 1<<len(vars))
		table[0], table[len(table)-1] = 1, 2
		m.Factors = append(m.Factors, model.Factor{Vars: vars, Table: table})
	}
	agreesWithTree(t, m, true)
}

// The dual of a code has constants that do not scale with the temperature.
func TestThermoOfASurfaceCode(t *testing.T) {
	m := syndrome(rand.New(rand.NewPCG(15, 2)), 81, rotatedCode(9), 0.1)
	var got [2][]float64
	for k, method := range []planarz.Method{planarz.Pfaffian, planarz.Exact} {
		r, err := planarz.LogZ(t.Context(), m, planarz.Options{Method: method, Thermo: true})
		if err != nil || r.Thermo == nil {
			t.Fatalf("%s: %+v, %v", method, r, err)
		}
		got[k] = []float64{r.Thermo.Energy, r.Thermo.Entropy, r.Thermo.SpecificHeat}
	}
	if !testkit.AllNear(got[0], got[1], 1e-9) {
		t.Errorf("the Pfaffian gives %v, and the junction tree %v", got[0], got[1])
	}
}

// Checks and equalities on any scopes nest, cross and contradict each other. Whichever
// route Auto takes must give the true answer.
func TestTangledConstraints(t *testing.T) {
	random := rand.New(rand.NewPCG(17, 18))
	for trial := range 1500 {
		n, checks := 5+random.IntN(6), make([][]int32, 1+random.IntN(6))
		for k := range checks {
			for _, v := range random.Perm(n)[:2+random.IntN(4)] {
				checks[k] = append(checks[k], int32(v))
			}
		}
		m := syndrome(random, n, checks, 0.4)
		switch last := m.Factors[len(m.Factors)-1].Table; trial % 4 {
		case 0:
			slices.Reverse(last)
		case 1:
			clear(last[1:])
			last[len(last)-1] = 2
		case 2:
			last[random.IntN(len(last))] = 0.3
		}
		got, err := planarz.LogZ(t.Context(), m, planarz.Options{})
		if want := brute.LogZ(m); err != nil || !testkit.Close(got.LogZ, want, 1e-10) {
			t.Fatalf("trial %d: got %+v, %v; want %v", trial, got, err, want)
		}
		if got.Sign != 0 {
			agreesInMarginals(t, m, planarz.Auto)
		}
	}
}
