// Package bethe gives BP the last word: ln Z_BP, and its beliefs as marginals.
package bethe

import (
	"context"

	"github.com/planarz/planarz/internal/engine/fixedpoint"
	"github.com/planarz/planarz/internal/engine/marginal"
	"github.com/planarz/planarz/internal/method"
)

// Solve takes any model, and is exact on a forest.
func Solve(ctx context.Context, p method.Problem, o method.Options) (*method.Result, error) {
	beliefs, r, err := p.Propagate(ctx, o)
	if err != nil || r.Sign == 0 {
		return r, err
	}
	r.Exact = beliefs.Converged && fixedpoint.IsForest(p.Model)
	if p.Marginals {
		r.Tables = marginal.OfBeliefs(p.Model, beliefs)
	}
	return r, nil
}
