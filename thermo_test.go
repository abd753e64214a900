package planarz

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/num/hyperdual"

	"github.com/planarz/planarz/internal/testkit"
	"github.com/planarz/planarz/internal/testkit/brute"
	"github.com/planarz/planarz/model"
)

func thermoOf(t testing.TB, m *model.Model, opts Options) Thermo {
	t.Helper()
	opts.Thermo = true
	r, err := LogZ(t.Context(), m, opts)
	if err != nil || r.Thermo == nil {
		t.Fatalf("%+v, %v", r, err)
	}
	return *r.Thermo
}

// checkThermo wants errors that cover the truth, which has a little rounding of its own,
// and are at most tol: relative for the specific heat, however small that is.
func checkThermo(t *testing.T, name string, got, want Thermo, tol float64) {
	t.Helper()
	for k, x := range [][4]float64{
		{got.Energy, want.Energy, got.EnergyError + want.EnergyError, max(1, math.Abs(want.Energy))},
		{got.Entropy, want.Entropy, got.EntropyError + want.EntropyError, max(1, want.Entropy)},
		{got.SpecificHeat, want.SpecificHeat, got.SpecificHeatError + want.SpecificHeatError, want.SpecificHeat},
	} {
		if !testkit.Near(x[0], x[1], x[2]+1e-13*math.Abs(x[1])) || !(x[2] <= tol*x[3]) {
			t.Errorf("%s: the %s is %v ± %.2g, want %v", name, []string{"energy", "entropy", "specific heat"}[k], x[0], x[2], x[1])
		}
	}
}

func bruteThermo(m *model.Model) (t Thermo) {
	t.Energy, t.Entropy, t.SpecificHeat = brute.Thermo(m)
	return t
}

func TestThermoAtEveryTemperature(t *testing.T) {
	for _, shape := range []string{"3x4", "3x4,periodic"} {
		for _, couplings := range []string{"pm", "mixed", "uniform"} {
			for _, beta := range []float64{1e-4, 0.4, 3, 10, 60} {
				spec := fmt.Sprintf("%s,couplings=%s,beta=%v", shape, couplings, beta)
				m := gridModel(t, spec)
				m.Offset = 1.5
				want := bruteThermo(m)
				for _, method := range []Method{Pfaffian, Exact} {
					checkThermo(t, spec+" by "+string(method), thermoOf(t, m, Options{Method: method}), want, 1e-10)
				}
			}
		}
	}
}

// Unequal couplings whose sums tie must not split the ground state.
func TestThermoKeepsAccidentalTies(t *testing.T) {
	m := &model.Model{NumVars: 4, Edges: [][2]int32{{0, 1}, {0, 2}, {2, 1}, {0, 3}, {3, 1}}, Couplings: []float64{-90, 30, 150, 60, 150}}
	want := bruteThermo(m)
	if !testkit.Near(want.Entropy, math.Log(4), 1e-12) {
		t.Fatalf("the ground state is not degenerate: %+v", want)
	}
	for _, method := range []Method{Pfaffian, Exact} {
		checkThermo(t, string(method), thermoOf(t, m, Options{Method: method}), want, 1e-10)
	}
}

func TestThermoWithFieldsAndZeros(t *testing.T) {
	rng := newRand(15)
	for trial := range 60 {
		const n = 9
		m := brute.Ising(rng, n, model.Lattice{Rows: 3, Cols: 3}.Edges(), 1, 0.5)
		for range trial % 5 {
			m.Factors = append(m.Factors, brute.Factor(rng, brute.Scope(rng, n, 1+rng.IntN(4)), 2, 0.2))
		}
		if trial%2 == 0 { // a barren table, which ln Z can do without
			m.NumVars, m.Fields = n+1, append(m.Fields, 0)
			m.Factors = append(m.Factors, model.Factor{Vars: []int32{0, n}, Table: []float64{0, 1, 0.3, 0.7}})
		}
		if math.IsInf(brute.LogZ(m), -1) {
			continue
		}
		got := thermoOf(t, m, Options{})
		checkThermo(t, fmt.Sprint("trial ", trial), got, bruteThermo(m), 1e-10)
		if p, err := Marginals(t.Context(), m, Options{}); err != nil || !testkit.Close(got.Energy, p.Energy, 1e-12) {
			t.Errorf("trial %d: the energy is %v, and that of the marginals %+v, %v", trial, got.Energy, p, err)
		}
	}
}

// On each of Auto's exact routes it agrees with the junction tree, and ln Z stays as it was.
func TestThermoOnEveryExactRoute(t *testing.T) {
	models := map[string]*model.Model{"cold torus": gridModel(t, "6,couplings=pm,beta=20,periodic"), "long strip": gridModel(t, "8x150")}
	face := gridModel(t, "8,couplings=pm,beta=5")
	face.Fields = append(slices.Repeat([]float64{2.5}, 8), make([]float64, 56)...)
	models["fields on a face"] = face
	diluted := gridModel(t, "6,beta=4,periodic")
	diluted.Lattice, diluted.Edges, diluted.Couplings = nil, diluted.Edges[2:], diluted.Couplings[2:]
	models["diluted torus"] = diluted
	parts, other := gridModel(t, "5,beta=2,theta=0.3"), gridModel(t, "6,beta=3")
	for e, uv := range other.Edges {
		parts.Edges, parts.Couplings = append(parts.Edges, [2]int32{uv[0] + 25, uv[1] + 25}), append(parts.Couplings, other.Couplings[e])
	}
	parts.NumVars, parts.Offset, parts.Lattice, parts.Fields = 63, -3, nil, append(parts.Fields, make([]float64, 38)...)
	models["components"] = parts
	for name, m := range models {
		checkThermo(t, name, thermoOf(t, m, Options{}), thermoOf(t, m, Options{Method: Exact}), 1e-7)
		with, err := LogZ(t.Context(), m, Options{Thermo: true, Threads: 1})
		without, err2 := LogZ(t.Context(), m, Options{})
		if err != nil || err2 != nil || with.LogZ != without.LogZ || without.Thermo != nil || *with.Thermo != thermoOf(t, m, Options{Threads: 3}) {
			t.Errorf("%s: %+v, %v with, and %+v, %v without", name, with, err, without, err2)
		}
	}
}

// A table makes a grid that is too wide for the junction tree go by differences.
func TestThermoByDifferences(t *testing.T) {
	m := gridModel(t, "30")
	m.Lattice = nil
	tabled := *m
	table := make([]float64, 8)
	for x := range table {
		table[x] = math.Exp(0.3*float64(1-2*((x>>2^x>>1)&1)) - 0.2*float64(1-2*((x>>1^x)&1)))
	}
	tabled.Factors = []model.Factor{{Vars: []int32{1, 0, 30}, Table: table}}
	m.Edges, m.Couplings = append(slices.Clip(m.Edges), [2]int32{1, 0}, [2]int32{0, 30}), append(slices.Clip(m.Couplings), 0.3, -0.2)
	checkThermo(t, "table", thermoOf(t, &tabled, Options{}), thermoOf(t, m, Options{}), 1e-6)
}

// kaufmanThermo differentiates Kaufman's ln Z of the ferromagnet on an n×n torus.
func kaufmanThermo(n int, coupling float64) Thermo {
	type number = hyperdual.Number
	add, mul, scale := hyperdual.Add, hyperdual.Mul, hyperdual.Scale
	k, one := number{Real: coupling, E1mag: coupling, E2mag: coupling}, number{Real: 1}
	sinh, cosh := hyperdual.Sinh(scale(2, k)), hyperdual.Cosh(scale(2, k))
	var shared [2]number // Σ nγ/2 over the even and the odd modes
	products := [2][2]number{{one, one}, {one, one}}
	for mode := range 2 * n {
		gamma := add(scale(2, k), hyperdual.Log(hyperdual.Tanh(k)))
		if mode > 0 {
			gamma = hyperdual.Acosh(add(mul(mul(cosh, cosh), hyperdual.Inv(sinh)), number{Real: -math.Cos(math.Pi * float64(mode) / float64(n))}))
		}
		shared[mode%2] = add(shared[mode%2], scale(float64(n)/2, gamma))
		small, p := hyperdual.Exp(scale(-float64(n), gamma)), &products[mode%2]
		p[0], p[1] = mul(p[0], add(one, small)), mul(p[1], hyperdual.Sub(one, small))
	}
	even := mul(hyperdual.Exp(hyperdual.Sub(shared[0], shared[1])), add(products[0][0], products[0][1]))
	f := add(shared[1], hyperdual.Log(scale(0.5, add(even, add(products[1][0], products[1][1])))))
	f = add(f, scale(float64(n*n)/2, hyperdual.Log(scale(2, sinh))))
	slack := 1e-13 * float64(n*n)
	return Thermo{-f.E1mag, f.Real - f.E1mag, f.E1E2mag, slack, slack, float64(n) * slack}
}

func TestThermoAgainstKaufman(t *testing.T) {
	critical := math.Asinh(1) / 2
	for _, c := range []struct {
		side, bits int
		beta, tol  float64
	}{{12, 0, critical, 1e-11}, {24, 106, critical, 1e-10}, {64, 0, 0.3, 1e-7}, {64, 0, 0.55, 1e-6}, {128, 0, critical, 1e-6}} {
		spec := fmt.Sprintf("%d,couplings=uniform,periodic,beta=%v", c.side, c.beta)
		checkThermo(t, spec, thermoOf(t, gridModel(t, spec), Options{Precision: c.bits}), kaufmanThermo(c.side, c.beta), c.tol)
	}
}

func TestThermoOfAPlan(t *testing.T) {
	plan, err := NewPlan(t.Context(), gridModel(t, "6,periodic"), Options{Thermo: true})
	if err != nil {
		t.Fatal(err)
	}
	for _, beta := range []string{"8", "0.5", "0"} {
		m := gridModel(t, "6,periodic,couplings=pm,beta="+beta)
		if r, err := plan.LogZ(t.Context(), m); err != nil || r.Thermo == nil || *r.Thermo != thermoOf(t, m, Options{}) || len(r.Warnings) > 0 {
			t.Errorf("beta=%s: %+v, %v", beta, r, err)
		}
	}
}

func TestMissingThermoHasAReason(t *testing.T) {
	fields := gridModel(t, "6,theta=0.5")
	impossible := &model.Model{NumVars: 1, Factors: []model.Factor{{Vars: []int32{0}, Table: []float64{0, 0}}}}
	for _, c := range []struct {
		m    *model.Model
		opts Options
		why  string
	}{
		{fields, Options{Method: BP}, "bp is not exact"},
		{fields, Options{Method: Pfaffian}, "pfaffian is not exact"},
		{impossible, Options{}, "Z = 0"},
		{gridModel(t, "16"), Options{Method: Exact, MaxMemory: 3 << 20}, "memory"},
	} {
		c.opts.Thermo = true
		r, err := LogZ(t.Context(), c.m, c.opts)
		if err != nil || r.Thermo != nil || !strings.Contains(strings.Join(r.Warnings, "\n"), c.why) {
			t.Errorf("want a warning with %q, got %+v, %v", c.why, r, err)
		}
	}
}

func BenchmarkThermo(b *testing.B) {
	for _, spec := range []string{"256", "256,couplings=uniform,beta=0.44068679", "32,couplings=pm,beta=10,periodic"} {
		m := gridModel(b, spec)
		b.Run(spec, func(b *testing.B) {
			var t Thermo
			for b.Loop() {
				t = thermoOf(b, m, Options{})
			}
			b.ReportMetric(-math.Log10(t.SpecificHeatError/t.SpecificHeat), "digits")
		})
	}
}
