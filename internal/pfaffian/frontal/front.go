package frontal

import (
	"context"
	"math/big"

	"github.com/planarz/planarz/internal/num/scaled"
	"github.com/planarz/planarz/internal/pfaffian/dense"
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

// interrupted is ctx.Err for a pass over the columns j of a front. It looks so
// seldom that a small front pays nothing.
func interrupted(ctx context.Context, j int) error {
	if j%64 < 63 {
		return nil
	}
	return ctx.Err()
}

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
	product scaled.Complex
	largest float64 // pivot, in absolute value
	growth  float64 // Σ over the eliminated variables of their front's largest pivot, kept within 1 and commonPivot, squared
	flops   float64
	depth   float64 // as in outcome
	strain  float64 // the relative error that fixed pivots bring, in units of 2^−bits

	whole *big.Float // with Values.Whole, ±product in all its bits; nil is 1
}

func (t *tally) add(u tally) {
	t.product = t.product.Mul(u.product)
	t.largest = max(t.largest, u.largest)
	t.growth += u.growth
	t.depth = max(t.depth, u.depth)
	t.flops += u.flops
	t.strain += u.strain
	t.whole = times(t.whole, u.whole)
}

// tallyOf adds up the blocks, and the variables that they have delayed.
func tallyOf[T any](blocks []block[T]) (sum tally, delayed int) {
	sum.product = one
	for k := range blocks {
		delayed += blocks[k].delayed
		sum.add(blocks[k].tally)
	}
	return sum, delayed
}

// outcome describes the elimination of one front, like dense.Outcome.
type outcome struct {
	done     int
	product  scaled.Complex
	maxPivot float64
	depth    float64 // −log₂ of the smallest pivot, or 0 if none is below 1; more if the probes have swollen
}

func outcomeOf(out dense.Outcome) outcome {
	o := outcome{done: out.Done, product: out.Product, maxPivot: out.MaxPivot}
	if out.Done > 0 && out.MinPivot < 1 {
		o.depth = -scaled.RoughLog2(out.MinPivot)
	}
	return o
}

// arithmetic does the numeric work on fronts for one goroutine.
type arithmetic[T any] interface {
	algebra[T]
	stride(n int) int
	// merge sets f to the sum of the blocks.
	merge(ctx context.Context, f *front[T], kids []block[T]) error
	// assemble adds the elements and the probes of nd to f.
	assemble(ctx context.Context, f *front[T], p *Plan, nd *node, v *Values, variant int) error
	eliminate(ctx context.Context, f *front[T], threshold float64, threads int) (outcome, error)
	// move transfers src to dst and may leave anything in src.
	move(dst, src []T)

	// These are as in a wide.Field.
	Zero(x []T)
	Set(z *T, x float64, exp int)
	Number(x *T) scaled.Complex
	Big(x *T) *big.Float
}

var one = scaled.Complex{Frac: 1}
