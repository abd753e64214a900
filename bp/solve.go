package bp

import (
	"context"
	"errors"
	"math"

	"github.com/planarz/planarz/bp/internal/sweeps"
	"github.com/planarz/planarz/internal/sys/mem"
	"github.com/planarz/planarz/model"
)

// solver holds what the starts of one run share.
type solver struct {
	*problem
	opts   Options
	index  *incidence // built on first use
	region *region    // likewise; its budget serves the whole run
	sweeps int
	direct bool // whether Newton's method has started from uniform messages
}

func solve(ctx context.Context, p *problem, opts Options) (*Result, error) {
	if p.symmetric() {
		return symmetricResult(ctx, p, opts)
	}
	s := &solver{problem: p, opts: opts}
	r, err := s.sweepFrom(ctx, nil)
	if err == nil && !r.Converged && !opts.NoFallback {
		r, err = s.rescue(ctx, r)
	}
	if err == nil && !opts.SingleStart {
		r, err = s.restart(ctx, r)
	}
	if err != nil {
		return nil, err
	}
	if r.Sweeps = s.sweeps; s.region != nil {
		r.Sweeps += s.region.steps
	}
	return r, nil
}

func (s *solver) incidence() *incidence {
	if s.index == nil {
		s.index = newIncidence(s.problem)
	}
	return s.index
}

// patience is the work, in sweeps of the whole model, after which sweeps count
// as stalled if there is a fallback.
const patience = 1000

func (s *solver) sweepOptions(spins []int8) sweeps.Options {
	opts := sweeps.Options{
		Damping: s.opts.Damping, Adaptive: !s.opts.NoFallback,
		Tolerance: s.opts.Tolerance, MaxSweeps: s.opts.MaxSweeps,
		MaxWork: patience / (1 - min(s.opts.Damping, 0.9)),
		Spins:   spins, Threads: s.opts.Threads, Kernel: s.opts.Kernel,
	}
	if s.opts.NoFallback {
		opts.MaxWork = math.Inf(1)
	}
	return opts
}

// sweepFrom sweeps from the messages that the given spins would send, or from
// uniform ones if spins is nil.
func (s *solver) sweepFrom(ctx context.Context, spins []int8) (*Result, error) {
	opts := s.sweepOptions(spins)
	r, err := s.sweepOdds(ctx, opts)
	if errors.Is(err, sweeps.ErrRange) {
		state := newMessages(s.incidence())
		if spins != nil {
			state.align(spins)
		}
		r, err = s.sweepFields(ctx, state, opts)
	}
	return s.swept(r, err)
}

// swept completes a result of sweeps.
func (s *solver) swept(r *Result, err error) (*Result, error) {
	if err != nil {
		return nil, err
	}
	s.sweeps += r.Sweeps
	r.Solver, r.Converged = bySweeps, r.Residual <= s.opts.Tolerance
	return r, nil
}

func (s *solver) sweepOdds(ctx context.Context, opts sweeps.Options) (*Result, error) {
	if len(s.factors) > 0 {
		return nil, sweeps.ErrRange
	}
	m := &model.Model{NumVars: s.n, Fields: s.fields, Edges: s.edges, Couplings: s.couplings, Lattice: s.source.Lattice}
	state, err := sweeps.Run(ctx, m, opts)
	if err != nil {
		return nil, err
	}
	return oddsResult(ctx, s.problem, state, s.opts)
}

func (s *solver) sweepFields(ctx context.Context, state *messages, opts sweeps.Options) (*Result, error) {
	opts.MaxWork /= 3 // these sweeps are dear beside Newton's steps
	sweeps, err := state.sweep(ctx, opts)
	if err != nil {
		return nil, err
	}
	r, err := state.result(ctx, s.opts)
	if err != nil {
		return nil, err
	}
	r.Sweeps = sweeps
	return r, nil
}

// rescue turns to Newton's method after the sweeps have stalled. It tries ever
// more careful starts, and returns the least residual if none converges.
func (s *solver) rescue(ctx context.Context, stalled *Result) (*Result, error) {
	best := stalled
	attempts := []func() (*Result, error){
		func() (*Result, error) { return s.finish(ctx, stalled) },
		func() (*Result, error) { return s.newtonFromUniform(ctx) },
		func() (*Result, error) { return s.anneal(ctx, 2, 1) },
		func() (*Result, error) { return s.anneal(ctx, 1.2, 0.3) },
	}
	for _, attempt := range attempts {
		r, err := attempt()
		if err != nil {
			return nil, err
		}
		if r.Residual < best.Residual {
			best = r
		}
		if best.Converged || s.exhausted() {
			break
		}
	}
	return best, nil
}

// finish goes on from where the sweeps ended, if they nearly converged in most
// of the model. Otherwise their state is a worse start than none.
func (s *solver) finish(ctx context.Context, stalled *Result) (*Result, error) {
	const nearly = 1e-3
	state, restless := messagesOf(s.incidence(), stalled), 0
	err := state.scan(ctx, func(_ int32, residual float64) {
		if residual > nearly {
			restless++
		}
	})
	if err != nil || restless > s.n/10 {
		return stalled, err
	}
	return s.newtonFrom(ctx, state)
}

func (s *solver) newtonFromUniform(ctx context.Context) (*Result, error) {
	s.direct = true
	return s.newtonFrom(ctx, newMessages(s.incidence()))
}

func (s *solver) newtonFrom(ctx context.Context, state *messages) (*Result, error) {
	n := s.newton(state)
	_, err := n.region.settle(ctx, n, newtonSteps)
	return s.outcome(ctx, n, err)
}

func (s *solver) anneal(ctx context.Context, ratio, stride float64) (*Result, error) {
	n := s.newton(newMessages(s.incidence()))
	n.stride = stride
	return s.outcome(ctx, n, n.anneal(ctx, ratio))
}

func (s *solver) newton(state *messages) *newton {
	if s.region == nil {
		s.region = newRegion(s.incidence(), s.opts.Threads)
	}
	// The imbalances of the variables add to the residual in the end.
	return &newton{messages: state, region: s.region, tolerance: s.opts.Tolerance / 8, stride: 1, shift: mem.Make[float64](s.n)}
}

func (s *solver) exhausted() bool { return s.region != nil && s.region.budget < 0 }

// outcome describes where n ended with the given error.
func (s *solver) outcome(ctx context.Context, n *newton, err error) (*Result, error) {
	if errors.Is(err, errBudget) {
		s.region.budget = -1
	} else if err != nil {
		return nil, err
	}
	r, err := n.result(ctx, s.opts)
	if err != nil {
		return nil, err
	}
	r.Solver, r.Converged = byNewton, r.Residual <= s.opts.Tolerance
	return r, nil
}
