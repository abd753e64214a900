package pfaff

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/planarz/planarz/internal/num/scaled"
	"github.com/planarz/planarz/internal/pfaffian/dense"
	"github.com/planarz/planarz/internal/pfaffian/ltl"
	"github.com/planarz/planarz/internal/sys/mem"
)

// ErrInaccurate reports a result that has lost more than half of its digits, or
// is beyond the range of float64. Unlike other errors it comes with the result.
var ErrInaccurate = errors.New("the result is inaccurate")

const (
	epsilon    = 0x1p-53
	halfDigits = 1e-8
)

// residual measures the diagonal of A·X − I for a computed X = (A + E)⁻¹. Its sum
// is −tr(E·X), twice the error in ln Pf, and no scaling of the rows changes it.
type residual struct {
	worst float64 // the largest entry
	terms float64 // the largest sum of the sizes of an entry's terms: a condition number
}

// residualOf reads the upper triangles of a and x.
func residualOf[T ltl.Scalar](n int, a []T, stride int, x []T, scratch *[]T) (r residual) {
	both := mem.Reserve(scratch, 2*n)
	clear(both)
	sums, sizes := both[:n], mem.Floats(both[n:])[:n]
	for i := range n {
		sum, size, row, inverse := sums[i], sizes[i], a[i*stride:][:n], x[i*n:][:n]
		for j := i + 1; j < n; j++ {
			p := row[j] * inverse[j]
			s := ltl.Size(p)
			sum, size, sums[j], sizes[j] = sum+p, size+s, sums[j]+p, sizes[j]+s
		}
		r = residual{max(r.worst, ltl.Size(sum+1)), max(r.terms, size)}
	}
	return r
}

// estimate is the relative error of the inverse, whatever its cause.
func (r residual) estimate() float64 { return r.worst + epsilon*r.terms }

// unstable fails if the elimination lost half of the digits that the entries determine.
func (r residual) unstable() error {
	if r.worst <= halfDigits*r.terms {
		return nil
	}
	return fmt.Errorf("%w: rounding in the elimination leaves an error of %.1g on the diagonal of A·A⁻¹", ErrInaccurate, r.worst)
}

// inverter inverts a skew matrix A by way of B = D·A·D. The diagonal D holds
// powers of two, which are all 1 unless A fares badly as it is.
type inverter[T ltl.Scalar] struct {
	w      *Workspace
	f      *ltl.Factors[T] // of B
	powers []int           // log₂ D
	scaled bool            // D is not the identity
	residual

	b, sums []T
	ruiz    scaledMatrix
}

// inverterCopies counts the factors, B, and the copy that finds D or judges B.
const inverterCopies = 3

func newInverter[T ltl.Scalar](opts Options) (*inverter[T], error) {
	w, err := NewWorkspace(opts)
	if err != nil {
		return nil, err
	}
	f, err := ltl.New[T](opts.Kernel, opts.Threads)
	return &inverter[T]{w: w, f: f}, err
}

// invert sets x to B⁻¹, given the finite upper triangle of A without gaps. After
// ErrSingular, a matrix of even order still has its factors.
func (v *inverter[T]) invert(ctx context.Context, n int, a, x []T) error {
	if n%2 == 1 {
		return fmt.Errorf("%w: its order is odd", ErrSingular)
	}
	v.powers, v.scaled = mem.Resize(v.powers, n), false
	clear(v.powers)
	err := v.attempt(ctx, n, a, x)
	if ctx.Err() != nil || err == nil && v.worst <= 4*float64(n)*epsilon*v.terms && v.terms < 1e10 && v.ordinary() {
		return ctx.Err()
	}
	hasTerms, failure := v.balance(ctx, n, a)
	if failure != nil {
		return failure
	}
	if v.scaled {
		v.rescale(mem.Reserve(&v.b, n*n), a, 1, 0)
		a = v.b[:n*n]
		err = v.attempt(ctx, n, a, x)
	}
	if ctx.Err() == nil && !hasTerms {
		return ErrSingular
	}
	// Rounding seldom leaves a pivot of exactly zero, so Dense decides.
	if errors.Is(err, ltl.ErrOverflow) || err == nil && !(v.terms < 1e10 && v.estimate() < 1e-3 || v.ordinary()) {
		if pf, failure := pfaffian(ctx, v.w, n, a, n); failure == nil && pf.Frac == 0 {
			return ErrSingular
		}
	}
	return err
}

func (v *inverter[T]) attempt(ctx context.Context, n int, b, x []T) error {
	if err := v.f.Factorize(ctx, n, b, n); err != nil {
		return err
	}
	if v.f.Singular() {
		return ErrSingular
	}
	err := v.f.Inverse(ctx, x)
	v.residual = residualOf(n, b, n, x, &v.sums)
	return err
}

// ordinary tells whether the pivots are far from the limits of float64 and near each other.
func (v *inverter[T]) ordinary() bool {
	smallest, largest := pivotRange(v.f)
	return v.f.N == 0 || ltl.Ordinary(smallest) && ltl.Ordinary(largest) && largest < smallest*dense.PivotSpread
}

// pivotRange returns the size of the smallest factor of Pf T and of the largest entry of T.
func pivotRange[T ltl.Scalar](f *ltl.Factors[T]) (smallest, largest float64) {
	smallest = math.Inf(1)
	for j, t := range f.Sub {
		if largest = max(largest, ltl.Size(t)); j%2 == 0 {
			smallest = min(smallest, ltl.Size(t))
		}
	}
	return smallest, largest
}

// balance chooses D, and tells whether the pattern of A allows a Pfaffian other than 0.
func (v *inverter[T]) balance(ctx context.Context, n int, a []T) (hasTerms bool, err error) {
	powers, err := dense.Powers(ctx, v.w.worker, n, a, n)
	if copy(v.powers, powers); powers == nil && err == nil {
		v.ruiz.parts = ltl.Parts[T]()
		err = v.ruiz.balance(ctx, n, func() {
			for i := range n {
				v.ruiz.noteRow(i, mem.Floats(a[i*n+i+1:(i+1)*n]))
			}
		})
		for i, shift := range v.ruiz.shift {
			v.powers[i] = int(shift)
		}
	}
	const slight = 4 // smaller powers are not worth a second elimination
	if v.scaled = max(slices.Max(v.powers), -slices.Min(v.powers)) >= slight; !v.scaled {
		clear(v.powers)
	}
	return powers != nil, err
}

// pfaffian returns Pf A as a sign or phase and a modulus.
func (v *inverter[T]) pfaffian() (sign T, modulus scaled.Real) {
	sign, modulus = v.f.Pfaffian()
	for _, power := range v.powers {
		modulus.Exp -= power
	}
	return sign, modulus
}

// rescale sets dst to factor·2^exp·D·S·D, where the skew S is the upper triangle
// of src, and returns its largest part. dst may be src.
func (v *inverter[T]) rescale(dst, src []T, factor T, exp int) float64 {
	n, each := len(v.powers), v.scaled || exp < -500 || exp > 500
	if !each {
		factor *= ltl.Real[T](ldexp(1, int32(exp)))
	}
	for i := range n {
		row := dst[i*n:][:n]
		row[i] = 0
		for j := i + 1; j < n; j++ {
			x := factor*src[i*n+j] + 0
			if each {
				x = shifted(x, exp+v.powers[i]+v.powers[j])
			}
			row[j], dst[j*n+i] = x, 0-x
		}
	}
	return ltl.Largest(dst)
}

// shifted returns x·2^exp.
func shifted[T ltl.Scalar](x T, exp int) T {
	one := [1]T{x}
	parts := mem.Floats(one[:])
	for k, part := range parts {
		parts[k] = ldexp(part, int32(exp))
	}
	return one[0]
}
