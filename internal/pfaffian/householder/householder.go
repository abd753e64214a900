// Package householder reduces real and complex skew-symmetric matrices to real
// tridiagonal ones by reflections: A = Q·T·Qᵀ with Q unitary (Wimmer, arXiv:1102.3440).
package householder

import (
	"math"

	"github.com/planarz/planarz/internal/pfaffian/ltl"
	"github.com/planarz/planarz/internal/sys/mem"
	"github.com/planarz/planarz/kernel"
)

const (
	panelWidth = 16 // reflections between two trailing updates
	stripWidth = 96 // columns of the trailing update in one product
)

// Reducer holds the scratch space of a reduction. It serves one goroutine at a time.
type Reducer[T ltl.Scalar] struct {
	mul   *ltl.Multiplier[T]
	parts *ltl.Multiplier[float64]
	n     int
	a     []T

	// The trailing matrix is a + left·rightᵀ, of which width columns are in use.
	left, right []T
	width       int

	row   []T
	split []float64
}

// New returns a Reducer on the given kernels.
func New[T ltl.Scalar](kind kernel.Kind) (*Reducer[T], error) {
	mul, err := ltl.NewMultiplier[T](kind)
	parts, _ := ltl.NewMultiplier[float64](kind)
	return &Reducer[T]{mul: mul, parts: parts}, err
}

// Reduce works on the strict lower triangle of the column-major n×n matrix a, and
// takes the rest for scratch. Q is the product of the I − tau[j]·v·vᴴ for j < n−1,
// as in LAPACK: v is zero down to row j and 1 in row j+1, where column j of a
// receives T(j+1, j), and its other entries are stored below that.
//
// If partial, the odd columns are passed over: their tau is 0, and their entries have
// no meaning. That is enough for the Pfaffian.
func (r *Reducer[T]) Reduce(n int, a, tau []T, partial bool) {
	r.n, r.a, r.width = n, a, 0
	mem.Reserve(&r.left, 2*panelWidth*n)
	mem.Reserve(&r.right, 2*panelWidth*n)
	for j := range n - 1 {
		if tau[j] = 0; partial && j%2 == 1 {
			continue
		}
		if r.width == 2*panelWidth {
			r.update(j)
		}
		col := a[j*n+j+1 : (j+1)*n]
		r.mul.MulAdd(len(col), 1, r.width, 1, r.from(r.left, j+1), r.from(r.right, j), true, r.from(col, 0))
		var beta T
		if beta, tau[j] = r.reflector(col); tau[j] != 0 && len(col) > 1 {
			col[0] = 1
			r.reflect(j+1, col, tau[j])
		}
		col[0] = beta
	}
}

func (r *Reducer[T]) from(x []T, i int) ltl.View[T] { return ltl.View[T]{A: x[i:], Stride: r.n} }

// reflector finds the H whose adjoint takes x to the real beta·e₀, and leaves v in x[1:].
func (r *Reducer[T]) reflector(x []T) (beta, tau T) {
	parts := mem.Floats(x)
	largest := ltl.Largest(parts[1:])
	if largest == 0 {
		return x[0], 0
	}
	exp := 0
	if largest = max(largest, math.Abs(parts[0])); !ltl.Ordinary(largest) {
		_, exp = math.Frexp(largest)
		for i, p := range parts {
			parts[i] = math.Ldexp(p, -exp)
		}
	}
	norm := -math.Copysign(math.Sqrt(r.parts.Dot(parts, parts)), parts[0])
	gap := x[0] - ltl.Real[T](norm)
	scale := 1 / gap
	for i := range x {
		x[i] *= scale
	}
	return ltl.Real[T](math.Ldexp(norm, exp)), -gap / ltl.Real[T](norm)
}

// reflect adds the columns for Hᴴ·A·H̄ = A + v·wᵀ − w·vᵀ to the panel, where
// w = τ̄·A·v̄ and A is the trailing matrix from the variable k on.
func (r *Reducer[T]) reflect(k int, v []T, tau T) {
	column := func(panel []T, c int) []T { return panel[c*r.n+k : (c+1)*r.n] }
	w, x := column(r.left, r.width+1), column(r.right, r.width)
	for i := range v {
		x[i] = ltl.Conj(tau * v[i])
	}
	r.skewProduct(w, k, x)
	row := mem.Reserve(&r.row, 2*panelWidth)
	for c := range r.width {
		row[c] = r.dot(column(r.right, c), x)
	}
	r.mul.MulAdd(len(w), 1, r.width, 1, r.from(r.left, k), r.from(row, 0), false, r.from(w, 0))

	copy(column(r.left, r.width), v)
	copy(x, w)
	for i, minus := 0, column(r.right, r.width+1); i < len(v); i++ {
		minus[i] = -v[i]
	}
	r.width += 2
}

// update empties the panel into the columns from k on.
func (r *Reducer[T]) update(k int) {
	for j := k; j < r.n; j += stripWidth {
		r.mul.MulAdd(r.n-j, min(stripWidth, r.n-j), r.width, 1, r.from(r.left, j), r.from(r.right, j), true, r.from(r.a, j*r.n+j))
	}
	r.width = 0
}
