package loopsum

import (
	"context"
	"errors"
	"math"

	"github.com/planarz/planarz/internal/engine"
	"github.com/planarz/planarz/internal/engine/loops"
	"github.com/planarz/planarz/internal/engine/reduce"
	"github.com/planarz/planarz/internal/method"
	"github.com/planarz/planarz/internal/num/ridders"
	"github.com/planarz/planarz/internal/sys/mem"
	"github.com/planarz/planarz/internal/sys/par"
)

// Thermo is a method.ThermoFunc for the pairwise models that FieldFree and Symmetric take.
func Thermo(ctx context.Context, p method.Problem, o method.Options, r *method.Result) (t engine.Thermo, err error) {
	m, spins, ignored := p.Model, float64(p.Model.NumVars), 0.0
	if r.Method != First || len(m.Factors) > 0 {
		return t, method.Unsuited("ln Z is not a Pfaffian of couplings")
	}
	if p.NegligibleFields() {
		ignored = engine.SumAbs(m.Fields)
	} else if m = reduce.WithGhost(m); m == nil { // its spin and its half cancel in the entropy
		return t, method.Unsuited("the fields break the symmetry")
	}
	a, err := p.Analyse(ctx, o, coupledGraph(m), nil)
	if err == nil && !a.Whole() {
		if torus, _ := reduce.FillTorus(m); torus != nil {
			m = torus
		}
		a, err = p.On(m).AnalyseFree(ctx, o, coupledGraph(m))
	}
	if err != nil {
		return t, err
	}
	if !a.Whole() {
		return t, method.Unsuited("the graph is neither planar nor a torus")
	}
	rest := engine.Thermo{Energy: 0 - p.Model.Offset, Entropy: spins * math.Ln2}
	rest.EnergyError = 2 * ignored * ignored
	rest.EntropyError, rest.SpecificHeatError = rest.EnergyError+2*engine.Epsilon*rest.Entropy, rest.EnergyError
	tolerance := min(method.ThermoPerEdge*float64(len(m.Edges)), method.RoughThermo)
	if r.PrecisionBits == 53 && tolerance >= method.BestQuickThermo {
		t, err = quickThermo(ctx, p, o, a, m.Couplings, rest)
		if err == nil && t.Within(tolerance) || err != nil && !errors.Is(err, errCold) {
			return t, err
		}
	}
	t, err = a.Thermo(ctx, m.Couplings, r.PrecisionBits, p.Fronts(o), p.Bill)
	t.Add(rest)
	return t, err
}

var errCold = errors.New("too cold for float64")

// quickThermo adds to t the derivatives of Σ ln cosh tK, which are plain, and those of
// ln z∅, from sums in float64 at several temperatures.
func quickThermo(ctx context.Context, p method.Problem, o method.Options, a *loops.Analysis, k []float64, t engine.Thermo) (engine.Thermo, error) {
	scaled, tanh := mem.Make[float64](len(k)), a.Buffer()
	rounding := engine.Epsilon * engine.SumAbs(k) // of the products with the factor
	var logCosh float64
	sum := func(factor float64) (_ ridders.Value, err error) {
		logCosh, err = par.Sum(ctx, o.Threads, len(k), 1<<15, func(lo, hi int) float64 {
			for e := lo; e < hi; e++ {
				scaled[e] = factor * k[e]
			}
			return tanhAndLogCosh(o, tanh[lo:hi], scaled[lo:hi])
		})
		if err != nil {
			return ridders.Value{}, err
		}
		z, err := a.Sum(ctx, loops.Tanh(tanh, scaled), nil, p.Fronts(o), p.Bill)
		if err == nil && (z.Bits > 53 || z.Doubtful) {
			err = errCold
		}
		return ridders.Value{X: z.LogAbs, Error: z.Error + rounding}, err
	}
	centre, err := sum(1)
	if err != nil {
		return t, err
	}
	var first, second par.Accumulator
	for e, c := range tanh {
		first.Add(k[e] * c)
		second.Add(k[e] * k[e] * (1 - c) * (1 + c))
		t.SpecificHeatError += 8 * engine.Epsilon * k[e] * k[e]
	}
	t.Add(engine.Thermo{
		Energy: -first.Value(), Entropy: logCosh - first.Value(), SpecificHeat: second.Value(),
		EnergyError: 4 * rounding, EntropyError: 8 * (rounding + engine.Epsilon*float64(len(k))),
	})
	with := func(first, second ridders.Value) engine.Thermo {
		all := engine.ThermoOf(centre, first, second)
		all.Add(t)
		return all
	}
	slope, curvature, err := ridders.At1(sum, centre, func(first, second ridders.Value) bool {
		return with(first, second).Within(method.BestQuickThermo)
	})
	return with(slope, curvature), err
}
