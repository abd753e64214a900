package baseline

import (
	"context"
	"math"
	"math/bits"
	"time"

	"github.com/planarz/planarz/internal/engine"
	"github.com/planarz/planarz/internal/method"
	"github.com/planarz/planarz/model"
)

const (
	// The bounds meet on a narrow model, so that every estimate is outside them. It
	// is left in peace up to margin, in nats.
	margin = 0.1

	// They are narrowed, down to minWidth, until a full table for each variable of
	// the model would fit in tableBytes and the memory limit.
	minWidth   = 4
	tableBytes = 1 << 27

	lowerPasses = 2
)

// RunChecked is Run for a method that may converge far from the truth. It warns of
// an estimate that lies outside the bounds on ln Z that tables of up to width
// variables give.
func RunChecked(ctx context.Context, name string, p method.Problem, width int, solve func() (Estimate, error)) (*method.Result, error) {
	r, err := Run(ctx, name, p, solve)
	if err != nil || r.Exact {
		return r, err
	}
	defer engine.Since(&p.Bill.Factor, time.Now())
	entries := min(p.Memory, tableBytes) / 8 / int64(max(p.Model.NumVars, 1))
	lower, upper, err := bounds(ctx, p.Model, min(max(bits.Len64(uint64(entries))-1, minWidth), width))
	if err != nil {
		return nil, err
	}
	// Each term passes through many tables, and is rounded in each.
	switch allowed := margin + 100*r.RoundingError; {
	case math.IsInf(upper, -1):
		r.Warn("%s is wrong: a bound shows that no state has any weight (Z = 0)", name)
	case r.LogZ > upper+allowed:
		r.Warn("%s is too high by at least %.3g: an upper bound on ln Z is %.10g", name, r.LogZ-upper, upper)
	case r.LogZ < lower-allowed:
		r.Warn("%s is too low by at least %.3g: a lower bound on ln Z is %.10g", name, lower-r.LogZ, lower)
	}
	return r, nil
}

// bounds brackets ln Z with tables of up to width variables. The upper bound is that
// of weighted mini-buckets (Liu and Ihler, 2011). The lower one sums the states
// that agree with a likely one on the variables whose buckets are too wide, and so
// is tightest on cold models, where it is needed.
func bounds(ctx context.Context, m *model.Model, width int) (lower, upper float64, err error) {
	e, err := eliminate(ctx, m, width, nil)
	if err != nil {
		return 0, 0, err
	}
	lower, upper = math.Inf(-1), e.logZ()
	if e.exact {
		return upper, upper, nil
	}
	for range lowerPasses {
		if e, err = eliminate(ctx, m, width, e.likelyState()); err != nil {
			return 0, 0, err
		}
		lower = max(lower, e.logZ())
	}
	return lower, upper, nil
}
