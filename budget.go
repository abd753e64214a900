package planarz

import (
	"cmp"
	"context"
	"math"
	"time"

	"github.com/planarz/planarz/internal/method"
	"github.com/planarz/planarz/model"
)

// share is the part of the job's accuracy and work that falls to m, a component.
func (j *job) share(m *model.Model) float64 {
	return float64(max(m.NumVars, 1)) / float64(max(j.reduced.Model.NumVars, m.NumVars, 1))
}

// goal is the error estimate to reach on m.
func (j *job) goal(m *model.Model) float64 { return cmp.Or(j.accuracy, method.Accuracy) * j.share(m) }

// ceiling is the highest price at which Auto tries an inexact route.
func (j *job) ceiling(r *route) float64 {
	switch {
	case j.timeLimit > 0 && (r.refines || r.seconds == 0):
		return j.timeLimit.Seconds()
	case j.timeLimit > 0:
		return min(r.seconds, j.timeLimit.Seconds())
	case r.seconds == 0 || r.refines && j.accuracy > 0:
		return math.Inf(1)
	}
	return r.seconds
}

// grant returns the counted seconds that a route gets for m, or 0 for any.
func (j *job) grant(r *route, m *model.Model) float64 {
	switch {
	case r.refines && (j.accuracy > 0 || j.timeLimit > 0):
		return 0
	case r.refines:
		return max(r.seconds*j.share(m), method.QuickSeconds)
	case r.seconds > 0 && j.bill.Priced > method.TotalSeconds:
		return method.QuickSeconds
	}
	return r.seconds
}

// deadline returns when a method should stop refining its answer, or zero. That is
// a little before the end of ctx, after which there would be no answer at all.
func (j *job) deadline(ctx context.Context) (end time.Time) {
	if end, _ = ctx.Deadline(); !end.IsZero() {
		end = end.Add(-time.Until(end) / 10)
	}
	if limit := j.start.Add(j.timeLimit); j.timeLimit > 0 && (end.IsZero() || limit.Before(end)) {
		return limit
	}
	return end
}

// sparing ends an exact route early, so that there is time left for an estimate.
// Under the deadline of ctx alone, that is only a route that may take seconds.
func (j *job) sparing(ctx context.Context, m *model.Model, r *route) (context.Context, context.CancelFunc) {
	end := j.deadline(ctx)
	if end.IsZero() || !r.exact || r.seconds == 0 && j.timeLimit == 0 || j.unmerged != nil {
		return ctx, func() {}
	}
	left := time.Until(end).Seconds()
	reserve := min(left/2, max(left/10, 0.1+10*pairsPrice(quoteFor(m, j.options))))
	if r.seconds == 0 { // no estimate but BP's is any quicker
		reserve = left / 10
	}
	return context.WithDeadline(ctx, end.Add(-time.Duration(reserve*float64(time.Second))))
}
