package planarz

import (
	"context"
	"math"

	"github.com/planarz/planarz/internal/engine"
	"github.com/planarz/planarz/internal/engine/reduce"
	"github.com/planarz/planarz/internal/method"
	"github.com/planarz/planarz/internal/method/exact"
	"github.com/planarz/planarz/internal/method/loopsum"
	"github.com/planarz/planarz/model"
)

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

// ifCheaper grants a junction tree the price of its rival, or a moment.
func ifCheaper(tree method.Func, rival func(*quote) float64) method.Func {
	return func(ctx context.Context, p method.Problem, o method.Options) (*method.Result, error) {
		if o.Precision != 0 {
			return nil, method.Unsuited("the Pfaffian is asked for")
		}
		p.Seconds = min(max(rival(quoteFor(p.Model, o)), method.QuickSeconds), method.TotalSeconds)
		return tree(ctx, p, o)
	}
}

// treeIfCheaper is the junction tree, at no more than the price of the exact Pfaffian
// that would follow. The search for a tree costs as much as a warm Pfaffian in the
// plane, so a graph of unknown width gets it only if it is cold or not planar.
func treeIfCheaper(ctx context.Context, p method.Problem, o method.Options) (*method.Result, error) {
	m, q := p.Model, quoteFor(p.Model, o)
	warm := sumPrice(q)
	if p.Seconds = exactSumPrice(q); math.IsInf(p.Seconds, 1) || o.Precision != 0 || o.DensePfaffian || o.Boundaries || !reduce.FieldFree(m) {
		return nil, method.Unsuited("the Pfaffian is asked for, or is no rival")
	}
	least := method.TreeSearch * warm
	if l := m.Lattice; l != nil {
		width := min(l.Rows, l.Cols)
		if l.Periodic {
			width *= 2
		}
		least = math.Ldexp(stepSeconds*float64(m.NumVars), width) + method.TreeSetup*warm
	} else if drawing := method.TorusSearch * warm; drawing > method.QuickSeconds && loopsum.NeedsTorusSearch(ctx, p, o) {
		p.Seconds += drawing
	}
	if p.Seconds < max(least, method.QuickSeconds) {
		return nil, method.Unsuited("the Pfaffian is cheap")
	}
	return exact.Solve(ctx, p, o)
}
