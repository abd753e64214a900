package loopsum

import (
	"context"
	"fmt"
	"math"

	"github.com/planarz/planarz/internal/engine/marginal"
	"github.com/planarz/planarz/internal/engine/reduce"
	"github.com/planarz/planarz/internal/method"
	"github.com/planarz/planarz/internal/sys/progress"
	"github.com/planarz/planarz/model"
)

// Conditioning gives the marginals of the wanted variables alone. P(state 1) is
// the share of Z∅ with the variable fixed at 1 in the sum of that and Z∅ with it
// fixed at 0.
func Conditioning(ctx context.Context, p method.Problem, o method.Options) (*method.Result, error) {
	r, err := FirstOrder(ctx, p, o)
	if err != nil || r.Sign == 0 {
		return r, err
	}
	m := *p.Model
	m.Source = nil // so that evidence goes by index
	r.Method, r.Tables = "conditioning", &marginal.Tables{P1: make([]float64, m.NumVars)}
	quiet := progress.With(ctx, func(string, float64) {})
	for k, v := range p.Wanted {
		progress.Report(ctx, "conditioning", float64(k)/float64(len(p.Wanted)))
		if name := reduce.Renamed(p.Names, int32(v)); name >= 0 {
			if r.Tables.P1[name], err = condition(quiet, p.On(&m), o, name, r); err != nil {
				return nil, fmt.Errorf("conditioning on variable %d: %w", v, err)
			}
		}
	}
	return r, nil
}

// condition returns P(state 1) of variable v, and notes in r how good that is.
func condition(ctx context.Context, p method.Problem, o method.Options, v int32, r *method.Result) (float64, error) {
	if reduce.FieldFree(p.Model) {
		return 0.5, nil
	}
	var logZ [2]float64
	for state := range logZ {
		z, err := given(ctx, p, o, model.Evidence{{Var: int64(v), State: state}})
		if err != nil {
			return 0, err
		}
		logZ[state], r.Exact = z.LogZ, r.Exact && z.Exact
		r.RoundingError = max(r.RoundingError, z.RoundingError)
		switch {
		case z.BP != nil && !z.BP.Converged:
			r.Warn("BP did not converge for some variable's states, so its marginal may be far off")
		case len(z.Warnings) > 0 && len(r.Warnings) == 0:
			r.Warn("with a variable fixed, %s", z.Warnings[0])
		}
	}
	if math.IsInf(max(logZ[0], logZ[1]), -1) {
		return 0, method.ErrImpossible
	}
	return 1 / (1 + math.Exp(logZ[0]-logZ[1])), nil
}

// given returns Z∅ under the evidence.
func given(ctx context.Context, p method.Problem, o method.Options, e model.Evidence) (*method.Result, error) {
	m, err := p.Model.Condition(e)
	if err != nil {
		return nil, err
	}
	reduced, err := method.Simplify(ctx, m, o.Threads)
	if err != nil {
		return nil, err
	}
	if reduced.Zero {
		return method.Zero(First), nil
	}
	r, err := FirstOrder(ctx, p.On(reduced.Model), o)
	if err == nil {
		r.AddMerging(m, reduced.Model)
	}
	return r, err
}
