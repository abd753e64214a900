package frontal

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/big"
	"math/cmplx"
	"slices"
	"time"

	"github.com/planarz/planarz/internal/num/modular"
	"github.com/planarz/planarz/internal/num/scaled"
	"github.com/planarz/planarz/internal/num/wide"
	"github.com/planarz/planarz/internal/sys/mem"
	"github.com/planarz/planarz/internal/sys/par"
	"github.com/planarz/planarz/kernel"
)

// MaxBits is the widest arithmetic.
const MaxBits = 1 << 16

// Values supplies the entries of a matrix whose rows have a largest entry of
// about 1. An element with the legs l₀ … lₖ has the entries A(lᵢ, lⱼ), i < j,
// with j running fastest. Both functions write those of the elements [lo, hi)
// to dst, and may be called from several goroutines at once.
type Values struct {
	Float func(variant, lo, hi int, dst []float64)
	Big   func(variant, lo, hi int, dst []big.Float) // to the precision that dst has

	// Column, if not nil, is a quicker Float for a plan of one node and one element
	// with the legs 0 … n−1. It writes the entries of column j below the diagonal.
	// BigColumn must then do the same for Big.
	Column    func(j int, dst []float64)
	BigColumn func(j int, dst []big.Float)

	Complex bool // an entry is two values: its real and its imaginary part

	// Exact says that 53 bits hold every entry, so that a zero can be proved.
	Exact bool

	Whole bool // set Result.Big, for a real matrix in more than 53 bits

	// Likely, if not nil, predicts the bits that are needed. It is asked once 53 have left no digit.
	Likely func() int

	MaxBits int // if not 0, a lower limit than the package's on the search for enough bits

	// Signs, if not empty, asks for Σ Signs[v]·Pf(variant v), for real variants
	// that differ only in the elements of the root, but for Deep: a bit of the
	// variant that all elements may feel, at the price of a second pass over the tree.
	Signs []int
	Deep  int
	pass  int // 0 or Deep

	Sums [][]int // other Signs, for Result.Sums; the guard answers for them all

	// Leaf and Fold take the place of Float, for a real Pfaffian in 53 bits.
	//
	// Leaf writes the front of a leaf that has one element and no variables of its own:
	// the Schur complement, probes and all, of a matrix that the caller has eliminated.
	// legs are the element's rows. Calls with the same worker follow one another.
	Leaf func(worker, variant, element int, legs []int32, front []float64, stride int) Eliminated

	// With Fold, the root has one child, and one element of 2n legs without entries.
	// Leg n+k is the same variable as leg k, times the sign that Fold returns.
	Fold func(variant, k int) float64

	draws *Draws // set by Solver.Sample
}

// Options steers a Solver.
type Options struct {
	Threads   int
	Kernel    kernel.Kind
	Precision int   // the least number of bits, or 0 for as many as are needed
	MaxMemory int64 // for the fronts; 0 for no limit
	Profile   bool
	Twin      bool // math/big in place of the kernels, above 53 bits
}

// Result is a Pfaffian.
type Result struct {
	Phase  complex128 // of modulus 1, or 0
	LogAbs float64
	Error  float64 // estimate of the relative error; +Inf if no digit is known
	Bits   int

	Doubtful bool // the guard would have asked for more bits

	// With Values.Whole, Big is the absolute value in all its bits, unless it is zero,
	// and Log2Error is the log₂ of its relative error. Scaled leaves them as they are.
	Big       *big.Float
	Log2Error float64

	Flops  float64 // of all attempts
	Levels []Level // from the root down, if profiling
	Factor Factor
	Sums   []Result // for Values.Sums, each with its own error; that of the Result is their worst

	value scaled.Complex
}

// Scaled returns r times 2^exp.
func (r Result) Scaled(exp int) Result {
	r.Sums = slices.Clone(r.Sums)
	for k, sum := range r.Sums {
		r.Sums[k] = sum.Scaled(exp)
	}
	if r.value.Frac != 0 {
		r.value.Exp += exp
		r.LogAbs = r.value.LogAbs()
		r.Error += 0x1p-52 * math.Abs(r.LogAbs)
	}
	return r
}

// Sign returns the sign of a real Pfaffian.
func (r Result) Sign() int { return int(math.Round(real(r.Phase))) }

// Level is the cost of the fronts at one depth of the tree.
type Level struct {
	Fronts, SumOrder, MaxOrder, Delayed int
	Flops                               float64
	Time                                time.Duration
}

func (l *Level) add(m Level) {
	*l = Level{l.Fronts + m.Fronts, l.SumOrder + m.SumOrder, max(l.MaxOrder, m.MaxOrder),
		l.Delayed + m.Delayed, l.Flops + m.Flops, l.Time + m.Time}
}

// AddLevels adds the profile b to a, depth by depth, and returns a.
func AddLevels(a, b []Level) []Level {
	for depth, l := range b {
		if depth == len(a) {
			a = append(a, Level{})
		}
		a[depth].add(l)
	}
	return a
}

// Solver computes Pfaffians on one Plan and keeps its float64 workspace between
// them. It serves one goroutine at a time.
type Solver struct {
	plan    *Plan
	options Options
	native  *engine[float64]
	complex *engine[complex128] // nil until it is needed
}

// CheckPrecision says why bits is not a value for Options.Precision.
func CheckPrecision(bits int) error {
	if bits < 0 || bits > MaxBits {
		return fmt.Errorf("a precision of %d bits is out of range: want up to %d, or 0 for automatic", bits, MaxBits)
	}
	return nil
}

// NewSolver checks the options. The memory is checked by each call, which knows
// what it keeps, and is refused with a [mem.LimitError].
func NewSolver(p *Plan, o Options) (*Solver, error) {
	var err error
	o.Threads = par.Threads(o.Threads)
	if o.Kernel, err = o.Kernel.Resolve(); err != nil {
		return nil, err
	}
	if err := CheckPrecision(o.Precision); err != nil {
		return nil, err
	}
	return &Solver{plan: p, options: o, native: newEngine(p, o, 53, 8, func() arithmetic[float64] { return newNative(o.Kernel) })}, nil
}

// Release offers the workspace to other Solvers. This one can still be used.
func (s *Solver) Release() {
	s.native.release()
	if s.complex != nil {
		s.complex.release()
	}
}

// Tolerance is the relative error above which a Pfaffian of order n is redone
// in more bits. Its logarithm grows like n, so this keeps about 11 digits of it.
func Tolerance(n int) float64 { return 1e-11 * float64(max(n, 10)) }

// log2Lenience is how far rare large pivots may push the estimate over the
// Tolerance. Such a pivot spoils one front, but is weighed with the norm of the
// whole inverse, which grows like the root of the order.
func log2Lenience(n int) float64 { return math.Log2(min(max(math.Sqrt(float64(n)/100), 1), 100)) }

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
	for mayBeZero, threshold := v.Exact, usualThreshold; ; {
		a, err := s.attemptAll(ctx, v, result.Bits, threshold, keep)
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
		good := a.log2Error-min(a.log2Rare, log2Lenience(s.plan.order)) <= goal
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
		other := Result{Bits: r.Bits, Doubtful: !(sum.log2Error-min(sum.log2Rare, log2Lenience(order)) <= math.Log2(Tolerance(order)))}
		other.set(sum, order)
		r.Sums = append(r.Sums, other)
	}
	r.value, r.Factor, r.Error = a.value, a.factor, math.Inf(1)
	if a.log2Error <= 0 {
		// The pivots are multiplied in float64, whatever their own precision.
		r.Error = math.Exp2(a.log2Error) + 0x1p-53*(float64(order)+2*math.Abs(r.LogAbs))
	}
}
