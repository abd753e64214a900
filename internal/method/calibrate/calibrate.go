// Package calibrate gives a quick method an error estimate, by a second opinion from
// a method whose errors are of another kind, and mostly smaller.
//
// The opinion is on the whole model. A sample of windows would be cheaper, but the
// error of the loop series comes from rare clusters, which a sample misses.
package calibrate

import (
	"context"
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/planarz/planarz/internal/method"
)

// Judge is the method of the second opinion. It has an error estimate of its own.
type Judge method.Func

// caution allows for an opinion that errs the same way. `bench/accuracy loops` shows how it holds.
const caution = 3

// opinion returns nil if there is none.
func (j Judge) opinion(ctx context.Context, p method.Problem, o method.Options) *method.Result {
	timely, cancel := p.Timely(ctx)
	defer cancel()
	p.Marginals = false
	if r, err := j(timely, p, o); err == nil {
		return r
	}
	return nil
}

func judge(r, opinion *method.Result) {
	if estimate := caution*math.Abs(r.LogZ-opinion.LogZ) + opinion.ErrorEstimate(); !r.Exact && estimate < r.ErrorEstimate() {
		r.Judge(estimate)
	}
}

// After returns solve with an error estimate, where one can be had.
func (j Judge) After(solve method.Func) method.Func {
	return func(ctx context.Context, p method.Problem, o method.Options) (*method.Result, error) {
		r, err := solve(ctx, p, o)
		estimate := r
		if failed, ok := errors.AsType[*method.Failed](err); ok {
			estimate = failed.Fallback
		}
		if estimate != nil && !estimate.Exact {
			if opinion := j.opinion(ctx, p, o); opinion != nil {
				judge(estimate, opinion)
			}
		}
		return r, err
	}
}

// FirstEnough returns the first of the methods that reaches the accuracy, and declines
// if none does. It does not try where that is unlikely.
func (j Judge) FirstEnough(methods ...method.Func) method.Func {
	return func(ctx context.Context, p method.Problem, o method.Options) (*method.Result, error) {
		m := p.Model
		warm := len(m.Factors) == 0 && floats.Norm(m.Couplings, 2) <= method.WarmCoupling*math.Sqrt(float64(len(m.Edges)))
		if o.Bond == 0 && (warm || p.Accuracy >= method.LoopsPerSpin*float64(m.NumVars)) {
			opinion := j.opinion(ctx, p, o)
			for _, solve := range methods {
				if opinion == nil || opinion.ErrorEstimate() > p.Accuracy {
					break
				}
				r, err := solve(ctx, p, o)
				if err != nil || len(r.Warnings) > 0 {
					break
				}
				if judge(r, opinion); r.ErrorEstimate() <= p.Accuracy {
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
