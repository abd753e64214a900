package bp

import (
	"context"
	"errors"
	"math"

	"github.com/planarz/planarz/internal/sweep"
	"github.com/planarz/planarz/model"
)

// solver holds what the starts of one run share.
type solver struct {
	*problem
	opts   Options
	slots  *graph // built on first use
	sweeps int
}

func solve(ctx context.Context, p *problem, opts Options) (*Result, error) {
	if p.symmetric() {
		return symmetricResult(ctx, p, opts.Threads)
	}
	s := &solver{problem: p, opts: opts}
	return s.sweepFrom(ctx, nil)
}

func (s *solver) graph() *graph {
	if s.slots == nil {
		s.slots = newGraph(s.problem)
	}
	return s.slots
}

// patience is the work, in sweeps of the whole model, after which sweeps count
// as stalled if there is a fallback.
const patience = 1000

// sweepFrom sweeps from the messages that the given spins would send, or from
// uniform ones if spins is nil.
func (s *solver) sweepFrom(ctx context.Context, spins []int8) (*Result, error) {
	opts := sweep.Options{
		Damping: s.opts.Damping, Adaptive: !s.opts.NoFallback,
		Tolerance: s.opts.Tolerance, MaxSweeps: s.opts.MaxSweeps,
		MaxWork: patience / (1 - min(s.opts.Damping, 0.9)),
		Spins:   spins, Threads: s.opts.Threads, Kernel: s.opts.Kernel,
	}
	if s.opts.NoFallback {
		opts.MaxWork = math.Inf(1)
	}
	r, err := s.sweepOdds(ctx, opts)
	if errors.Is(err, sweep.ErrRange) {
		r, err = s.sweepFields(ctx, opts)
	}
	if err != nil {
		return nil, err
	}
	s.sweeps += r.Sweeps
	r.Solver, r.Converged = bySweeps, r.Residual <= s.opts.Tolerance
	return r, nil
}

func (s *solver) sweepOdds(ctx context.Context, opts sweep.Options) (*Result, error) {
	if len(s.factors) > 0 {
		return nil, sweep.ErrRange
	}
	m := &model.Model{NumVars: s.n, Fields: s.fields, Edges: s.edges, Couplings: s.couplings, Lattice: s.source.Lattice}
	state, err := sweep.Run(ctx, m, opts)
	if err != nil {
		return nil, err
	}
	return oddsResult(ctx, s.problem, state, opts.Threads)
}

func (s *solver) sweepFields(ctx context.Context, opts sweep.Options) (*Result, error) {
	state := newMessages(s.graph())
	if opts.Spins != nil {
		state.align(opts.Spins)
	}
	sweeps, err := state.sweep(ctx, opts)
	if err != nil {
		return nil, err
	}
	r, err := state.result(ctx, opts.Threads)
	if err != nil {
		return nil, err
	}
	r.Sweeps = sweeps
	return r, nil
}
