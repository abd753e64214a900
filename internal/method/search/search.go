// Package search looks for a state of great weight where no exact method applies.
//
// Each round anneals a fresh state and improves it by exact steps on bands of the
// graph. Where it differs from the best state so far, the differences fall into
// clusters that no term joins, and the best state takes over each that it gains by.
// On a planar graph the rounds thus add up, region by region. Last, an exact step flips
// the blocks that have moved as one in the recent rounds.
package search

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"time"

	"github.com/planarz/planarz/internal/engine"
	"github.com/planarz/planarz/internal/graph"
	"github.com/planarz/planarz/internal/method"
)

const (
	patience    = 24 // rounds without a gain, after which the search ends
	leastRounds = 16 // the annealing is short enough for so many, if it can be
	leastSweeps = 16
	mostSweeps  = 256

	// Prices in seconds.
	visitSeconds = 12e-9 // a sweep, for each variable or link
	passSeconds  = 1e-7  // making a model of bands or blocks, likewise
	planSeconds  = 1e-6  // planning its junction tree, for each of its variables
)

// searcher holds what the rounds share.
type searcher struct {
	*landscape
	p       method.Problem
	threads int
	rng     *rand.Rand
	size    float64 // variables and links
	period  int     // of the bands; it shrinks until they are narrow enough
	parents int     // of the blocks; likewise
	spent   float64 // counted seconds
}

// Ground takes any model. It works for p.Seconds, or until p.Deadline if that is 0,
// and ends sooner if it gains no more.
func Ground(ctx context.Context, p method.Problem, o method.Options) (*method.Result, error) {
	m := p.Model
	s := &searcher{
		landscape: newLandscape(m), p: p, threads: o.Threads, rng: rand.New(rand.NewPCG(1, 1)),
		size: float64(m.NumVars) + engine.Links(m), period: firstPeriod, parents: mostParents,
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	seconds := p.Seconds
	if seconds == 0 {
		seconds = time.Until(p.Deadline).Seconds()
	}
	sweeps := int(min(max(seconds/leastRounds/(visitSeconds*(s.size+1)), leastSweeps), mostSweeps))
	best, err := s.rounds(ctx, sweeps)
	if err != nil {
		return nil, err
	}
	logWeight := engine.LogWeight(m, best.state)
	if math.IsInf(logWeight, -1) {
		return nil, fmt.Errorf("%w: the search found no state that every table allows, and there may be none", method.ErrNoEstimate)
	}
	r := method.New("search", m, logWeight)
	r.States = [][]uint8{best.state}
	r.Warn("the state is the best that a search found, and another may weigh more")
	return r, nil
}

// rounds returns the best state of at least one round.
func (s *searcher) rounds(ctx context.Context, sweeps int) (*walker, error) {
	best, err := s.fresh(ctx, sweeps)
	var recent [][]uint8
	for idle := 0; err == nil && idle < patience && s.hasTime(); idle++ {
		var w *walker
		if w, err = s.fresh(ctx, sweeps); err != nil {
			break
		}
		before := engine.LogWeight(s.m, best.state)
		best.absorb(w.state)
		recent = append(recent[max(0, len(recent)+1-mostParents):], w.state)
		if err = s.recombine(ctx, best, recent); err == nil && engine.LogWeight(s.m, best.state) > before+1e-10*s.scale {
			idle, err = 0, s.improveBands(ctx, best)
		}
	}
	return best, err
}

// fresh returns a good state that owes nothing to the earlier ones.
func (s *searcher) fresh(ctx context.Context, sweeps int) (*walker, error) {
	w, err := s.anneal(ctx, sweeps)
	for k := 0; k < 2 && err == nil; k++ {
		err = s.improveBands(ctx, w)
	}
	return w, err
}

func (s *searcher) hasTime() bool {
	return (s.p.Seconds == 0 || s.spent < s.p.Seconds) && (s.p.Deadline.IsZero() || time.Now().Before(s.p.Deadline))
}

// anneal cools a random state by Metropolis sweeps, down to a tenth of the model's
// scale, while the penalty for a zero grows. Then it makes every flip that gains.
func (s *searcher) anneal(ctx context.Context, sweeps int) (*walker, error) {
	state := make([]uint8, s.m.NumVars)
	for v := range state {
		state[v] = uint8(s.rng.Uint32() & 1)
	}
	w := s.walker(state)
	for sweep := range sweeps {
		cooled := math.Pow(0.1, float64(sweep)/float64(sweeps-1))
		temperature, penalty := s.scale*cooled, 2*s.scale/cooled
		for v := range int32(len(state)) {
			if graph.Ended(ctx, v) {
				break
			}
			g := w.gain(v)
			loss := -g.weight - penalty*float64(g.mended)
			// A flip that changes nothing is left to chance, or sweeps could go in circles.
			if loss < 0 || loss < 16*temperature && loss < temperature*(s.rng.ExpFloat64()-0.1) {
				w.flip(v)
			}
		}
		if s.spent += visitSeconds * s.size; ctx.Err() != nil {
			return nil, ctx.Err()
		}
	}
	for moved := true; moved && sweeps > 0 && ctx.Err() == nil; sweeps-- {
		moved = false
		for v := range int32(len(state)) {
			moved = w.try([]int32{v}) || moved
		}
	}
	return w, ctx.Err()
}
