package loopsum

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"time"

	"github.com/planarz/planarz/internal/engine"
	"github.com/planarz/planarz/internal/engine/marginal"
	"github.com/planarz/planarz/internal/method"
	"github.com/planarz/planarz/internal/pfaffian/frontal"
	"github.com/planarz/planarz/internal/sys/mem"
)

// differentiate returns Z∅ with the gradient of its logarithm: a selected
// inversion gives that in the loop weights, and BP's adjoint carries it through
// the fixed point.
func differentiate(ctx context.Context, p method.Problem, o method.Options) (*method.Result, error) {
	var gradient []float64
	c, err := correct(ctx, p, o, func(c *corrected) (frontal.Result, error) {
		gradient = mem.Make[float64](len(c.weights.C))
		return c.analysis.Sum(ctx, c.weights, gradient, p.Fronts(o), p.Bill)
	})
	if err != nil {
		return nil, err
	}
	if c.Sign == 0 {
		return c.Result, nil
	}
	defer engine.Since(&p.Bill.BP, time.Now())
	for e, k := range c.weights.K() { // from K to tanh K; a weight of ±1 cannot move
		if cosh := math.Cosh(k); cosh < 1e150 {
			gradient[e] *= cosh * cosh
		} else {
			gradient[e] = 0
		}
	}
	all, err := c.point.Beliefs.Marginals(ctx, gradient[:len(p.Model.Edges)], c.graph.ByFactor(gradient))
	if err != nil {
		return nil, cmp.Or(ctx.Err(), c.fail(ctx, p, fmt.Errorf("%w: %w", method.ErrNoEstimate, err)))
	}
	c.Exact = c.Exact && !c.doubtful // the inverse loses more than the sum
	if c.BP.Converged && !all.Converged {
		c.Exact = false
		c.Warn("the response of BP's fixed point did not converge, so the marginals may be far off")
	}
	c.Tables = marginal.OfCorrelations(p.Model, all.Variables, all.Edges, all.Factors)
	return c.Result, nil
}
