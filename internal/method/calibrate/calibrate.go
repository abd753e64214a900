// Package calibrate gives a quick method an error estimate on a large model. It solves
// windows of the model both by that method and by a good one, and scales their
// difference up.
package calibrate

import (
	"context"
	"math"

	"github.com/planarz/planarz/internal/engine"
	"github.com/planarz/planarz/internal/engine/loops"
	"github.com/planarz/planarz/internal/method"
	"github.com/planarz/planarz/internal/sys/par"
	"github.com/planarz/planarz/internal/sys/progress"
	"github.com/planarz/planarz/model"
)

// Judge holds the methods that it compares.
type Judge struct {
	Reference method.Func            // has its own error estimate
	Methods   map[string]method.Func // by the label of their results
}

// caution covers the loops that a window's edge cuts, and the luck of the sample.
// `bench/accuracy windows` shows how it holds.
const caution = 4

// After returns solve with an error estimate, where one can be had.
func (j Judge) After(solve method.Func) method.Func {
	return func(ctx context.Context, p method.Problem, o method.Options) (*method.Result, error) {
		r, err := solve(ctx, p, o)
		if err != nil || r.Exact || r.Judged || !sound(r) || j.Methods[r.Method] == nil {
			return r, err
		}
		timely, cancel := p.Timely(ctx)
		defer cancel()
		r.Judge(j.estimate(timely, r.Method, p, o, math.Inf(1)))
		return r, ctx.Err()
	}
}

// IfEnough returns solve, whose results have the given label, for the models on which
// the windows say that it reaches the accuracy. It declines the others.
func (j Judge) IfEnough(label string, solve method.Func) method.Func {
	return func(ctx context.Context, p method.Problem, o method.Options) (*method.Result, error) {
		if engine.Links(p.Model) < method.WindowLinks || o.Bond > 0 {
			return nil, method.Unsuited("the contraction is cheaper than a calibration, or was asked for")
		}
		if estimate := j.estimate(ctx, label, p, o, p.Accuracy); estimate <= p.Accuracy {
			r, err := solve(ctx, p, o)
			if err == nil && r.Method == label && sound(r) {
				if r.Judge(estimate); r.ErrorEstimate() <= p.Accuracy {
					return r, nil
				}
			}
		}
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		return nil, method.Unsuited("the loop series does not reach the accuracy")
	}
}

// sound reports whether r has no fault that its windows might lack.
func sound(r *method.Result) bool { return len(r.Warnings) == 0 && r.Sign != 0 }

// estimate returns +Inf if it has none, and stops early once it is above enough.
func (j Judge) estimate(ctx context.Context, label string, p method.Problem, o method.Options, enough float64) (total float64) {
	windows := choose(p.Model)
	if windows == nil {
		return math.Inf(1)
	}
	ctx = progress.With(ctx, func(string, float64) {})
	threads := o.Threads
	o.Threads, o.BP.Threads, o.Embedding, o.Profile, o.DensePfaffian = 1, 1, nil, false, false
	const batch = 4 // the same for any number of threads
	var gaps [batch]float64
	for ; len(windows) > 0; windows = windows[min(batch, len(windows)):] {
		n := min(batch, len(windows))
		err := par.For(ctx, threads, n, 1, func(k, _ int) {
			gaps[k] = windows[k].weight * j.gap(ctx, label, windows[k].cut(), p.Memory, o)
		})
		if total += caution * engine.SumAbs(gaps[:n]); err != nil || !(total <= enough) {
			return math.Inf(1)
		}
	}
	return total
}

// gap bounds the error of a method on a window, or is +Inf.
func (j Judge) gap(ctx context.Context, label string, m *model.Model, memory int64, o method.Options) float64 {
	simple, err := method.Simplify(ctx, m)
	if err != nil || simple.Zero {
		return math.Inf(1)
	}
	p := method.Problem{Model: simple.Model, Memory: memory, Graphs: new(loops.Cache), Bill: new(engine.Bill), Seconds: 0.05}
	quick, err := j.Methods[label](ctx, p, o)
	if err != nil || quick.DroppedEdges > 0 {
		return math.Inf(1)
	}
	// The correction to BP is some hundred times the error that it leaves.
	if quick.BP != nil {
		p.Accuracy = math.Abs(quick.LogZ-quick.BP.LogZ) / 1e4
	}
	good, err := j.Reference(ctx, p, o)
	if err != nil {
		return math.Inf(1)
	}
	return math.Abs(quick.LogZ-good.LogZ) + good.ErrorEstimate()
}
