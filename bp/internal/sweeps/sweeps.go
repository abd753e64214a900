// Package sweeps runs belief propagation on pairwise models of moderate strength
// with no transcendental function, by keeping each field x as the odds e^2x.
// It sweeps only where messages still move, a cache-sized block at a time.
package sweeps

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/planarz/planarz/internal/micro"
	"github.com/planarz/planarz/internal/sys/progress"
	"github.com/planarz/planarz/kernel"
	"github.com/planarz/planarz/model"
)

// Options controls Run.
type Options struct {
	Damping   float64 // the share of the old odds that an update keeps
	Adaptive  bool    // whether to raise the damping when sweeps go on for long
	Tolerance float64 // of the change of any message, as a field
	MaxSweeps int
	MaxWork   float64 // in sweeps of the whole model
	// Spins, if not nil, is the state that the first messages stand for. A spin
	// of 0 sends uniform messages.
	Spins   []int8
	Threads int
	Kernel  kernel.Kind // resolved

	rule rule
}

// DampingAfter returns the damping to use after the given number of sweeps. A
// little ends the oscillations around single strong loops at no cost in speed.
func (o Options) DampingAfter(sweeps int) float64 {
	switch {
	case !o.Adaptive || sweeps < 64:
		return o.Damping
	case sweeps < 512:
		return max(o.Damping, 0.125)
	}
	return max(o.Damping, 0.375)
}

// State is where the sweeps ended, converged or not. Products of four of its
// odds, or of their inverses, do not overflow.
type State struct {
	Cavity []float64 // the odds that edge e sees at its ends, at 2e and 2e+1
	Total  []float64 // the odds of each variable's belief
	Sweeps int
}

// ErrRange tells that a model is too strong for odds.
var ErrRange = errors.New("bp: the odds are out of range")

const (
	maxCoupling = 25
	maxField    = 60 // of a belief
)

// Run sweeps m, whose factors it ignores, until no message would change by more
// than the tolerance or a limit is reached. The result does not depend on the
// threads or the kernel.
func Run(ctx context.Context, m *model.Model, opts Options) (*State, error) {
	if fillsCells(m.Lattice) {
		if s, err := runLattice(ctx, m, opts); !errors.Is(err, ErrRange) {
			return s, err
		}
	}
	return runNetwork(ctx, m, opts)
}

// Solve is Run for the linearised equations of belief propagation. With b for
// the Fields of m and c for its Couplings, an edge sends c times the cavity value
// at its other end, and Total is b plus all that a variable receives. So Total
// solves the system whose matrix is the Bethe Hessian,
//
//	H_ij = −c/(1 − c²),  H_ii = 1 + Σ c²/(1 − c²).
//
// Where the sweeps are unstable the messages stay bounded, and wrong.
func Solve(ctx context.Context, m *model.Model, opts Options) (*State, error) {
	opts.rule, opts.Spins = linear, nil
	return Run(ctx, m, opts)
}

// rule says how messages combine and pass through an edge.
type rule int

const (
	odds   rule = iota // as a product, and x ↦ (x + w)/(xw + 1) with w = e^−2J
	linear             // as a sum, and x ↦ cx
)

func (r rule) join(x, y float64) float64 {
	if r == linear {
		return x + y
	}
	return x * y
}

// cellKernel returns the rule's kernel of a resolved kind.
func (r rule) cellKernel(kind kernel.Kind) micro.CellKernel {
	if r == linear {
		return micro.Tables[string(kind)].LinearCell
	}
	return micro.Tables[string(kind)].OddsCell
}

// firstMessage returns what a spin sends through an edge at the start.
func firstMessage(spin int8, w float64) float64 {
	switch {
	case spin > 0:
		return 1 / w
	case spin < 0:
		return w
	}
	return 1
}

// innerSweeps is how often a block is swept while it is in the cache.
const innerSweeps = 8

// A sweeper is a model cut into units, each awake or asleep.
type sweeper interface {
	// wakeAll wakes every unit.
	wakeAll()
	// asleep reports whether no unit is awake.
	asleep() bool
	// round sweeps the waking units of each block up to inner times. A unit
	// falls asleep unless one of its odds changes by more than the threshold,
	// relatively, which also wakes the receiver. It returns the most sweeps that
	// a block took, and the work done in sweeps of the whole model.
	round(ctx context.Context, inner int, threshold, damping float64) (sweeps int, work float64, err error)
}

// iterate runs rounds until no message is due to change by more than the
// tolerance, and returns the number of sweeps.
func iterate(ctx context.Context, s sweeper, opts Options) (int, error) {
	limit := 1.98 * opts.Tolerance // a field is half the logarithm of its odds
	if opts.rule == linear {
		limit /= 2
	}
	threshold := limit / 4 // leaves room for changes that add up unseen
	sweeps, work, reported := 0, 0.0, 0.0
	s.wakeAll()
	for sweeps < opts.MaxSweeps && work < opts.MaxWork {
		n, w, err := s.round(ctx, min(innerSweeps, opts.MaxSweeps-sweeps), threshold, opts.DampingAfter(sweeps))
		if err != nil {
			return sweeps, err
		}
		sweeps, work = sweeps+n, work+w
		if s.asleep() {
			// Fully damped, a sweep changes nothing and wakes what has to.
			s.wakeAll()
			if _, _, err := s.round(ctx, 1, limit, 1); err != nil || s.asleep() {
				return sweeps, err
			}
			work, threshold = work+1, max(threshold/2, min(threshold, 1e-14))
		}
		if work > reported+4 {
			reported = work
			progress.Report(ctx, "bp", -math.Expm1(-work/150))
		}
	}
	return sweeps, nil
}

func anySet(words []uint64) bool {
	return slices.ContainsFunc(words, func(w uint64) bool { return w != 0 })
}
