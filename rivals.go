package planarz

import (
	"context"
	"fmt"
	"math"
	"time"

	"github.com/planarz/planarz/internal/method/baseline"
	"github.com/planarz/planarz/internal/method/baseline/cvm"
	"github.com/planarz/planarz/internal/method/baseline/pdc"
	"github.com/planarz/planarz/internal/method/baseline/tlsbp"
	"github.com/planarz/planarz/internal/method/baseline/treeep"
	"github.com/planarz/planarz/internal/method/baseline/trw"
	"github.com/planarz/planarz/model"
)

// rival is each of the methods that the paper compares against, but TLSBP.
func (s *solver) rival(ctx context.Context, m *model.Model) (*Result, error) {
	defer since(&s.times.Factor, time.Now())
	var e baseline.Estimate
	var err error
	method, doubt := s.opts.Method, "the estimate may be far off"
	switch method {
	case TreeEP:
		e, err = treeep.LogZ(ctx, m, s.spareMemory(m))
	case CVM4:
		e, err = cvm.LogZ(ctx, m, cvm.Options{Loop: 4, MaxBytes: s.spareMemory(m)})
	case CVM6:
		e, err = cvm.LogZ(ctx, m, cvm.Options{Loop: 6, MaxBytes: s.spareMemory(m)})
	case TRW:
		e, err = trw.LogZ(ctx, m)
		doubt = "the bound holds but could be tighter"
	default:
		e, err = pdc.LogZ(ctx, m, pdc.Options{Threads: s.opts.Threads, Kernel: s.opts.Kernel, MaxBytes: s.spareMemory(m)})
		doubt = "the bound holds but could be tighter"
	}
	switch {
	case ctx.Err() != nil:
		return nil, ctx.Err()
	case err != nil:
		return nil, fmt.Errorf("the method %s cannot take this model: %w", method, err)
	case math.IsInf(e.LogZ, -1):
		return zeroResult(method), nil
	}
	r := &Result{LogZ: e.LogZ, Sign: 1, Method: method, Exact: e.Exact, PrecisionBits: 53}
	r.RoundingError = termError(m) + e.Error
	if !e.Converged {
		r.warn("%s did not converge in %s, so %s", method, count(e.Iterations, "iteration"), doubt)
	}
	return r, nil
}

// loopSeries is the method TLSBP.
func (s *solver) loopSeries(ctx context.Context, m *model.Model) (*Result, error) {
	opts := tlsbp.Options{MaxLength: s.opts.MaxLength, MaxBytes: s.spareMemory(m)}
	if opts.MaxLength < 0 {
		return nil, fmt.Errorf("the loop length %d is negative", opts.MaxLength)
	}
	if opts.MaxLength == 0 {
		opts.MaxSteps = tlsbp.DefaultSteps
	}
	beliefs, r, err := s.propagate(ctx, m)
	if err != nil || r.Sign == 0 {
		return r, err
	}
	defer since(&s.times.Factor, time.Now())
	z, err := tlsbp.Sum(ctx, m, beliefs, opts)
	if err != nil {
		return nil, err
	}
	if z.Sum <= 0 {
		return nil, fmt.Errorf("%w: the loops of up to %d edges sum to %.6g, which has no logarithm; BP alone gives ln Z = %.10g",
			ErrNoEstimate, z.Length, z.Sum, r.LogZ)
	}
	r.Method = TLSBP
	r.LogZ += math.Log(z.Sum)
	r.RoundingError += min(z.Error, 1)
	r.Exact = z.Complete && beliefs.Converged && z.Error <= worstExact
	switch {
	case z.Complete && z.Error > worstExact && beliefs.Converged:
		r.warn("all loops are taken, but their sum is lost in rounding")
	case z.Complete:
	case opts.MaxLength == 0:
		r.warn("the series takes the %s of up to %d edges; a longer limit takes more", count(int(z.Loops), "loop"), z.Length)
	case z.Length < opts.MaxLength:
		r.warn("the series stops at loops of %d edges: longer ones do not fit in memory", z.Length)
	}
	return r, nil
}
