package planarz

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/planarz/planarz/internal/engine/reduce"
	"github.com/planarz/planarz/internal/num/ising"
	"github.com/planarz/planarz/internal/sys/par"
	"github.com/planarz/planarz/internal/sys/progress"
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

// ErrImpossible is the error of Marginals for a model with Z = 0.
var ErrImpossible = errors.New("no state has any weight (Z = 0), so there are no marginals; the evidence may be impossible")

// Marginals returns the marginals of every variable, edge and factor of m.
//
// The method Pfaffian gives them all as the gradient of ln Z∅, in one backward
// pass, and exactly if m is planar and has no fields. Auto takes that or the
// junction tree for each component, as LogZ does. Conditioning, BP and Exact are
// the other methods. Estimates outside [0, 1] are clipped, with a warning.
func Marginals(ctx context.Context, m *model.Model, opts Options) (*MarginalsResult, error) {
	s, err := newSolver(opts)
	if err != nil {
		return nil, err
	}
	s.marginals = true
	var method func(context.Context, *model.Model) (*tables, error)
	switch s.opts.Method {
	case Auto:
		method = s.autoTables
	case Pfaffian:
		method = s.gradientTables
	case BP:
		method = s.beliefTables
	case Exact:
		method = s.exactTables
	case Conditioning:
	default:
		return nil, fmt.Errorf("the method %q gives no marginals: want auto, pfaffian, conditioning, bp or exact", string(s.opts.Method))
	}
	if err := s.check(m); err != nil {
		return nil, err
	}
	for _, v := range opts.Variables {
		if v < 0 || v >= m.NumVars {
			return nil, fmt.Errorf("variable %d is not among the model's %d", v, m.NumVars)
		}
	}
	reduced, err := s.simplify(ctx, m)
	if err != nil {
		return nil, err
	}
	if reduced.Zero {
		return nil, ErrImpossible
	}
	var out *MarginalsResult
	if method == nil {
		out, err = s.conditioning(ctx, m.NumVars, reduced)
	} else {
		out, err = s.allMarginals(ctx, m, reduced, method)
	}
	if err != nil {
		return nil, err
	}
	if out.addMerging(m, reduced); out.Exact && out.RoundingError > worstExact {
		out.Exact = false
		out.warn("the largest terms of the model are so large that the marginals may be lost in rounding")
	}
	s.finish(&out.Result)
	return out, nil
}

func (s *solver) allMarginals(ctx context.Context, m *model.Model, reduced *reduce.Reduced,
	method func(context.Context, *model.Model) (*tables, error)) (*MarginalsResult, error) {
	t, err := method(ctx, covering(m, reduced))
	if err != nil {
		return nil, err
	}
	t.clip()
	out := t.project(m, reduced.Var)
	out.Energy = energy(m, out)
	if s.opts.Variables != nil {
		all := out.P1
		out.P1 = make([]float64, len(s.opts.Variables))
		for k, v := range s.opts.Variables {
			out.P1[k] = all[v]
		}
	}
	return out, ctx.Err()
}

func energy(m *model.Model, p *MarginalsResult) float64 {
	var sum par.Accumulator
	sum.Add(m.Offset)
	for v, h := range m.Fields {
		sum.Add(h * (2*p.P1[v] - 1))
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

// conditioning is the method Conditioning: P(state 1) is the share of Z∅ with
// the variable fixed at 1 in the sum of that and Z∅ with it fixed at 0.
func (s *solver) conditioning(ctx context.Context, vars int, reduced *reduce.Reduced) (*MarginalsResult, error) {
	r, err := s.pfaffian(ctx, reduced.Model)
	if err != nil {
		return nil, err
	}
	if r.Sign == 0 {
		return nil, ErrImpossible
	}
	out := &MarginalsResult{Result: *r, P1: []float64{}}
	out.Method, s.asIs, s.opts.Method = Conditioning, false, Pfaffian
	wanted := s.opts.Variables
	if wanted == nil {
		for v := range vars {
			wanted = append(wanted, v)
		}
	}
	m := *reduced.Model
	m.Source = nil // so that evidence goes by index
	quiet := progress.With(ctx, func(string, float64) {})
	for k, v := range wanted {
		progress.Report(ctx, "conditioning", float64(k)/float64(len(wanted)))
		p, err := s.condition(quiet, &m, renamed(reduced.Var, int32(v)), &out.Result)
		if err != nil {
			return nil, fmt.Errorf("conditioning on variable %d: %w", v, err)
		}
		out.P1 = append(out.P1, p)
	}
	return out, nil
}

// condition returns P(state 1) of variable v, and notes in r how good that is.
func (s *solver) condition(ctx context.Context, m *model.Model, v int32, r *Result) (float64, error) {
	if v < 0 {
		return float64(fixedState(v)), nil
	}
	if reduce.FieldFree(m) {
		return 0.5, nil
	}
	var logZ [2]float64
	for state := range logZ {
		given, err := m.Condition(model.Evidence{{Var: int64(v), State: state}})
		if err != nil {
			return 0, err
		}
		z, err := s.logZ(ctx, given)
		if err != nil {
			return 0, err
		}
		logZ[state], r.Exact = z.LogZ, r.Exact && z.Exact
		r.RoundingError = max(r.RoundingError, z.RoundingError)
		switch {
		case z.BP != nil && !z.BP.Converged:
			r.warn("BP did not converge for some variable's states, so its marginal may be far off")
		case len(z.Warnings) > 0 && len(r.Warnings) == 0:
			r.warn("with a variable fixed, %s", z.Warnings[0])
		}
	}
	if math.IsInf(max(logZ[0], logZ[1]), -1) {
		return 0, ErrImpossible
	}
	return 1 / (1 + math.Exp(logZ[0]-logZ[1])), nil
}
