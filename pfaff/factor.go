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
// LTL at once.
//
// For the Pfaffian alone, [Dense] is faster.
type LTL[T float64 | complex128] struct {
	f        *ltl.Factors[T]
	singular bool
}

// NewLTL factorises a matrix given and checked as for [Dense], in n³/3
// operations. A singular matrix has factors too. One whose result depends on a
// ratio of entries beyond the range of float64 is refused.
func NewLTL[T float64 | complex128](ctx context.Context, n int, a []T, stride int, opts Options) (*LTL[T], error) {
	if err := check(ctx, &Workspace{opts: opts}, n, a, stride); err != nil {
		return nil, err
	}
	f, err := ltl.New[T](opts.Kernel, opts.Threads)
	if err == nil {
		err = f.Factorize(ctx, n, a, stride)
	}
	if err != nil {
		return nil, err
	}
	singular, err := isSingular(ctx, f, a, stride, opts)
	if err != nil {
		return nil, err
	}
	return &LTL[T]{f, singular}, nil
}

// isSingular tells whether a, which f factorises, has the Pfaffian 0. Rounding
// seldom leaves a pivot of exactly zero, so a very small one has [Dense] decide.
func isSingular[T ltl.Scalar](ctx context.Context, f *ltl.Factors[T], a []T, stride int, opts Options) (bool, error) {
	smallest, largest := math.Inf(1), 0.0
	for j, t := range f.Sub {
		if largest = max(largest, ltl.Size(t)); j%2 == 0 {
			smallest = min(smallest, ltl.Size(t))
		}
	}
	if f.Singular() || largest < smallest*dense.PivotSpread {
		return f.Singular(), nil
	}
	pf, err := pfaffian(ctx, &Workspace{opts: opts}, f.N, a, stride)
	return pf.Frac == 0, err
}

// LogPfaffian returns the Pfaffian as sign · exp(logAbs). The sign of a complex
// Pfaffian is its phase. They are 0 and −Inf for a singular matrix, which is
// told as [Dense] tells it.
func (f *LTL[T]) LogPfaffian() (sign T, logAbs float64) {
	if f.singular {
		return 0, math.Inf(-1)
	}
	sign, modulus := f.f.Pfaffian()
	return sign, modulus.LogAbs()
}

// Factors returns copies of the factors. Entry (i, j) of P·A·Pᵀ is entry
// (perm[i], perm[j]) of A, L(i, j) is l[i*n+j], and T(j+1, j) = −T(j, j+1) is t[j].
func (f *LTL[T]) Factors() (perm []int, l, t []T) {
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
