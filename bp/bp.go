// Package bp runs belief propagation on binary models. It gives the Bethe
// approximation of ln Z, the beliefs, and the weights of the loop series that
// corrects them.
//
// Messages are fields, that is, half log-odds. An edge or factor sends u to
// each of its variables; a variable's belief has the total field H = h + Σ u,
// and so the mean spin m = tanh H; and the edge or factor sees the cavity field
// H − u.
package bp

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/planarz/planarz/kernel"
	"github.com/planarz/planarz/model"
)

// Options tunes Run. The zero value gives the defaults.
type Options struct {
	// Damping is the share of the old message that an update keeps, from 0 up
	// to but not including 1. The fallback raises it if sweeps go on for long.
	Damping float64
	// Tolerance is the largest Result.Residual that counts as converged. The
	// default is 1e-10.
	Tolerance float64
	// MaxSweeps bounds the sweeps from each start. The default is 100,000, of
	// which the late ones visit few messages, or 10,000 with NoFallback.
	MaxSweeps int
	// NoFallback gives up when sweeps do not converge, instead of damping them
	// more and then turning to Newton's method.
	NoFallback bool
	// SingleStart keeps the fixed point found from uniform messages, even where
	// better ones are likely.
	SingleStart bool
	// Threads bounds the threads, 0 meaning all. It never changes the result.
	Threads int
	// Kernel chooses the vector instructions. It never changes the result.
	Kernel kernel.Kind
}

const (
	defaultTolerance = 1e-10
	defaultMaxSweeps = 100000
	plainMaxSweeps   = 10000
)

// The values of Result.Solver.
const (
	bySymmetry      = "symmetry"
	byContradiction = "contradiction"
	bySweeps        = "sweeps"
	byNewton        = "newton"
)

// resolve checks the options and fills in the defaults.
func (o Options) resolve() (Options, error) {
	switch {
	case !(o.Damping >= 0 && o.Damping < 1):
		return o, fmt.Errorf("damping is %g: want at least 0 and less than 1", o.Damping)
	case !(o.Tolerance >= 0) || math.IsInf(o.Tolerance, 0):
		return o, fmt.Errorf("tolerance is %g: want a positive number, or 0 for the default", o.Tolerance)
	case o.MaxSweeps < 0:
		return o, fmt.Errorf("the limit on sweeps is %d: want a positive number, or 0 for the default", o.MaxSweeps)
	}
	if o.Tolerance == 0 {
		o.Tolerance = defaultTolerance
	}
	if o.MaxSweeps == 0 {
		o.MaxSweeps = defaultMaxSweeps
		if o.NoFallback {
			o.MaxSweeps = plainMaxSweeps
		}
	}
	var err error
	o.Kernel, err = o.Kernel.Resolve()
	return o, err
}

// Run finds a fixed point of belief propagation on m. Failure to converge is
// not an error: the Result says so and describes the last messages. The Result
// refers to m, which must not change while it is in use.
func Run(ctx context.Context, m *model.Model, opts Options) (*Result, error) {
	opts, err := opts.resolve()
	if err != nil {
		return nil, fmt.Errorf("bp: %w", err)
	}
	if m == nil {
		return nil, errors.New("bp: the model is nil")
	}
	if err := m.Validate(); err != nil {
		return nil, fmt.Errorf("bp: %w", err)
	}
	p, possible := newProblem(m)
	if !possible {
		return &Result{LogZ: math.Inf(-1), Converged: true, Solver: byContradiction, p: p}, nil
	}
	r, err := solve(ctx, p, opts)
	if err != nil {
		return nil, err
	}
	if math.IsNaN(r.LogZ) || math.IsInf(r.LogZ, 0) {
		return nil, errors.New("bp: the fields and couplings are so large that ln Z overflows")
	}
	r.Converged = r.Residual <= opts.Tolerance
	return r, nil
}
