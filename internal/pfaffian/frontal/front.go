package frontal

import (
	"context"
	"math"
	"math/big"
	"math/cmplx"
)

// A threshold is the least share of its column's largest entry that a pivot
// has. A larger one delays more pivots; a smaller one lets the entries grow.
const (
	usualThreshold  = 0.05
	strictThreshold = 0.3 // after too much growth

	// commonPivot is the size above which pivots count as rare.
	commonPivot = 50
)

// front is a skew-symmetric matrix of order n whose entry (i, j), i > j, is
// a[i+j*stride]. Its last rows are the probes.
type front[T any] struct {
	a         []T
	n, stride int
	summed    int     // the variables before this may be eliminated
	delayed   int     // of those, the number that came from the children
	perm      []int32 // if not nil, follows the exchanges and asks to leave the pivots in a
	l         []T     // if not nil, receives the factor as a panel holds it; needs perm
}

// slack is how many values the kernels may read or spoil past the end of an operand.
const slack = 8

// factorSize returns the length that l needs.
func (f *front[T]) factorSize() int { return f.summed*(f.n-probes) + slack }

// block is the Schur complement that a front leaves to its parent.
type block[T any] struct {
	node       int
	a          []T
	n, delayed int
	stride     int // 0 if the columns are packed
	buffer     []T // goes back to owner when the parent has taken the block
	owner      *pool[T]
	to         []int32 // the place of each variable in the parent's front, while that is assembled
	tally
}

// origin returns where row 0 of column j would be in a.
func (b *block[T]) origin(j int) int {
	if b.stride == 0 {
		return j * (2*b.n - j - 3) / 2
	}
	return j * b.stride
}

// column returns the entries of column j below the diagonal.
func (b *block[T]) column(j int) []T { return b.a[b.origin(j):][j+1 : b.n] }

// tally is what a subtree's elimination adds up to. It is carried up the tree,
// so that the digits do not depend on which thread did what.
type tally struct {
	product number
	largest float64 // pivot, in absolute value
	growth  float64 // Σ over the eliminated variables of their front's largest pivot, kept within 1 and commonPivot, squared
	flops   float64
	depth   float64 // as in outcome
}

func (t *tally) add(u tally) {
	t.product = t.product.mul(u.product)
	t.largest = max(t.largest, u.largest)
	t.growth += u.growth
	t.depth = max(t.depth, u.depth)
	t.flops += u.flops
}

// outcome describes the elimination of one front, like dense.Outcome.
type outcome struct {
	done     int
	product  number
	maxPivot float64
	depth    float64 // −log₂ of the smallest pivot, or 0 if none is below 1; more if the probes have swollen
}

func depthOf(done int, minPivot float64) float64 {
	if done == 0 || !(minPivot < 1) {
		return 0
	}
	return -roughLog2(minPivot)
}

// arithmetic does the numeric work on fronts for one goroutine.
type arithmetic[T any] interface {
	algebra[T]
	stride(n int) int
	// merge sets f to the sum of the blocks.
	merge(f *front[T], kids []block[T])
	// assemble adds the elements and the probes of nd to f.
	assemble(f *front[T], p *Plan, nd *node, v *Values, variant int)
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
	size := max(math.Float64bits(real(z))<<1, math.Float64bits(imag(z))<<1)
	if field := size >> 53; field-1 < 2044 { // then 2^−e is a normal number
		scale := math.Float64frombits((2045 - field) << 52)
		return number{complex(real(z)*scale, imag(z)*scale), exp + int(field) - 1022}
	}
	_, e := math.Frexp(math.Float64frombits(size >> 1))
	return number{complex(math.Ldexp(real(z), -e), math.Ldexp(imag(z), -e)), exp + e}
}

func (a number) mul(b number) number { return numberOf(a.frac*b.frac, a.exp+b.exp) }

func (a number) log2() float64 { return math.Log2(cmplx.Abs(a.frac)) + float64(a.exp) }

// logAbs returns ln |a|, exactly 0 for 1.
func (a number) logAbs() float64 {
	frac, exp := math.Frexp(cmplx.Abs(a.frac))
	return math.Log(2*frac) + float64(a.exp+exp-1)*math.Ln2
}
