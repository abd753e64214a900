// Package bethe gives BP the last word: ln Z_BP, and its beliefs as marginals.
package bethe

import (
	"context"
	"time"

	"github.com/planarz/planarz/internal/engine"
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
		if r.Tables, err = marginal.OfBeliefs(ctx, p.Model, beliefs); err != nil {
			return nil, err
		}
	}
	return r, nil
}

// sweepSeconds is the price of one sweep, for each link of any graph.
const sweepSeconds = 20e-9

// Hasty is Solve with only as many sweeps as the time to the deadline allows.
func Hasty(ctx context.Context, p method.Problem, o method.Options) (*method.Result, error) {
	sweeps := time.Until(p.Deadline).Seconds() / (sweepSeconds * engine.Links(p.Model))
	o.BP.MaxSweeps, o.BP.NoFallback, o.BP.SingleStart = int(max(10, min(sweeps, 1000))), true, true
	r, err := Solve(ctx, p, o)
	if err == nil && !r.Exact {
		r.Warn("the time limit is too short for the loop correction, so the result is BP's")
	}
	return r, err
}
