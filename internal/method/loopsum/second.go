package loopsum

import (
	"context"
	"errors"

	"github.com/planarz/planarz/internal/engine/loops"
	"github.com/planarz/planarz/internal/method"
	"github.com/planarz/planarz/internal/pfaffian/frontal"
	"github.com/planarz/planarz/internal/sys/mem"
)

// SecondOrder is Z∅ with the pair terms.
func SecondOrder(ctx context.Context, p method.Problem, o method.Options) (*method.Result, error) {
	r, err := FieldFree(ctx, p, o) // every pair term is 0
	if method.IsUnsuited(err) {
		r, err = withPairs(ctx, p, o, func(*method.Result, loops.Second) bool { return true })
	}
	if err == nil && r.Sign != 0 {
		r.Method = Second
	}
	return r, err
}

// ConfinedSecond is Confined with the pair terms, if they are small enough to
// help. It declines a model on which they do not fit in memory. Its marginals are
// those of the first order.
func ConfinedSecond(ctx context.Context, p method.Problem, o method.Options) (*method.Result, error) {
	value := p
	value.Marginals = false
	r, err := withPairs(ctx, value, o, func(r *method.Result, second loops.Second) bool {
		return r.BP.Converged && second.LeftOut == 0 && second.Largest <= method.LargestPair
	})
	if errors.Is(err, mem.ErrLimit) {
		return nil, method.TooDear(err)
	}
	if p.Marginals {
		first, firstErr := differentiate(ctx, p, o)
		if err != nil || firstErr != nil {
			return first, firstErr
		}
		r.Tables, r.Exact = first.Tables, first.Exact
		for _, w := range first.Warnings {
			r.Warn("%s", w)
		}
	}
	return confined(ctx, p, o, r, err)
}

// withPairs computes Z∅ and the pair terms, and adds those if helps says so.
func withPairs(ctx context.Context, p method.Problem, o method.Options, helps func(*method.Result, loops.Second) bool) (*method.Result, error) {
	var second loops.Second
	c, err := correct(ctx, p, o, func(c *corrected) (z frontal.Result, err error) {
		second, err = c.analysis.SecondOrder(ctx, c.weights, c.graph.Branchings(), p.Fronts(o), p.Bill)
		return second.Result, err
	})
	if err != nil {
		return nil, err
	}
	if c.Sign != 0 && helps(c.Result, second) {
		c.Method, c.SecondOrder = Second, second.Sum
		c.LogZ += second.Sum
		c.RoundingError += second.Noise
		if second.LeftOut > 0 {
			c.Warn("the second order is no small correction here: %s below −z∅ had no logarithm and had to be left out",
				method.Count(second.LeftOut, "pair term"))
		}
	}
	return c.Result, nil
}
