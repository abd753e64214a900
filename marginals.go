package planarz

import (
	"context"
	"fmt"
	"math"

	"github.com/planarz/planarz/internal/engine/reduce"
	"github.com/planarz/planarz/internal/method"
	"github.com/planarz/planarz/internal/num/ising"
	"github.com/planarz/planarz/internal/sys/par"
	"github.com/planarz/planarz/model"
)

// MarginalsResult holds the marginals of a model. In its Result, Exact and the
// warnings speak of the marginals as well as of ln Z.
type MarginalsResult struct {
	Result

	// P1 is P(state 1) for each variable, or for each of Options.Variables.
	P1 []float64

	// The method Conditioning leaves the rest empty.
	Correlations []float64   // the mean of s·s′ on each of the model's Edges
	Factors      [][]float64 // for each of its Factors, the probability of each entry
	Energy       float64     // the mean of −ln weight
}

// ErrImpossible is the error of Marginals, Ground and Sample for a model with Z = 0.
var ErrImpossible = method.ErrImpossible

// Marginals returns the marginals of every variable, edge and factor of m.
//
// The method Pfaffian gives them all as the gradient of ln Z∅, in one backward
// pass, and exactly if m is planar and has no fields. Contraction gives them by
// a sweep there and back. Auto takes the routes of LogZ. Conditioning, BP and Exact
// are the other methods. ErrorEstimate is that of ln Z. Estimates outside [0, 1] are clipped, with a warning.
func Marginals(ctx context.Context, m *model.Model, opts Options) (*MarginalsResult, error) {
	j, err := newJob(opts, TaskMarginals, nil)
	if err != nil {
		return nil, err
	}
	if err := j.check(m); err != nil {
		return nil, err
	}
	if j.wanted = opts.Variables; j.wanted == nil {
		j.wanted = make([]int, m.NumVars)
		for v := range j.wanted {
			j.wanted[v] = v
		}
	}
	for _, v := range j.wanted {
		if v < 0 || v >= m.NumVars {
			return nil, fmt.Errorf("variable %d is not among the model's %d", v, m.NumVars)
		}
	}
	r, err := j.solve(ctx, m, opts.Embedding != nil)
	if err != nil {
		return nil, err
	}
	if r.Sign == 0 {
		return nil, ErrImpossible
	}
	r.Judged = r.Judged || r.Exact // ln Z stays as good, whatever befalls the marginals
	if clipped, worst := r.Tables.Clip(); math.IsNaN(worst) {
		return nil, fmt.Errorf("%w: a marginal is not a number", ErrNoEstimate)
	} else if clipped > 0 {
		r.Exact = false
		r.Warn("%s lay outside [0, 1], by up to %.2g, and had to be clipped", method.Count(clipped, "estimate"), worst)
	}
	if r.Exact && r.RoundingError > method.WorstExact {
		r.Exact = false
		r.Warn("the largest terms of the model are so large that the marginals may be lost in rounding")
	}
	p1 := func(v int) float64 { return r.Tables.Variable(reduce.Renamed(j.reduced.Var, int32(v))) }
	out := &MarginalsResult{P1: make([]float64, len(j.wanted))}
	for k, v := range j.wanted {
		out.P1[k] = p1(v)
	}
	if !j.route.oneByOne && ctx.Err() == nil {
		out.Correlations, out.Factors = r.Tables.Terms(m, j.reduced.Var)
		out.Energy = energy(m, p1, out)
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	out.Result = *j.result(r)
	return out, nil
}

func energy(m *model.Model, p1 func(int) float64, p *MarginalsResult) float64 {
	var sum par.Accumulator
	sum.Add(m.Offset)
	for v, h := range m.Fields {
		sum.Add(h * (2*p1(v) - 1))
	}
	for e, j := range m.Couplings {
		sum.Add(j * p.Correlations[e])
	}
	for f, factor := range m.Factors {
		for k, weight := range factor.Table {
			if weight > 0 {
				sum.Add(p.Factors[f][k] * ising.Log(weight))
			}
		}
	}
	return 0 - sum.Value()
}
