package planarz

import (
	"cmp"
	"context"
	"math"
	"time"

	"github.com/planarz/planarz/internal/engine"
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

// Prices in seconds on one core, counted from a model's size. BenchmarkPrices
// shows how near they come.
const (
	sumSeconds   = 1e-6 // Z∅, for each link
	pairSeconds  = 4e-6 // the second order, for each link
	linkSeconds  = 4e-6 // the first two bonds of a contraction, for each link, and as much again to go on
	stepSeconds  = 2e-9 // one entry of a junction tree's table
	matchSeconds = 4e-6 // a perfect matching, for each link
	drawSeconds  = 8e-6 // a sample by Pfaffians, for each link

	secondSeconds = pairSeconds * method.SecondLinks
)

// quote is what prices are counted from.
type quote struct {
	model    *model.Model
	options  method.Options
	links    float64
	exactSum float64 // once it is known, since several rows ask for it
}

func quoteFor(m *model.Model, o method.Options) *quote {
	return &quote{model: m, options: o, links: engine.Links(m)}
}

func sumPrice(q *quote) float64   { return sumSeconds * q.links }
func pairsPrice(q *quote) float64 { return pairSeconds * q.links }
func noPrice(*quote) float64      { return 0 }

// networkPrice is also that of the rows which stand in for the contraction. A fixed
// bond asks for it whatever it costs.
func networkPrice(q *quote) float64 {
	if q.options.Bond > 0 {
		return 0
	}
	return linkSeconds * q.links
}

// unknownPrice is that of a method which finds it out, and declines if it is too high.
func unknownPrice(*quote) float64 { return math.MaxFloat64 }

// exactSumPrice knows that the cold makes an exact Pfaffian dear.
func exactSumPrice(q *quote) float64 {
	switch {
	case q.exactSum != 0:
	case method.Frozen(q.model, q.options):
		q.exactSum = math.Inf(1)
	default:
		q.exactSum = sumPrice(q) * method.Slowdown(q.model)
	}
	return q.exactSum
}

func matchingPrice(q *quote) float64 { return matchSeconds * q.links }

// drawsPrice is that of a usual number of samples. The true number must not choose
// the route, or the first samples would depend on it.
func drawsPrice(q *quote) float64 {
	return method.UsualSamples * drawSeconds * q.links * method.Slowdown(q.model)
}
