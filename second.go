package planarz

import (
	"context"
	"time"

	"github.com/planarz/planarz/internal/engine/loops"
	"github.com/planarz/planarz/internal/pfaffian/frontal"
	"github.com/planarz/planarz/internal/sys/mem"
	"github.com/planarz/planarz/model"
)

// pfaffian2 is the method Pfaffian2.
func (s *solver) pfaffian2(ctx context.Context, m *model.Model) (*Result, error) {
	r, err := s.fieldFree(ctx, m, nil) // every pair term is 0
	if r == nil && err == nil {
		var second loops.Second
		if r, second, err = s.secondOrder(ctx, m); err == nil {
			r.addSecond(second)
		}
	}
	if err == nil && r.Sign != 0 {
		r.Method = Pfaffian2
	}
	return r, err
}

// secondOrder returns Z∅ as correct does, and beside it the pair terms.
func (s *solver) secondOrder(ctx context.Context, m *model.Model) (*Result, loops.Second, error) {
	var second loops.Second
	c, err := s.correct(ctx, m, func(ctx context.Context, m *model.Model, c *corrected) (frontal.Result, error) {
		err := s.orderPairs(ctx, c.analysis)
		if err != nil {
			return frontal.Result{}, err
		}
		defer s.book(&second.Result, time.Now())
		b := loops.Branchings{Gamma: mem.Make[float64](m.NumVars)}
		for v := range b.Gamma {
			b.Gamma[v] = c.beliefs.Gamma(v)
		}
		for _, t := range c.graph.triples {
			b.Mu = append(b.Mu, c.beliefs.Moment(t.factor, t.places[:]...))
		}
		second, err = c.analysis.pairs.Sum(ctx, c.weights, b, s.frontalOptions(m))
		return second.Result, err
	})
	return c.Result, second, err
}

func (s *solver) orderPairs(ctx context.Context, a *analysis) (err error) {
	defer since(&s.times.Order, time.Now())
	switch {
	case a.pairs != nil:
	case a.lattice != nil:
		a.pairs, err = loops.PairsOfLattice(ctx, *a.lattice, s.layout())
	default:
		a.pairs, err = loops.PairsOf(ctx, a.drawing, s.layout())
	}
	return err
}

// addSecond turns Z∅ into the second-order estimate.
func (r *Result) addSecond(second loops.Second) {
	r.Method, r.SecondOrder = Pfaffian2, second.Sum
	r.LogZ += second.Sum
	r.RoundingError += second.Noise
	if second.LeftOut > 0 {
		r.warn("the second order is no small correction here: %s below −z∅ had no logarithm and had to be left out", count(second.LeftOut, "pair term"))
	}
}
