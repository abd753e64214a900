package ltl

import (
	"context"
	"math"

	"github.com/planarz/planarz/internal/num/scaled"
	"github.com/planarz/planarz/internal/sys/mem"
)

// Condition estimates ‖A‖·‖A⁻¹‖ from one solve, for a regular A of order 2 or more.
func (f *Factors[T]) Condition() float64 {
	p := f.borrow()
	defer f.idle.Put(p)
	b := f.block(context.Background(), p, mem.Reserve(&p.block, f.N), 1)
	for i := range b.x {
		b.x[i] = Real[T](math.Sin(float64(i+1) * float64(i+1))) // without a pattern
	}
	b.solve(0)
	return Largest(b.x) * Largest(f.Sub)
}

// LargestMinor takes a matrix of even order that is singular or nearly so, and
// returns two rows i < j without which its Pfaffian is about the largest. If ok
// is false, all those Pfaffians are zero.
//
// They are the entries of x·yᵀ − y·xᵀ, up to a factor, where x and y span the null
// space. So i is where x is largest, and j is the best partner for i.
func (f *Factors[T]) LargestMinor() (i, j int, ok bool) {
	even, odd, ok := f.largestMinorOfT()
	if !ok {
		return 0, 0, false
	}
	p, n, t := f.borrow(), f.N, f.Sub
	defer f.idle.Put(p)
	both := mem.Reserve(&p.block, 2*n)
	clear(both)
	x, y := both[:n], both[n:]
	// Row r of T reads tᵣ₋₁·xᵣ₋₁ = tᵣ·xᵣ₊₁. No divisor is zero: each is in the minor.
	x[even], y[odd] = 1, 1
	for r := even - 1; r > 0; r -= 2 {
		x[r-1] = t[r] * x[r+1] / t[r-1]
	}
	for r := even + 1; r < odd; r += 2 {
		x[r+1] = t[r-1] * x[r-1] / t[r]
	}
	for r := odd - 1; r > even; r -= 2 {
		y[r-1] = t[r] * y[r+1] / t[r-1]
	}
	for r := odd + 1; r < n; r += 2 {
		y[r+1] = t[r-1] * y[r-1] / t[r]
	}
	for _, v := range [...][]T{x, y} {
		b := f.block(context.Background(), p, v, 1)
		b.backward(1, n)
	}
	for k := range n {
		if Size(x[k]) > Size(x[i]) {
			i = k
		}
	}
	largest := 0.0
	for k := range n {
		if s := Size(x[i]*y[k] - x[k]*y[i]); s > largest && k != i {
			j, largest = k, s
		}
	}
	return min(f.Perm[i], f.Perm[j]), max(f.Perm[i], f.Perm[j]), largest > 0
}

// largestMinorOfT is LargestMinor for T. Without an even row and a later odd one,
// Pf T is the product of the odd tᵣ between them and the even tᵣ elsewhere.
func (f *Factors[T]) largestMinorOfT() (even, odd int, ok bool) {
	// The largest products so far with none, one and both of the rows taken out.
	none, one, both, start := scaled.One(), scaled.Real{}, scaled.Real{}, 0
	for r := 0; r < f.N; r += 2 {
		if none.LogAbs() > one.LogAbs() {
			one, start = none, r
		}
		pivot := scaled.Of(Size(f.Sub[r]))
		if none, both = none.Mul(pivot), both.Mul(pivot); one.LogAbs() > both.LogAbs() {
			both, even, odd = one, start, r+1
		}
		if r+2 < f.N {
			one = one.Mul(scaled.Of(Size(f.Sub[r+1])))
		}
	}
	return even, odd, both.Frac != 0
}
