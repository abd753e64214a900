package method

import (
	"context"
	"errors"

	"github.com/planarz/planarz/internal/engine"
	"github.com/planarz/planarz/internal/engine/marginal"
	"github.com/planarz/planarz/internal/engine/reduce"
	"github.com/planarz/planarz/model"
)

// Pfaffian labels the result of one loop sum.
const Pfaffian = "pfaffian"

// FirstSuited returns the method that takes the first of some that suits the model.
func FirstSuited(methods ...Func) Func {
	return func(ctx context.Context, p Problem, o Options) (r *Result, err error) {
		for _, solve := range methods {
			if r, err = solve(ctx, p, o); !IsUnsuited(err) {
				break
			}
		}
		return r, err
	}
}

// Through simplifies and solves m, which a method has derived from p's model. The
// Tables and States of the result are those of m.
func (p Problem) Through(ctx context.Context, o Options, m *model.Model, solve Func) (*Result, error) {
	reduced, err := Simplify(ctx, m, o.Threads)
	switch {
	case errors.Is(err, reduce.ErrRange):
		return nil, Unsuited(err.Error())
	case err != nil:
		return nil, err
	case reduced.Zero:
		return Zero(Pfaffian), nil
	}
	simple := reduced.Model
	if p.Marginals {
		simple = marginal.Covering(m, reduced)
	}
	r, err := solve(ctx, p.On(simple), o)
	if err != nil || r.Sign == 0 {
		return r, err
	}
	r.BP = nil // it was that of another graph
	r.RoundingError += engine.TermError(p.Model)
	if simple := r.States; reduced.Var != nil {
		r.States = NewStates(len(simple), m.NumVars)
		for k, state := range r.States {
			reduce.Restore(state, simple[k], reduced.Var)
		}
	}
	if p.Marginals {
		p1 := make([]float64, m.NumVars)
		for v := range p1 {
			p1[v] = r.Tables.Variable(reduce.Renamed(reduced.Var, int32(v)))
		}
		correlations, factors := r.Tables.Terms(m, reduced.Var)
		r.Tables = marginal.OfCorrelations(m, p1, correlations, factors)
	}
	return r, nil
}
