// Package loopsum corrects BP by the sum of the 2-regular loops, Z∅ = Z_BP · z∅,
// and by the nearby pair terms of the series. Its marginals are the gradient of
// ln Z∅.
package loopsum

import (
	"context"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/planarz/planarz/internal/engine"
	"github.com/planarz/planarz/internal/engine/fixedpoint"
	"github.com/planarz/planarz/internal/engine/loops"
	"github.com/planarz/planarz/internal/engine/marginal"
	"github.com/planarz/planarz/internal/engine/reduce"
	"github.com/planarz/planarz/internal/method"
	"github.com/planarz/planarz/internal/pfaffian/frontal"
)

// The labels of the results.
const (
	First  = method.Pfaffian
	Second = "pfaffian2"
	Bound  = "bound"
)

// FirstOrder is Z∅.
func FirstOrder(ctx context.Context, p method.Problem, o method.Options) (*method.Result, error) {
	if r, err := FieldFree(ctx, p, o); !method.IsUnsuited(err) {
		return r, err
	}
	return firstOrder(ctx, p, o)
}

// Confined is Z∅ within the bounds that weak fields set.
func Confined(ctx context.Context, p method.Problem, o method.Options) (*method.Result, error) {
	r, err := firstOrder(ctx, p, o)
	return confined(ctx, p, o, r, err)
}

// confined applies confine to the estimate r, or to the one that err falls back on.
func confined(ctx context.Context, p method.Problem, o method.Options, r *method.Result, err error) (*method.Result, error) {
	estimate := r
	if failed, ok := errors.AsType[*method.Failed](err); ok && o.Precision == 0 {
		estimate = failed.Fallback
	}
	if estimate != nil {
		if err := confine(ctx, p, o, estimate); err != nil {
			return nil, err
		}
	}
	return r, err
}

func firstOrder(ctx context.Context, p method.Problem, o method.Options) (*method.Result, error) {
	if p.Marginals {
		return differentiate(ctx, p, o)
	}
	c, err := correct(ctx, p, o, func(c *corrected) (frontal.Result, error) {
		return c.analysis.Sum(ctx, c.weights, nil, p.Fronts(o), p.Bill)
	})
	if err != nil {
		return nil, err
	}
	return c.Result, nil
}

// corrected is BP's fixed point and the loop sum there.
type corrected struct {
	*method.Result
	point    fixedpoint.Point
	graph    *fixedpoint.Graph
	analysis *loops.Analysis
	weights  loops.Weights
	doubtful bool // rounding has cost the loop sum more digits than it should
}

// correct computes Z∅, with z∅ from sum, which may do more on the way.
func correct(ctx context.Context, p method.Problem, o method.Options, sum func(*corrected) (frontal.Result, error)) (*corrected, error) {
	point, r, err := p.Settle(ctx, o, false)
	if err != nil {
		return nil, err
	}
	c, m := &corrected{Result: r, point: point}, point.Model
	if c.Sign == 0 {
		return c, nil
	}
	if point.Doubt != "" {
		c.Warn("%s, so the estimate may be far off", point.Doubt)
	}
	if limit, ok := spuriousOrder(m, point.Beliefs); ok {
		c.Warn("BP has ordered, though fields this weak keep every P(state 1) within %.2g of 1/2, so the estimate may be far off", limit)
	}
	start := time.Now()
	c.graph = point.Graph()
	c.weights = c.graph.Weights()
	engine.Since(&p.Bill.BP, start)
	if err = ctx.Err(); err == nil && point.Beliefs.Solver == "symmetry" {
		c.analysis, err = p.AnalyseFree(ctx, o, c.graph.Graph)
	}
	if err == nil && (c.analysis == nil || !c.analysis.Whole()) {
		c.analysis, err = p.Analyse(ctx, o, c.graph.Graph, func() []float64 { return c.graph.Importance(c.weights) })
	}
	if err != nil {
		return nil, err
	}
	z, err := sum(c)
	if err := apply(r, z, err); errors.Is(err, method.ErrNoEstimate) {
		return nil, c.fail(ctx, p, err)
	} else if err != nil {
		return nil, err
	}
	if c.DroppedEdges = c.analysis.Dropped(); c.DroppedEdges > 0 {
		c.Warn("the graph is not planar: the loop correction leaves out %s", method.Count(c.DroppedEdges, "edge"))
	}
	if c.graph.Partial > 0 {
		c.Warn("%s of more than three variables: the loop correction follows only three variables of each", method.Count(c.graph.Partial, "factor"))
	}
	// Without fields every branching of odd degree has the weight 0. A single loop
	// has no branching either, but with fields it is exact only at an exact fixed
	// point, and round a loop of hard constraints there may be none.
	symmetric := point.Beliefs.Solver == "symmetry" && c.analysis.Whole() && !reduce.HasLargeFactors(m)
	c.Exact = c.BP.Converged && z.Error <= method.WorstExact && (symmetric || fixedpoint.IsForest(m))
	c.doubtful = z.Doubtful
	return c, nil
}

// fail returns err, with BP's estimate to fall back on.
func (c *corrected) fail(ctx context.Context, p method.Problem, err error) error {
	c.Method, c.LogZ, c.Exact = method.Bethe, c.BP.LogZ, false
	c.Warn("%v; the result is BP's", err)
	if p.Marginals {
		var ended error
		if c.Tables, ended = marginal.OfBeliefs(ctx, p.Model, c.point.Beliefs); ended != nil {
			return ended
		}
	}
	return &method.Failed{Cause: err, Fallback: c.Result}
}

// apply multiplies BP's estimate in r by the loop sum z, or turns the error that
// came with z, or its sign, into the caller's error.
func apply(r *method.Result, z frontal.Result, err error) error {
	switch {
	case errors.Is(err, loops.ErrCancelled):
		return fmt.Errorf("%w: %w, and Z may be 0; the method exact can tell", method.ErrNoEstimate, err)
	case errors.Is(err, frontal.ErrPrecision):
		return fmt.Errorf("%w: %w; the method exact takes couplings of any size", method.ErrNoEstimate, err)
	case err != nil:
		return err
	case math.IsInf(z.Error, 1):
		return fmt.Errorf("%w: with %d bits the Pfaffian is lost in rounding; ask for more, or leave the precision automatic", method.ErrNoEstimate, z.Bits)
	case z.Sign() <= 0:
		return fmt.Errorf("%w: the loop correction z∅ is negative (−exp(%.6g)), so Z∅ has no logarithm; BP alone gives ln Z = %.10g",
			method.ErrNoEstimate, z.LogAbs, r.LogZ)
	}
	r.Method, r.PrecisionBits = First, z.Bits
	r.LogZ += z.LogAbs
	r.RoundingError += z.Error
	if z.Doubtful {
		r.Warn("with %d bits, rounding may have moved ln Z by %.1g", z.Bits, z.Error)
	}
	return nil
}
