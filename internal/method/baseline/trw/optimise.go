package trw

import (
	"cmp"
	"context"
	"slices"

	"github.com/planarz/planarz/internal/graph"
	"github.com/planarz/planarz/internal/method/baseline"
	"github.com/planarz/planarz/internal/sys/par"
)

const (
	// A round takes roundTrees spanning trees and up to roundSweeps sweeps. There are
	// as many rounds as visit edgeRounds edges, within minRounds and maxRounds.
	roundTrees  = 20
	roundSweeps = 100
	lastSweeps  = 300
	edgeRounds  = 1 << 16
	minRounds   = 3
	maxRounds   = 12

	// evenShare of the mixture stays with the even trees, since messages crawl on an
	// edge whose ρ is near 0.
	evenShare = 0.01

	leastGain = 1e-10 // in nats
)

// optimise lowers the bound r, which the messages u gave, by moving the mixture.
// Each round heads for the minimum of a quadratic model of the bound. The model
// holds each spin's belief fixed and so is too hopeful: a round that gains nothing
// is undone, and the next goes less far.
func (s *solver) optimise(ctx context.Context, u []float64, r baseline.Estimate, sweeps int) baseline.Estimate {
	even, tried := s.mixture, make([]float64, len(u))
	reach, gain := 0.8, 0.0
	var target mixture
	for range min(max(edgeRounds/max(len(s.Edges), 1), minRounds), maxRounds) {
		if gain == 0 {
			target, gain = s.minimise(ctx, s.expand(ctx, u), even)
		}
		if !(gain > leastGain) || ctx.Err() != nil {
			break
		}
		last := s.mixture
		s.mixture = last.clone()
		s.blend(reach, target)
		copy(tried, u)
		if next := s.settle(ctx, tried, min(sweeps, roundSweeps), reach*gain/50); next.LogZ < r.LogZ {
			u, tried = tried, u
			r.LogZ, reach, gain = next.LogZ, min(1.5*reach, 1), 0
		} else {
			s.mixture, reach = last, reach/3
		}
	}
	if final := s.settle(ctx, u, min(sweeps, lastSweeps), leastGain); final.LogZ < r.LogZ {
		r.LogZ = final.LogZ
	}
	return r
}

// term is how the bound depends on one edge's ρ, to second order.
type term struct {
	information float64 // mutual, of the edge's belief: minus the slope
	curvature   float64
}

func (s *solver) expand(ctx context.Context, u []float64) []term {
	s.sumFields(u)
	terms := make([]term, len(s.Edges))
	for e, ends := range s.Edges {
		if ctx.Err() != nil {
			break
		}
		rho := s.rho(e)
		j := s.Couplings[e] / rho
		p, information := baseline.Pair(j, s.field[ends[0]]-u[2*e], s.field[ends[1]]-u[2*e+1])
		inverses := 1/p[0] + 1/p[1] + 1/p[2] + 1/p[3]
		// With both marginals fixed, the correlation grows with j at the rate 16/Σ(1/p).
		terms[e] = term{information, j / rho * (16 / inverses) * j}
	}
	return terms
}

// minimise returns a mixture for which the terms promise a lower bound, and by how
// much. Each step is towards the spanning tree of the greatest information that
// they predict, and needs no sweep.
func (s *solver) minimise(ctx context.Context, terms []term, even mixture) (x mixture, gain float64) {
	x = s.clone()
	tree, order, information := newMixture(s.Model), graph.Indices(len(terms)), make([]float64, len(terms))
	for range roundTrees {
		for e, t := range terms {
			information[e] = t.information - t.curvature*(x.rho(e)-s.rho(e))
		}
		slices.SortFunc(order, par.Hurried(ctx, func(a, b int32) int { return cmp.Compare(information[b], information[a]) }))
		best, err := graph.Span(ctx, s.NumVars, s.Edges, order)
		if cmp.Or(err, ctx.Err()) != nil {
			break
		}
		tree.scale(0)
		tree.addTree(s.Model, best)
		tree.blend(evenShare, even)
		var slope, curvature float64
		for e, t := range terms {
			d := tree.rho(e) - x.rho(e)
			slope, curvature = slope+d*information[e], curvature+d*d*t.curvature
		}
		step := min(slope/curvature, 1)
		if !(step > 0) {
			break
		}
		x.blend(step, tree)
		gain += step * (slope - step*curvature/2)
	}
	return x, gain
}
