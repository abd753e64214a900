package jtree

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/planarz/planarz/internal/sys/mem"
)

// Marginals holds exact probabilities. If Z = 0 there are none: LogZ is −Inf
// and the slices are nil.
type Marginals struct {
	LogZ    float64
	P1      []float64    // P(state 1) for each variable
	Edges   [][4]float64 // for edge {u, v}, at index 2·state(u) + state(v)
	Factors [][]float64  // laid out as each factor's table
}

// Marginals returns the marginal of every variable, edge and factor. The plan
// must have been made with Limits.Marginals.
//
// The first pass keeps each variable's odds given its scope. The second goes
// from the roots to the leaves, and the place of each step's table then holds
// the probabilities of its scope.
func (p *Plan) Marginals(ctx context.Context, threads int) (*Marginals, error) {
	if !p.marginals {
		return nil, errors.New("jtree: the plan was not made for marginals")
	}
	s, release, err := p.newSolver(ctx, threads)
	if err != nil {
		return nil, err
	}
	defer release()
	odds, releaseOdds := mem.Borrow(int(s.total))
	defer releaseOdds()
	s.odds = odds[:0]
	s.total *= 2
	logZ, err := s.collect(ctx)
	if err != nil {
		return nil, err
	}
	r := &Marginals{LogZ: logZ}
	if math.IsInf(logZ, -1) {
		return r, nil
	}
	r.P1 = make([]float64, p.m.NumVars)
	r.Edges = make([][4]float64, len(p.m.Edges))
	r.Factors = make([][]float64, len(p.m.Factors))
	for f, factor := range p.m.Factors {
		if r.Factors[f] = make([]float64, len(factor.Table)); len(factor.Vars) == 0 {
			r.Factors[f][0] = 1
		}
	}
	own := make([]float64, 2)
	for _, step := range slices.Backward(p.schedule) {
		clear(own)
		s.bind(step,
			func(int32) []float64 { return own },
			func(e int) []float64 { return r.Edges[e][:] },
			func(f int) []float64 { return r.Factors[f] })
		if err := s.distribute(ctx, step); err != nil {
			return nil, err
		}
		r.P1[p.tree.order[step]] = own[1] / (own[0] + own[1])
	}
	return r, nil
}

// distribute adds the joint probabilities of a step's variable and its scope
// into the bound operands.
func (s *solver) distribute(ctx context.Context, step int32) error {
	for c := s.tree.child[step]; c >= 0; c = s.tree.sibling[c] {
		clear(s.table(c))
	}
	given := s.table(step)
	if len(given) == 1 {
		given[0] = 1
	}
	rest := len(s.odds) - len(given)
	odds := s.odds[rest:]
	s.odds = s.odds[:rest]
	w := s.work[:min(len(given), blockSize)]
	for first := 0; first < len(given); first += len(w) {
		var c0, c1 float64
		for j := range w {
			p, d := given[first+j], odds[first+j]
			if p == 0 { // the odds may be NaN
				w[j] = [2]float64{}
				continue
			}
			e := math.Abs(d)
			likely := math.Float64bits(d)>>63 ^ 1
			p /= 1 + e
			w[j][likely], w[j][likely^1] = p, p*e
			c0 += w[j][0]
			c1 += w[j][1]
		}
		scatter(w, c0, c1, s.operands, first)
		if err := s.advance(ctx, len(w)); err != nil {
			return err
		}
	}
	return nil
}
