package tlsbp

import (
	"context"
	"fmt"
	"math"
	"time"

	"github.com/planarz/planarz/internal/engine"
	"github.com/planarz/planarz/internal/method"
)

// Solve corrects BP by the loops that Sum finds.
func Solve(ctx context.Context, p method.Problem, o method.Options) (*method.Result, error) {
	opts := Options{MaxLength: o.MaxLength, MaxBytes: p.Memory}
	if opts.MaxLength < 0 {
		return nil, fmt.Errorf("the loop length %d is negative", opts.MaxLength)
	}
	if opts.MaxLength == 0 {
		opts.MaxSteps = DefaultSteps
	}
	beliefs, r, err := p.Propagate(ctx, o)
	if err != nil || r.Sign == 0 {
		return r, err
	}
	defer engine.Since(&p.Bill.Factor, time.Now())
	z, err := Sum(ctx, p.Model, beliefs, opts)
	if err != nil {
		return nil, err
	}
	if z.Sum <= 0 {
		return nil, fmt.Errorf("%w: the loops of up to %d edges sum to %.6g, which has no logarithm; BP alone gives ln Z = %.10g",
			method.ErrNoEstimate, z.Length, z.Sum, r.LogZ)
	}
	r.Method = "tlsbp"
	r.LogZ += math.Log(z.Sum)
	r.RoundingError += min(z.Error, 1)
	r.Exact = z.Complete && beliefs.Converged && z.Error <= method.WorstExact
	switch {
	case z.Complete && z.Error > method.WorstExact && beliefs.Converged:
		r.Warn("all loops are taken, but their sum is lost in rounding")
	case z.Complete:
	case opts.MaxLength == 0:
		r.Warn("the series takes the %s of up to %d edges; a longer limit takes more", method.Count(int(z.Loops), "loop"), z.Length)
	case z.Length < opts.MaxLength:
		r.Warn("the series stops at loops of %d edges: longer ones do not fit in memory", z.Length)
	}
	return r, nil
}
