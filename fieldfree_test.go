package planarz

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/planarz/planarz/internal/testkit"
	"github.com/planarz/planarz/internal/testkit/brute"
	"github.com/planarz/planarz/internal/testkit/graphs"
	"github.com/planarz/planarz/model"
)

// fieldFreeModel draws a graph, a kind of couplings and their size, from 1e-8 to 50.
func fieldFreeModel(rng *rand.Rand) (m *model.Model, name string) {
	m = &model.Model{}
	shape := rng.IntN(7)
	switch size := 4 + rng.IntN(50); shape {
	case 0, 1:
		m.Lattice = &model.Lattice{Rows: 1 + rng.IntN(9), Cols: 2 + rng.IntN(9)}
		if shape == 1 {
			m.Lattice = &model.Lattice{Rows: 3 + rng.IntN(3), Cols: 3 + rng.IntN(5), Periodic: true}
		}
		m.NumVars, m.Edges = m.Lattice.Rows*m.Lattice.Cols, m.Lattice.Edges()
	case 2:
		m.NumVars, m.Edges = graphs.Triangular(2+rng.IntN(6), 2+rng.IntN(6))
	case 3:
		m.NumVars, m.Edges = graphs.Planar(size, rng.Uint64())
	case 4:
		m.NumVars, m.Edges = graphs.Wheel(size)
	case 5:
		m.NumVars, m.Edges = graphs.Apollonian(size, rng.Uint64())
	default:
		m.NumVars, m.Edges = graphs.Triangulation(size, rng.Uint64())
	}
	logUniform := func(lo, hi float64) float64 { return lo * math.Pow(hi/lo, rng.Float64()) }
	beta := logUniform([]float64{1e-8, 0.3, 2}[rng.IntN(3)], 50)
	kind := []string{"ferro", "frustrated", "±J", "few flipped", "normal", "all scales"}[rng.IntN(6)]
	for _, e := range m.Edges {
		j, sign := beta, float64(1-2*rng.IntN(2))
		switch l := m.Lattice; kind {
		case "frustrated": // every square, or every triangle
			if l == nil || int(e[0])/l.Cols == int(e[1])/l.Cols && int(e[0])/l.Cols%2 == 1 {
				j = -j
			}
		case "±J":
			j *= sign
		case "few flipped":
			if rng.IntN(10) == 0 {
				j = -j
			}
		case "normal":
			j *= rng.NormFloat64() / 2
		case "all scales":
			j = sign * logUniform(1e-8, 50)
		}
		m.Couplings = append(m.Couplings, j)
	}
	return m, fmt.Sprintf("shape %d, %d spins, %s, β = %.3g", shape, m.NumVars, kind, beta)
}

func TestFieldFreeIsWithinItsRoundingError(t *testing.T) {
	worst, answers := map[int]float64{}, map[int]int{}
	eachSeed(t, 400, func(seed uint64, rng *rand.Rand) {
		m, name := fieldFreeModel(rng)
		want := treeLogZ(t, m)
		for _, bits := range []int{0, 53, 106, 192} {
			r, err := LogZ(t.Context(), m, Options{Method: Pfaffian, Precision: bits, Threads: 1})
			if err != nil {
				if bits == 0 || !errors.Is(err, ErrNoEstimate) {
					t.Errorf("seed %d (%s), %d bits: %v", seed, name, bits, err)
				}
				continue
			}
			ratio := testkit.Gap(r.LogZ, want) / r.RoundingError
			worst[bits], answers[bits] = max(worst[bits], ratio), answers[bits]+1
			if !(ratio <= 1) || r.PrecisionBits < bits {
				t.Errorf("seed %d (%s), %d bits: off by %.3g with %d bits, but the estimate is %.3g",
					seed, name, bits, r.LogZ-want, r.PrecisionBits, r.RoundingError)
			}
			if bits == 0 && (!r.Exact || r.RoundingError > 1e-8 || r.Warnings != nil) {
				t.Errorf("seed %d (%s): %+v", seed, name, r)
			}
			if r.RoundingError > 1e-7 && !warns(r, "rounding") || r.RoundingError > 2e-3 && r.Exact {
				t.Errorf("seed %d (%s), %d bits: the loss goes unreported: %+v", seed, name, bits, r)
			}
		}
	})
	t.Logf("by bits, the answers %v and the worst ratio of error to estimate %v", answers, worst)
}

// Symmetric tables have no fields either, though their zeros may leave no state.
func TestSymmetricTablesAreExact(t *testing.T) {
	exact, possible := 0, 0
	eachSeed(t, 600, func(seed uint64, rng *rand.Rand) {
		m := symmetrised(tabled(rng, []float64{0.3, 1, 4, 15}[seed%4], 0.15*float64(seed%3)))
		want := brute.LogZ(m)
		if !math.IsInf(want, -1) {
			possible++
		}
		r, err := LogZ(t.Context(), m, Options{Method: Pfaffian})
		switch {
		case err != nil && !errors.Is(err, ErrNoEstimate):
			t.Errorf("seed %d: %v", seed, err)
		case err == nil && !testkit.Near(r.LogZ, want, r.RoundingError):
			t.Errorf("seed %d: ln Z = %.15g, got %+v", seed, want, r)
		case err == nil && r.Exact && r.Sign == 1:
			exact++
		}
		if r := mustLogZ(t, m, Options{}); !r.Exact || !testkit.Near(r.LogZ, want, min(r.RoundingError, 1e-8)) {
			t.Errorf("seed %d: ln Z = %.15g, auto gives %+v", seed, want, r)
		}
	})
	if exact < possible*3/4 {
		t.Errorf("only %d of %d are exact", exact, possible)
	}
}

// kaufman is ln Z of the uniform ferromagnet on a torus (Kaufman, 1949).
func kaufman(rows, cols int, j float64) float64 {
	var logs, signs [4]float64
	for k := range 2 * cols {
		gamma := 2*j + math.Log(math.Tanh(j))
		if k > 0 {
			gamma = math.Acosh(math.Cosh(2*j)/math.Tanh(2*j) - math.Cos(math.Pi*float64(k)/float64(cols)))
		}
		x := float64(rows) * math.Abs(gamma)
		logs[k%2*2] += x/2 + math.Log1p(math.Exp(-x))
		logs[k%2*2+1] += x/2 + math.Log(-math.Expm1(-x))
		if k == 0 {
			signs = [4]float64{1, math.Copysign(1, gamma), 1, 1}
		}
	}
	top, sum := slices.Max(logs[:]), 0.0
	for k, l := range logs {
		sum += signs[k] * math.Exp(l-top)
	}
	return float64(rows*cols)/2*math.Log(2*math.Sinh(2*j)) + top + math.Log(sum/2)
}

var critical = math.Asinh(1) / 2

func TestTorusIsKaufmans(t *testing.T) {
	for _, sides := range [][2]int{{3, 3}, {4, 4}, {3, 8}, {9, 4}, {15, 17}, {48, 32}} {
		for _, j := range []float64{0.05, 0.3, critical, critical + 1e-9, 0.6, 3} {
			m := gridModel(t, fmt.Sprintf("%dx%d,couplings=uniform,beta=%v,periodic", sides[0], sides[1], j))
			r, want := mustLogZ(t, m, Options{}), kaufman(sides[0], sides[1], j)
			if !r.Exact || r.Method != Pfaffian || r.PrecisionBits != 53 || !testkit.Near(r.LogZ, want, 1e-13*want) {
				t.Errorf("%v at %v: ln Z = %.15g, got %+v", sides, j, want, r)
			}
		}
	}
}

// A file lists the edges of a torus in any order, and declares no lattice.
func TestTorusWithRandomCouplings(t *testing.T) {
	for rows := 3; rows <= 6; rows++ {
		for cols := 3; cols <= 6; cols++ {
			m := gridModel(t, fmt.Sprintf("%dx%d,beta=2,seed=%d,periodic", rows, cols, rows+10*cols))
			want := treeLogZ(t, m)
			m.Lattice = nil
			slices.Reverse(m.Edges)
			slices.Reverse(m.Couplings)
			if r := mustLogZ(t, m, Options{Method: Pfaffian}); !r.Exact || !testkit.Near(r.LogZ, want, r.RoundingError) {
				t.Errorf("%d×%d: ln Z = %.15g, got %+v", rows, cols, want, r)
			}
		}
	}
}

func TestColdGlassTakesMoreBits(t *testing.T) {
	m := gridModel(t, "14,couplings=pm,beta=10")
	r, want := mustLogZ(t, m, Options{Method: Pfaffian}), treeLogZ(t, m)
	if r.Method != Pfaffian || r.PrecisionBits <= 53 || !testkit.Near(r.LogZ, want, 1e-9) {
		t.Errorf("ln Z = %.15g, got %+v", want, r)
	}
	if r, err := LogZ(t.Context(), m, Options{Precision: 53}); !errors.Is(err, ErrNoEstimate) {
		t.Errorf("53 bits give %+v, %v", r, err)
	}
}

// Fields on one face are couplings to one more spin, in a graph that stays planar.
func TestFieldsOnOneFaceAreExact(t *testing.T) {
	eachSeed(t, 40, func(seed uint64, rng *rand.Rand) {
		n, edges := graphs.Triangulation(20+rng.IntN(40), seed)
		whole := brute.Ising(rng, n, edges, []float64{0.5, 6}[seed%2], 0)
		whole.Fields = nil
		m, err := whole.Condition(model.Evidence{{Var: int64(rng.IntN(n)), State: 1}})
		if err != nil {
			t.Fatal(err)
		}
		r, want := mustLogZ(t, m, Options{}), treeLogZ(t, whole)-math.Ln2
		if !r.Exact || r.Method != Pfaffian || !testkit.Near(r.LogZ, want, r.RoundingError) {
			t.Errorf("seed %d: ln Z = %.15g, got %+v", seed, want, r)
		}
	})
	m := gridModel(t, "9x12,theta=1")
	for v := range m.Fields {
		if row, col := v/12, v%12; row%8 != 0 && col%11 != 0 {
			m.Fields[v] = 0
		}
	}
	if r, want := mustLogZ(t, m, Options{}), treeLogZ(t, m); !r.Exact || r.Method != Pfaffian || !testkit.Near(r.LogZ, want, r.RoundingError) {
		t.Errorf("fields on the rim: ln Z = %.15g, got %+v", want, r)
	}
}

// Tables whose fields cancel leave a rest of rounding, which must not order BP.
func TestRoundedFieldsAreNoFields(t *testing.T) {
	m := gridModel(t, "6,couplings=uniform,beta=1")
	m.Fields = slices.Repeat([]float64{1e-16}, m.NumVars)
	withTable := cloneModel(m)
	withTable.Factors = []model.Factor{{Vars: []int32{0, 1, 6}, Table: []float64{3, 1, 2, 1, 1, 2, 1, 3}}}
	for _, m := range []*model.Model{m, withTable} {
		for _, method := range []Method{Auto, Pfaffian, Pfaffian2} {
			if r, want := mustLogZ(t, m, Options{Method: method}), treeLogZ(t, m); !r.Exact || !testkit.Near(r.LogZ, want, r.RoundingError) {
				t.Errorf("%s: ln Z = %.15g, got %+v", method, want, r)
			}
		}
	}
}

func TestDilutedTorusIsExact(t *testing.T) {
	eachSeed(t, 30, func(seed uint64, rng *rand.Rand) {
		full := gridModel(t, fmt.Sprintf("%dx%d,periodic,beta=2,seed=%d", 3+rng.IntN(4), 3+rng.IntN(4), seed))
		m := &model.Model{NumVars: full.NumVars}
		for _, e := range rng.Perm(len(full.Edges)) {
			if rng.IntN(8) > 0 {
				m.Edges, m.Couplings = append(m.Edges, full.Edges[e]), append(m.Couplings, full.Couplings[e]*float64(min(rng.IntN(12), 1)))
			}
		}
		want, opts := mustMarginals(t, m, Options{Method: Exact}), Options{Method: Pfaffian}
		if r := mustLogZ(t, m, opts); !r.Exact || !testkit.Near(r.LogZ, want.LogZ, r.RoundingError) {
			t.Errorf("seed %d: ln Z = %.15g, got %+v", seed, want.LogZ, r)
		}
		if r := mustMarginals(t, m, opts); !r.Exact || !(testkit.MaxGap(r.Correlations, want.Correlations) < 1e-9) {
			t.Errorf("seed %d: want %v, got %+v", seed, want.Correlations, r)
		}
	})
}

// With equal |J| the rounding errors are alike too, and can cancel in the probes.
func TestEqualColdCouplings(t *testing.T) {
	for _, seed := range []uint64{37, 477, 2616, 8195, 14800, 17348, 18081, 18968} {
		rng, m := rand.New(rand.NewPCG(seed, 1)), &model.Model{}
		switch seed % 5 {
		case 2:
			m.NumVars, m.Edges = graphs.Grid(3+rng.IntN(4), 3+rng.IntN(4))
		case 3:
			m.NumVars, m.Edges = graphs.Apollonian(5+rng.IntN(14), seed)
		default:
			m.NumVars = 4 + rng.IntN(14)
			for v := int32(2); int(v) < m.NumVars; v++ {
				m.Edges = append(m.Edges, [2]int32{0, v}, [2]int32{v, 1})
			}
		}
		beta := float64(5 + rng.IntN(46))
		if seed%4 == 0 {
			beta = 10 + 150*rng.Float64()
		}
		for range m.Edges {
			m.Couplings = append(m.Couplings, math.Copysign(beta, rng.NormFloat64()))
		}
		want := treeLogZ(t, m)
		if r, err := LogZ(t.Context(), m, Options{Method: Pfaffian}); err != nil || !testkit.Near(r.LogZ, want, 2*r.RoundingError) {
			t.Errorf("seed %d: ln Z = %.15g, got %+v, %v", seed, want, r, err)
		}
	}
}
