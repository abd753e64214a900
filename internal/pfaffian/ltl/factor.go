// Package ltl factorises real and complex skew-symmetric matrices as
// P·A·Pᵀ = L·T·Lᵀ, and solves with the factors.
package ltl

import (
	"context"
	"errors"
	"math"

	"github.com/planarz/planarz/internal/micro"
	"github.com/planarz/planarz/internal/num/scaled"
	"github.com/planarz/planarz/internal/pfaffian/dense"
	"github.com/planarz/planarz/internal/sys/mem"
	"github.com/planarz/planarz/internal/sys/par"
	"github.com/planarz/planarz/kernel"
)

const (
	panelWidth = 32  // columns eliminated between two trailing updates
	onePanel   = 128 // the order up to which no trailing update pays
	stripWidth = 96  // columns of the trailing update in one product
	parallelAt = 256 // the order from which threads pay
)

// ErrOverflow reports that a result left the range of float64.
var ErrOverflow = errors.New("the result overflows float64")

var errUnderflow = errors.New("the entries differ too much in size for L to hold their ratios: scale the rows and columns")

// Factors holds P·A·Pᵀ = L·T·Lᵀ. L is unit lower triangular with first column
// e₀, and T is skew and tridiagonal. After Factorize, its other methods may be
// called from several goroutines.
type Factors[T Scalar] struct {
	N    int
	Perm []int // row i of P·A·Pᵀ is row Perm[i] of A
	Sub  []T   // Sub[j] = T(j+1, j)

	// Partial, set before Factorize, clears only the even columns, which is enough
	// for the Pfaffian but not for a solve. Only odd variables are exchanged, and
	// only the odd columns of L and the even entries of Sub have a meaning.
	Partial bool

	// a[i+(j−1)*stride] is L(i, j) for i ≥ j ≥ 1, the ones included. The rest
	// is scratch.
	a      []T
	stride int
	odd    bool    // the parity of Perm
	lost   float64 // the largest pivot under which an entry of L underflowed
	flush  bool    // subnormal results become zero

	// weights holds the coefficient of each term, which is Sub unless Partial. That keeps an
	// odd column of the matrix as it is in the place of tⱼ·lⱼ₊₁, and its even terms vanish
	// from the trailing matrix as term 0 does.
	weights []T

	h       []T // the panel's columns of L·Tᵀ
	kind    kernel.Kind
	threads int
	crew    par.Crew
	terms   terms[T]
	idle    par.Idle[Multiplier[T]]
}

// New returns empty factors that will work with the given kernels and threads.
func New[T Scalar](kind kernel.Kind, threads int) (*Factors[T], error) {
	p, err := NewMultiplier[T](kind)
	f := &Factors[T]{kind: kind, threads: threads}
	f.idle.Put(p)
	return f, err
}

func (f *Factors[T]) borrow() *Multiplier[T] {
	p := f.idle.Get()
	if p == nil {
		p, _ = NewMultiplier[T](f.kind) // New has tried the kind
	}
	return p
}

func (f *Factors[T]) usefulThreads() int {
	if f.N < parallelAt {
		return 1
	}
	return f.threads
}

// column returns the storage of column j ≥ 1 of L, which is valid from row j on.
func (f *Factors[T]) column(j int) []T { return f.a[(j-1)*f.stride:][:f.N] }

// view returns the part of L from row i and column j ≥ 1 on.
func (f *Factors[T]) view(i, j int) View[T] { return View[T]{f.a[i+(j-1)*f.stride:], f.stride} }

// L returns the entry (i, j) of L.
func (f *Factors[T]) L(i, j int) T {
	switch {
	case i == j:
		return 1
	case i < j || j == 0:
		return 0
	}
	return f.column(j)[i]
}

// Below returns the entries of column j ≥ 1 of L under the diagonal.
func (f *Factors[T]) Below(j int) []T { return f.column(j)[j+1:] }

// Exchanges sets dst[i] ≥ i to the variable that was exchanged with i, for i = 0, 1, …
// in turn. It needs N entries of scratch.
func (f *Factors[T]) Exchanges(dst, place []int32) {
	for i := range f.N {
		dst[i], place[i] = int32(i), int32(i) // from i on, dst is the order so far
	}
	for i, v := range f.Perm {
		j := place[v]
		dst[j], place[dst[i]] = dst[i], j
		dst[i] = j
	}
}

// Factorize factorises the skew matrix whose entry (i, j) is a[i*stride+j] for
// i < j, in the memory of the last one if that suffices.
//
// With lⱼ the columns of L and tⱼ = Sub[j], P·A·Pᵀ = Σ tⱼ(lⱼ₊₁·lⱼᵀ − lⱼ·lⱼ₊₁ᵀ).
// Column j of that sum, less the terms before j, is tⱼ·lⱼ₊₁. The terms of a
// panel are taken from the trailing matrix in one product. These are the factors
// of Parlett and Reid in Aasen's order, which takes n³/3 operations, not 2n³/3.
func (f *Factors[T]) Factorize(ctx context.Context, n int, a []T, stride int) error {
	if f.flush = n >= flushOrder && !huge(n, a, stride); f.flush {
		err := f.factorize(ctx, n, a, stride)
		if ctx.Err() != nil || err == nil && f.ordinaryPivots() {
			return ctx.Err()
		}
		f.flush = false
	}
	return f.factorize(ctx, n, a, stride)
}

func (f *Factors[T]) factorize(ctx context.Context, n int, a []T, stride int) error {
	defer micro.FlushIf(f.flush).Restore()
	f.N, f.stride, f.odd, f.lost = n, dense.StrideFor(n), false, 0
	mem.Reserve(&f.a, n*f.stride)
	mem.Reserve(&f.h, (panelWidth+1)*f.stride)
	f.Perm, f.Sub, f.weights = f.Perm[:0], f.Sub[:0], f.weights[:0]
	for j := range n {
		if j%1024 == 1023 && ctx.Err() != nil {
			return ctx.Err()
		}
		f.Perm = append(f.Perm, j)
		row := a[j*stride+j+1 : j*stride+n]
		col := f.a[j*f.stride+j+1:][:len(row)]
		for i, x := range row {
			col[i] = -x
		}
	}
	width := panelWidth
	if n <= onePanel {
		width = n
	}
	for lo := 0; lo < n-1; lo += width {
		hi := min(lo+width, n-1)
		p := f.borrow()
		for j := lo; j < hi; j++ {
			f.step(p, max(lo, 1), j)
		}
		f.idle.Put(p)
		if err := f.update(ctx, max(lo, 1), hi); err != nil {
			return err
		}
	}
	if NotFinite(f.Sub) >= 0 {
		return ErrOverflow
	}
	// An underflow in L is an error of 2⁻¹⁰⁷⁴ times its pivot in A.
	for j := 0; j < len(f.Sub) && f.lost > 0; j += 2 {
		if Size(f.Sub[j])/f.lost < 0x1p-1020 {
			return errUnderflow
		}
	}
	return ctx.Err()
}

// update takes the terms [lo, hi) from the columns from hi on.
func (f *Factors[T]) update(ctx context.Context, lo, hi int) error {
	rest, k := f.N-hi, hi-lo+1
	if rest < 2 {
		return nil
	}
	clear(f.h[:k*f.stride])
	p := f.borrow()
	for q := lo; q < hi; q++ {
		p.Axpy(f.weights[q], f.column(q)[hi:], f.h[(q+1-lo)*f.stride:])
		p.Axpy(-f.weights[q], f.column(q + 1)[hi:], f.h[(q-lo)*f.stride:])
	}
	f.idle.Put(p)
	f.terms = terms[T]{f, lo, hi}
	return f.crew.Run(ctx, f.usefulThreads(), (rest+stripWidth-1)/stripWidth, &f.terms)
}

// terms is the job of update, in strips of columns.
type terms[T Scalar] struct {
	*Factors[T]
	lo, hi int
}

func (t *terms[T]) Do(strip int) {
	defer micro.FlushIf(t.flush).Restore()
	p, from := t.borrow(), strip*stripWidth
	defer t.idle.Put(p)
	at := t.hi + from
	p.MulAdd(t.N-at, min(stripWidth, t.N-at), t.hi-t.lo+1, -1, t.view(at, t.lo), View[T]{t.h[from:], t.stride}, true, t.view(at, at+1))
}

// Singular tells whether the Pfaffian is exactly zero.
func (f *Factors[T]) Singular() bool {
	for j := 0; j < len(f.Sub); j += 2 {
		if f.Sub[j] == 0 {
			return true
		}
	}
	return f.N%2 == 1
}

// Pfaffian returns det P · Π T(2j, 2j+1) as a sign or phase and a modulus.
func (f *Factors[T]) Pfaffian() (sign T, modulus scaled.Real) {
	if f.Singular() {
		return 0, scaled.Real{}
	}
	sign, modulus = 1, scaled.One()
	if f.odd {
		sign = -1
	}
	for j := 0; j < len(f.Sub); j += 2 {
		s, r := Polar(-f.Sub[j])
		sign, modulus = sign*s, modulus.Mul(scaled.Of(r))
	}
	sign, _ = Polar(sign)
	return sign, modulus
}

// Value returns the Pfaffian itself, which may overflow or vanish.
func (f *Factors[T]) Value() T {
	sign, modulus := f.Pfaffian()
	return sign * Real[T](math.Ldexp(modulus.Frac, modulus.Exp))
}
