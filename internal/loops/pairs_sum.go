package loops

import (
	"context"
	"math"
	"sync"

	"github.com/planarz/planarz/internal/frontal"
	"github.com/planarz/planarz/internal/mem"
	"github.com/planarz/planarz/internal/par"
)

// Branchings are the weights of three links that meet.
type Branchings struct {
	Gamma []float64 // in each spin
	Mu    []float64 // in each triple
}

// Second is z∅ and the second order.
type Second struct {
	frontal.Result
	Sum     float64 // Σ ln(1 + term/z∅)
	Largest float64 // of the terms over z∅, in absolute value
	Noise   float64 // what rounding may have done to Sum
	LeftOut int     // terms of −z∅ or less, which have no logarithm
}

// Sum returns z∅ and its pair terms. It serves one goroutine at a time, and
// keeps the options of its first call.
func (p *Pairs) Sum(ctx context.Context, w Weights, b Branchings, o frontal.Options) (s Second, err error) {
	var total par.Accumulator
	for k, r := range p.rounds {
		if r.evaluator == nil {
			if r.evaluator, err = r.matrix.NewEvaluator(o); err != nil {
				return s, err
			}
		}
		values := mem.Make[estimate](len(r.terms))
		z, err := r.evaluator.invert(ctx, w, func(v *frontal.View) { p.visit(r, v, b, values) })
		if k == 0 {
			s.Result = z
		} else {
			s.Flops, s.Levels = s.Flops+z.Flops, frontal.AddLevels(s.Levels, z.Levels)
		}
		if err != nil || s.Sign() <= 0 {
			return s, err
		}
		for _, t := range values {
			switch {
			case !(math.Abs(t.value) > t.noise) || math.IsInf(t.value, 0):
				// Between frozen spins γ is huge and the loops are faint, and the
				// product holds nothing but rounding.
			case t.value <= t.noise-1:
				s.LeftOut++
			default:
				total.Add(math.Log1p(t.value))
				s.Largest = max(s.Largest, math.Abs(t.value))
				s.Noise += t.noise / (1 + t.value)
			}
		}
	}
	s.Sum = total.Value()
	return s, nil
}

// estimate is a term over z∅, and a bound on its rounding error.
type estimate struct{ value, noise float64 }

// visit adds one variant's share to the terms of a leaf.
func (p *Pairs) visit(r *round, v *frontal.View, b Branchings, values []estimate) {
	if v.Hi > len(r.termStart)-2 {
		return // the seams of a torus
	}
	share, _ := v.Share.Float64()
	w := wicks.Get().(*wick)
	w.Evaluator, w.view = r.evaluator, v
	span := func(k int32) nodeSpan {
		if k == none {
			return nodeSpan{}
		}
		return nodeSpan{r.place[k], r.place[k] + p.groups[k].end - p.groups[k].first}
	}
	for k := r.termStart[v.Lo]; k < r.termStart[v.Hi]; k++ {
		t := r.terms[k]
		weight := b.Gamma[p.groups[t.u].vertex]
		switch {
		case t.v != none:
			weight *= b.Gamma[p.groups[t.v].vertex]
		case t.factor != none:
			weight *= b.Mu[-1-p.groups[t.factor].vertex]
		default:
			weight *= weight
		}
		if weight == 0 {
			continue
		}
		w.load(span(t.u), span(t.v), span(t.factor))
		values[k].value += share * weight * w.term(t)
		values[k].noise += math.Abs(share*weight) * w.noise()
	}
	w.Evaluator, w.view = nil, nil
	wicks.Put(w)
}

var wicks = sync.Pool{New: func() any { return new(wick) }}
