package frontal

import (
	"context"
	"fmt"
	"math"
	"math/big"
	"slices"
	"time"

	"github.com/planarz/planarz/internal/num/scaled"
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

	// With Fold, the root has one element without entries, which lists all its variables.
	// In the block of a child, each of them stands for a multiple of the variable at some
	// leg: its own, or another that stands for itself. Only the sign depends on the child
	// and the variant.
	Fold func(variant, child, leg int) (onto int, sign float64)

	draws *Draws // set by Solver.Sample
	hasty bool   // more bits will follow, so an attempt may end once it is hopeless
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
	native  runner
	complex runner // nil until it is needed
}

// runner is an engine. If a Solver's fields named the generic type, every package that
// imports this one would compile it again.
type runner interface {
	runWith(ctx context.Context, v *Values, threshold float64, keep storage) (attempt, error)
	release()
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
