package frontal

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/big"
	"math/cmplx"

	"github.com/planarz/planarz/internal/num/modular"
	"github.com/planarz/planarz/internal/num/wide"
	"github.com/planarz/planarz/internal/sys/mem"
)

// Tolerance is the relative error above which a Pfaffian of order n is redone
// in more bits. Its logarithm grows like n, so this keeps about 11 digits of it.
func Tolerance(n int) float64 { return 1e-11 * float64(max(n, 10)) }

// log2Lenience is how far rare large pivots may push the estimate over the
// Tolerance. Such a pivot spoils one front, but is weighed with the norm of the
// whole inverse, which grows like the root of the order.
func log2Lenience(n int) float64 { return math.Log2(min(max(math.Sqrt(float64(n)/100), 1), 100)) }

// meets tells whether the error of a Pfaffian of order n is within 2^goal, with that lenience.
func (a attempt) meets(goal float64, n int) bool {
	return a.log2Error-min(a.log2Rare, log2Lenience(n)) <= goal
}

// log2InverseTolerance bounds the absolute error of an inverse in more than 53
// bits. That error is A⁻¹ δA A⁻¹, so the norm of the inverse enters twice, and
// in the cold its users take small differences of huge entries.
const log2InverseTolerance = -33

// trusted is the log₂ of the largest error estimate that means what it says:
// beyond it the probes have lost their own digits.
const trusted = -7

// Pfaffian computes the Pfaffian, in more and more bits until its estimated
// error is within Tolerance, unless the options fix the precision.
func (s *Solver) Pfaffian(ctx context.Context, v *Values) (Result, error) {
	return s.search(ctx, v, keepNone)
}

// Factorize is Pfaffian for a real matrix, and also sets Result.Factor unless
// the Pfaffian is zero. It may take more bits, for the sake of the inverse.
func (s *Solver) Factorize(ctx context.Context, v *Values) (Result, error) {
	return s.search(ctx, v, keepAll)
}

// FactorizeToInvert is Factorize in less time and memory, for a Factor that
// serves for one call of Invert and nothing else. Until then v must not change,
// and if the result has 53 bits the Solver must not be used.
func (s *Solver) FactorizeToInvert(ctx context.Context, v *Values) (Result, error) {
	return s.search(ctx, v, keepDear)
}

func (s *Solver) search(ctx context.Context, v *Values, keep storage) (Result, error) {
	result := Result{LogAbs: math.Inf(-1), Bits: roundBits(s.options.Precision, v)}
	if s.plan.order%2 == 1 {
		return result, ctx.Err()
	}
	// With a deep seam no attempt is cut short: one pass may have no digit left, and yet be
	// too small to matter in the sum.
	tried := v
	if s.options.Precision == 0 && len(s.plan.nodes) > 1 && v.Leaf == nil && v.Deep == 0 {
		tried = new(*v)
		tried.hasty = true
	}
	for mayBeZero, threshold := v.Exact, usualThreshold; ; {
		a, err := s.attemptAll(ctx, tried, result.Bits, threshold, keep)
		if err != nil {
			return result, inBits(err, result.Bits)
		}
		result.Flops += a.flops
		result.Levels = AddLevels(result.Levels, a.levels)
		if a.log2Error > trusted && mayBeZero {
			image, err := runGeneric(ctx, s, v, keepNone, 0, 8, func() wide.Field[modular.Residue] { return &modular.Field{} })
			if err != nil || image.value.Frac == 0 {
				return result, err
			}
			mayBeZero = false
		}
		goal := math.Log2(Tolerance(s.plan.order))
		if keep != keepNone && result.Bits > 53 && a.log2Error <= trusted {
			goal = min(goal, log2InverseTolerance-a.log2Norm)
		}
		good := a.meets(goal, s.plan.order)
		if good || s.options.Precision != 0 {
			result.set(a, s.plan.order)
			result.Doubtful = !good
			if v.Whole && a.value.Frac != 0 {
				result.Big, result.Log2Error = new(big.Float).Abs(cmp.Or(a.whole, big.NewFloat(1))), a.log2Error
			}
			return result, nil
		}
		if result.Bits == 53 && len(s.plan.nodes) > 1 && a.log2Error-a.log2Rare <= goal && threshold != strictThreshold {
			threshold = strictThreshold // growth is cured by pivoting, not by bits
			continue
		}
		limit := cmp.Or(v.MaxBits, MaxBits)
		if result.Bits >= limit {
			return result, fmt.Errorf("%w even with %d bits", ErrPrecision, result.Bits)
		}
		more := result.Bits
		if a.log2Error <= trusted {
			more = int(a.log2Error-goal) + 8
		} else if result.Bits == 53 && v.Likely != nil {
			more = max(more, likelyFor(v, keep)-53)
		}
		result.Bits = roundBits(min(result.Bits+more, limit), v)
	}
}

// inBits adds the width to a refusal for want of memory.
func inBits(err error, bits int) error {
	if e, ok := errors.AsType[*mem.LimitError](err); ok && bits > 53 {
		e.What = fmt.Sprintf("%s in %d bits", e.What, bits)
	}
	return err
}

// likelyFor allows for an inverse, which loses the bits of its norm a second time.
func likelyFor(v *Values, keep storage) int {
	if keep == keepNone {
		return v.Likely()
	}
	return 2*v.Likely() + log2InverseTolerance
}

// ErrPrecision says that even the widest arithmetic cancels to nothing.
var ErrPrecision = errors.New("the Pfaffian is lost in rounding")

func (r *Result) set(a attempt, order int) {
	if a.value.Frac != 0 {
		r.Phase, r.LogAbs = a.value.Frac/complex(cmplx.Abs(a.value.Frac), 0), a.value.LogAbs()
	}
	for _, sum := range a.sums {
		other := Result{Bits: r.Bits, Doubtful: !sum.meets(math.Log2(Tolerance(order)), order)}
		other.set(sum, order)
		r.Sums = append(r.Sums, other)
	}
	r.value, r.Factor, r.Error = a.value, a.factor, math.Inf(1)
	if a.log2Error <= 0 {
		// The pivots are multiplied in float64, whatever their own precision.
		r.Error = math.Exp2(a.log2Error) + 0x1p-53*(float64(order)+2*math.Abs(r.LogAbs))
	}
}
