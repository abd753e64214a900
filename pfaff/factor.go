package pfaff

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/planarz/planarz/internal/pfaffian/dense"
	"github.com/planarz/planarz/internal/pfaffian/ltl"
	"github.com/planarz/planarz/internal/sys/mem"
)

// ErrSingular reports a matrix that has no inverse.
var ErrSingular = errors.New("matrix is singular")

// LTL is the Parlett–Reid factorisation P·A·Pᵀ = L·T·Lᵀ of a skew matrix, with
// partial pivoting. P is a permutation, L is unit lower triangular, and T is
// skew and tridiagonal. Nothing is conjugated. Several goroutines may use one
// LTL at once, but not during [LTL.Factorize]. The zero value has the default
// options and no factors yet.
//
// For the Pfaffian alone, [Dense] is faster.
type LTL[T float64 | complex128] struct {
	f               *ltl.Factors[T]
	w               *Workspace // checks the matrix, and decides if it is singular
	ready, singular bool
	*doubts[T]      // behind a pointer, so that an LTL can be compared
}

// doubts is the scratch space for the test of doubtful factors.
type doubts[T float64 | complex128] struct{ inverse, sums []T }

var errNoFactors = errors.New("there are no factors: Factorize failed or was not called")

// NewLTL factorises a matrix given and checked as for [Dense], in n³/3
// operations. A singular matrix has factors too. One whose result depends on a
// ratio of entries beyond the range of float64 is refused. It ignores
// opts.Precision: the factors have the type of the entries.
//
// If one solve shows a large inverse, the factors are tested, in 2n³/3 operations.
// Those that rounding has spoilt are returned with an error that wraps [ErrInaccurate].
func NewLTL[T float64 | complex128](ctx context.Context, n int, a []T, stride int, opts Options) (*LTL[T], error) {
	f := &LTL[T]{w: &Workspace{opts: opts}}
	err := f.Factorize(ctx, n, a, stride)
	if !f.ready {
		return nil, err
	}
	return f, err
}

// Factorize is [NewLTL] in place, with the options that f has. Only a matrix that
// is larger than all before it, or the first that is nearly singular, allocates.
// After any error but [ErrInaccurate], f has no factors until a call succeeds: its
// Pfaffian is NaN, Factors returns nil, and Solve and Inverse fail.
func (f *LTL[T]) Factorize(ctx context.Context, n int, a []T, stride int) error {
	if f.ready = false; f.w == nil {
		f.w = new(Workspace)
	}
	if err := check(ctx, f.w, n, a, stride); err != nil {
		return err
	}
	if err := room[T](f.w.opts, n, ltlCopies); err != nil {
		return err
	}
	return f.factorize(ctx, n, a, stride)
}

const (
	// ltlCopies counts the factors, and the copy that judges a nearly singular matrix.
	ltlCopies = 2

	// ltlDoubt is the condition number from which half of the digits may be lost.
	ltlDoubt = 1e7
)

// factorize takes a matrix that has passed check.
func (f *LTL[T]) factorize(ctx context.Context, n int, a []T, stride int) error {
	if f.f == nil {
		f.f, _ = ltl.New[T](f.w.opts.Kernel, f.w.opts.Threads) // check has tried the kind
		f.doubts = new(doubts[T])
	}
	if err := f.f.Factorize(ctx, n, a, stride); err != nil {
		return err
	}
	// Rounding seldom leaves a pivot of exactly zero, so a very small one has Dense decide.
	smallest, largest := pivotRange(f.f)
	if f.singular = f.f.Singular(); !f.singular && largest >= smallest*dense.PivotSpread {
		pf, err := pfaffian(ctx, f.w, n, a, stride)
		if err != nil && !errors.Is(err, dense.ErrLost) {
			return err
		}
		f.singular = pf.Frac == 0
	}
	var err error
	if !f.singular && n > 2 && !(f.f.Condition() < ltlDoubt) {
		err = f.test(ctx, n, a, stride)
	}
	f.ready = err == nil || errors.Is(err, ErrInaccurate)
	return err
}

// test judges the factors by their inverse. One that overflows proves nothing.
func (f *LTL[T]) test(ctx context.Context, n int, a []T, stride int) error {
	if err := room[T](f.w.opts, n, ltlCopies+1); err != nil {
		return err
	}
	if f.f.Inverse(ctx, mem.Reserve(&f.inverse, n*n)) != nil {
		return ctx.Err()
	}
	return residualOf(n, a, stride, f.inverse, &f.sums).unstable()
}

// LogPfaffian returns the Pfaffian as sign · exp(logAbs). The sign of a complex
// Pfaffian is its phase. They are 0 and −Inf for a singular matrix, which is
// told as [Dense] tells it.
func (f *LTL[T]) LogPfaffian() (sign T, logAbs float64) {
	if !f.ready {
		return ltl.Real[T](math.NaN()), math.NaN()
	}
	if f.singular {
		return 0, math.Inf(-1)
	}
	sign, modulus := f.f.Pfaffian()
	return sign, modulus.LogAbs()
}

// Factors returns copies of the factors. Entry (i, j) of P·A·Pᵀ is entry
// (perm[i], perm[j]) of A, L(i, j) is l[i*n+j], and T(j+1, j) = −T(j, j+1) is t[j].
func (f *LTL[T]) Factors() (perm []int, l, t []T) {
	if !f.ready {
		return nil, nil, nil
	}
	n := f.f.N
	l = mem.Make[T](n * n)
	for i := range n {
		for j := range i + 1 {
			l[i*n+j] = f.f.L(i, j)
		}
	}
	return slices.Clone(f.f.Perm), l, slices.Clone(f.f.Sub)
}

// Solve sets x to the solution of A·x = b. Both are row-major n×k matrices
// without gaps, so a plain vector is the case k = 1. They may be the same slice,
// but must not overlap otherwise.
//
// It returns [ErrSingular], with x untouched, if the Pfaffian's sign is 0.
// There is no tolerance: the error in x grows with the condition number of A.
// If the context ends or the solution overflows, x holds nothing of use.
func (f *LTL[T]) Solve(ctx context.Context, x, b []T) error {
	if !f.ready {
		return errNoFactors
	}
	k, err := countVectors("b", b, f.f.N)
	switch {
	case err != nil:
		return err
	case len(x) != len(b):
		return fmt.Errorf("x has %d values but b has %d", len(x), len(b))
	case f.singular:
		return ErrSingular
	}
	return f.f.Solve(ctx, x, b, k)
}

// Inverse sets the row-major n×n matrix dst to A⁻¹, which is exactly skew. It
// takes 2n³/3 operations, and fails as [LTL.Solve] does.
func (f *LTL[T]) Inverse(ctx context.Context, dst []T) error {
	if !f.ready {
		return errNoFactors
	}
	switch n := f.f.N; {
	case len(dst) != n*n:
		return fmt.Errorf("the inverse has %d×%d values but dst has %d", n, n, len(dst))
	case f.singular:
		return ErrSingular
	}
	return f.f.Inverse(ctx, dst)
}

// countVectors returns how many times n finite values x holds.
func countVectors[T ltl.Scalar](name string, x []T, n int) (int, error) {
	if len(x) == 0 {
		return 0, nil
	}
	if n == 0 || len(x)%n != 0 {
		return 0, fmt.Errorf("%s has %d values, which is no multiple of the matrix order %d", name, len(x), n)
	}
	if i := ltl.NotFinite(x); i >= 0 {
		return 0, fmt.Errorf("%w: %s[%d] is %v", ErrNotFinite, name, i, x[i])
	}
	return len(x) / n, nil
}
