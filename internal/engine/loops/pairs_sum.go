package loops

import (
	"context"
	"math"
	"sync"

	"github.com/planarz/planarz/internal/pfaffian/frontal"
	"github.com/planarz/planarz/internal/sys/mem"
)

// Branchings are the weights of three links that meet.
type Branchings struct {
	Gamma []float64 // in each spin
	Mu    []float64 // in each triple
}

// Second is z∅ and the second order.
type Second struct {
	frontal.Result
	Terms
}

// Terms sums up some pair terms.
type Terms struct {
	Sum     float64 // Σ ln(1 + term/z∅)
	Largest float64 // of the terms over z∅, in absolute value
	Noise   float64 // what rounding may have done to Sum
	LeftOut int     // terms of −z∅ or less, which have no logarithm
}

// estimate is a term over z∅, and a bound on its rounding error.
type estimate struct{ value, noise float64 }

// pairEstimate returns weight · moment, for a moment that is cubic in entries of
// the inverse up to the size largest.
func pairEstimate(weight, moment, largest float64) estimate {
	return estimate{weight * moment, math.Abs(weight) * 0x1p-47 * largest * largest * largest}
}

func (s *Terms) include(t estimate) {
	switch size := math.Abs(t.value); {
	case !(size > t.noise && size <= math.MaxFloat64):
		// Between frozen spins γ is huge and the loops are faint, and the
		// product holds nothing but rounding.
	case t.value <= t.noise-1:
		s.LeftOut++
	default:
		s.join(Terms{Sum: log1p(t.value), Largest: size, Noise: t.noise / (1 + t.value)})
	}
}

func (s *Terms) join(t Terms) {
	s.Sum, s.Noise, s.LeftOut = s.Sum+t.Sum, s.Noise+t.Noise, s.LeftOut+t.LeftOut
	if t.Largest > s.Largest {
		s.Largest = t.Largest
	}
}

// log1p is math.Log1p, quicker for the small terms that most are.
func log1p(x float64) float64 {
	if math.Abs(x) > 0x1p-11 {
		return math.Log1p(x)
	}
	return x * (1 - x*(1.0/2-x*(1.0/3-x*(1.0/4-x*(1.0/5)))))
}

// Sum returns z∅ and its pair terms. It serves one goroutine at a time, and
// keeps the options of its first call.
func (p *Pairs) Sum(ctx context.Context, w Weights, b Branchings, o frontal.Options) (s Second, err error) {
	for k, r := range p.rounds {
		if r.evaluator == nil {
			if r.evaluator, err = r.matrix.NewEvaluator(o); err != nil {
				return s, err
			}
		}
		values := mem.Make[estimate](len(r.terms.Items))
		visit := func(v *frontal.View) { p.visit(r, v, b, values) }
		var tiles []Terms
		if r.grid != nil {
			tiles = mem.Make[Terms](len(r.grid.tiles))
			visit = func(v *frontal.View) { r.grid.visit(r.evaluator, v, b.Gamma, tiles) }
		}
		z, err := r.evaluator.invert(ctx, w, visit)
		if k == 0 {
			s.Result = z
		} else {
			s.Flops, s.Levels = s.Flops+z.Flops, frontal.AddLevels(s.Levels, z.Levels)
		}
		if err != nil || s.Sign() <= 0 {
			return s, err
		}
		for _, t := range values {
			s.include(t)
		}
		for _, t := range tiles {
			s.join(t)
		}
	}
	return s, nil
}

// visit adds one variant's share to the terms of a leaf.
func (p *Pairs) visit(r *round, v *frontal.View, b Branchings, values []estimate) {
	if v.Hi > r.terms.Len() {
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
	for k := r.terms.Start[v.Lo]; k < r.terms.Start[v.Hi]; k++ {
		t := r.terms.Items[k]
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
		e := pairEstimate(share*weight, w.term(t), w.largest)
		values[k] = estimate{values[k].value + e.value, values[k].noise + e.noise}
	}
	w.Evaluator, w.view = nil, nil
	wicks.Put(w)
}

var wicks = sync.Pool{New: func() any { return new(wick) }}
