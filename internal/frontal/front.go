package frontal

import (
	"context"
	"math"
	"math/big"
	"math/cmplx"
)

// threshold is the least share of its column's largest entry that a pivot has.
// A larger one delays more pivots; a smaller one lets the entries grow.
const (
	threshold     = 0.02
	maxMultiplier = 1 / threshold
)

// front is a skew-symmetric matrix of order n whose entry (i, j), i > j, is
// a[i+j*stride]. Its last rows are the probes.
type front[T any] struct {
	a         []T
	n, stride int
	summed    int     // the variables before this may be eliminated
	delayed   int     // of those, the number that came from the children
	perm      []int32 // if not nil, follows the exchanges and asks to keep the factor
}

// block is the Schur complement that a front leaves to its parent.
type block[T any] struct {
	node       int
	a          []T
	n, delayed int
	stride     int // 0 if the columns are packed
	buffer     []T // goes back to owner when the parent has taken the block
	owner      *pool[T]
	tally
}

// column returns the entries of column j below the diagonal.
func (b *block[T]) column(j int) []T {
	if b.stride == 0 {
		return b.a[j*(2*b.n-j-1)/2:][:b.n-j-1]
	}
	return b.a[j*b.stride+j+1:][:b.n-j-1]
}

// tally is what a subtree's elimination adds up to. It is carried up the tree,
// so that the digits do not depend on which thread did what.
type tally struct {
	product number
	largest float64 // pivot, in absolute value
	growth  float64 // Σ over the eliminated variables of their front's largest pivot, kept within 1 and maxMultiplier, squared
	flops   float64
}

func (t *tally) add(u tally) {
	t.product = t.product.mul(u.product)
	t.largest = max(t.largest, u.largest)
	t.growth += u.growth
	t.flops += u.flops
}

// outcome describes the elimination of one front, like dense.Outcome.
type outcome struct {
	done     int
	product  number
	maxPivot float64
}

// arithmetic does the numeric work on fronts for one goroutine.
type arithmetic[T any] interface {
	algebra[T]
	stride(n int) int
	// assemble sets f to the elements and the probes of nd.
	assemble(f *front[T], p *Plan, nd *node, v *Values, variant int)
	// extend adds row and column i of b to row and column to[i] of f; to ascends.
	extend(f *front[T], b *block[T], to []int32)
	eliminate(ctx context.Context, f *front[T], threshold float64, threads int) (outcome, error)
	// move transfers src to dst and may leave anything in src.
	move(dst, src []T)
	zero(x []T)
	set(z *T, x float64, exp int) // z = x · 2^exp
	number(x *T) number
	// big returns the real x without rounding.
	big(x *T) *big.Float
}

// number is frac · 2^exp.
type number struct {
	frac complex128
	exp  int
}

var one = number{frac: 1}

func numberOf(z complex128, exp int) number {
	_, e := math.Frexp(max(math.Abs(real(z)), math.Abs(imag(z))))
	return number{complex(math.Ldexp(real(z), -e), math.Ldexp(imag(z), -e)), exp + e}
}

func (a number) mul(b number) number { return numberOf(a.frac*b.frac, a.exp+b.exp) }

func (a number) log2() float64 { return math.Log2(cmplx.Abs(a.frac)) + float64(a.exp) }

// logAbs returns ln |a|, exactly 0 for 1.
func (a number) logAbs() float64 {
	frac, exp := math.Frexp(cmplx.Abs(a.frac))
	return math.Log(2*frac) + float64(a.exp+exp-1)*math.Ln2
}
