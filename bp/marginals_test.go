package bp

import (
	"context"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/planarz/planarz/model"
)

// checkGradient compares Marginals with finite differences, for an F that is a
// random linear function of the loop weights, at a sample of the parameters.
func checkGradient(t *testing.T, m *model.Model, samples int) *Result {
	t.Helper()
	rng := rand.New(rand.NewPCG(7, 7))
	dEdge, dPair := normals(rng, len(m.Edges), 0.3), make([][]float64, len(m.Factors))
	for f, fac := range m.Factors {
		dPair[f] = normals(rng, len(fac.Vars)*(len(fac.Vars)-1)/2, 0.3)
	}
	opts := Options{Tolerance: 1e-12, SingleStart: true}
	value := func() float64 {
		r := run(t, m, opts)
		sum := r.LogZ
		for e, c := range r.Correlations() {
			sum += dEdge[e] * c
		}
		for f, fac := range m.Factors {
			rest := dPair[f]
			for k := range fac.Vars {
				for l := k + 1; l < len(fac.Vars); l++ {
					sum, rest = sum+rest[0]*r.Moment(f, k, l), rest[1:]
				}
			}
		}
		return sum
	}
	const h = 1e-5
	check := func(what string, got float64, x *float64, up, down float64) {
		t.Helper()
		old := *x
		*x = up
		slope := value()
		*x = down
		slope = (slope - value()) / (2 * h)
		*x = old
		near(t, what, got, slope, 1e-5*(1+math.Abs(slope)))
	}
	r := run(t, m, opts)
	got, err := r.Marginals(context.Background(), dEdge, dPair)
	if err != nil || !got.Converged {
		t.Fatalf("Marginals did not converge: %v", err)
	}
	for range samples {
		v, e := rng.IntN(m.NumVars), rng.IntN(len(m.Edges))
		check("mean spin", 2*got.Variables[v]-1, &m.Fields[v], m.Fields[v]+h, m.Fields[v]-h)
		check("edge", got.Edges[e], &m.Couplings[e], m.Couplings[e]+h, m.Couplings[e]-h)
		if len(m.Factors) > 0 {
			f := rng.IntN(len(m.Factors))
			x := rng.IntN(len(m.Factors[f].Table))
			w := &m.Factors[f].Table[x]
			check("table entry", got.Factors[f][x], w, *w*math.Exp(h), *w*math.Exp(-h))
		}
	}
	return r
}

func TestGradientWithFactors(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 1))
	for trial := range 12 {
		m := randomModel(rng, 9, 8, 3, 0.7, 0.15*float64(trial%2))
		m.Factors = append(m.Factors, randomFactor(rng, []int32{3, 1, 4, 5}, 0.5, 0))
		if trial%3 == 0 {
			m.Factors = append(m.Factors, model.Factor{Vars: []int32{0, 1, 2}, Table: []float64{0, 0, 4, 1, 0, 0, 3, 1}})
		}
		checkGradient(t, m, 8)
	}
}

func TestGradientWithoutFields(t *testing.T) {
	m := glass(1, model.Lattice{Rows: 4, Cols: 4}, 0.4, 0)
	m.Factors = []model.Factor{{Vars: []int32{0, 4, 8}, Table: []float64{1, 0, 3, 2, 2, 3, 0, 1}}}
	checkGradient(t, m, 10)
}

func TestGradientOnLattices(t *testing.T) {
	checkGradient(t, glass(1, model.Lattice{Rows: 20, Cols: 30}, 0.5, 0.2), 8)
	checkGradient(t, glass(1, model.Lattice{Rows: 20, Cols: 20, Periodic: true}, 0.5, 0.2), 4)
	stiff := glass(2, model.Lattice{Rows: 17, Cols: 17}, 0.3, 0.2)
	stiff.Couplings[40], stiff.Couplings[41], stiff.Fields[100] = 300, -15, 500
	checkGradient(t, stiff, 4)
}

func TestGradientWhereSweepsAreUnstable(t *testing.T) {
	if r := checkGradient(t, glass(1, model.Lattice{Rows: 17, Cols: 17}, 2, 0.2), 3); r.Solver != "newton" {
		t.Errorf("solved by %s", r.Solver)
	}
}

func TestMarginalsRefuseBadGradients(t *testing.T) {
	r := run(t, randomModel(rand.New(rand.NewPCG(1, 1)), 4, 1, 1, 0.5, 0), Options{})
	for _, bad := range []struct {
		dEdge []float64
		dPair [][]float64
	}{
		{dEdge: []float64{1, 2}}, {dEdge: []float64{math.NaN()}},
		{dPair: [][]float64{}}, {dPair: [][]float64{{1}}}, {dPair: [][]float64{{1, 2, math.Inf(1)}}},
	} {
		if _, err := r.Marginals(context.Background(), bad.dEdge, bad.dPair); err == nil {
			t.Errorf("%v was accepted", bad)
		}
	}
}
