package band

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"

	"github.com/planarz/planarz/internal/num/scaled"
	"github.com/planarz/planarz/internal/pfaffian/ltl"
	"github.com/planarz/planarz/internal/sys/mem"
)

const (
	threshold = 0.25    // the least pivot, as a share of the largest entry in its column
	shake     = 0x1p-44 // the relative change of the entries in the second elimination
	tolerance = 1e-11   // for the relative change of the Pfaffian, per variable
)

// MostFront is the order of the largest front for a band of the given width.
func MostFront(n, width int) int { return min(n, 4*width+16) }

// Pfaffian takes O(n·width²) operations, and leaves m as it was. If ok is false,
// the matrix needs scaling, another order of the pivots, or more bits.
//
// It eliminates twice, the second time with each entry moved at random by a few
// hundred roundings. If that hardly moves the Pfaffian, then neither did rounding.
// Unlike a norm of the inverse, this test takes no offence at the exponentially
// small eigenvalues of a chain with edge modes.
func (m *Matrix[T]) Pfaffian() (pf scaled.Complex, ok bool) {
	if m.n%2 == 1 {
		return scaled.Complex{}, true
	}
	if pf, ok = m.eliminate(0); !ok {
		return pf, false
	}
	other, ok := m.eliminate(shake)
	ratio := other.Frac / pf.Frac * complex(math.Ldexp(1, other.Exp-pf.Exp), 0)
	return pf, ok && cmplx.Abs(ratio-1) <= tolerance*float64(m.n+100)
}

// front is the Schur complement on the variables that have been read and not yet
// eliminated. The others follow them in their own order.
type front[T ltl.Scalar] struct {
	a      []T // the strict upper triangle, by columns
	stride int
	vars   []int // the variable in each place
	read   int
	odd    bool // the parity of the exchanges
	random rand.PCG
}

// eliminate pairs the earliest variable with the earliest one that makes a large
// enough pivot. That keeps the front about as wide as the band, where the largest
// pivot would drag it ever wider.
func (m *Matrix[T]) eliminate(noise float64) (pf scaled.Complex, ok bool) {
	f := &m.front
	f.stride, f.vars, f.read, f.odd = MostFront(m.n, m.width), f.vars[:0], 0, false
	f.random.Seed(1, 2)
	mem.Reserve(&f.a, f.stride*f.stride)
	pf = scaled.ComplexOf(1, 0)
	for range m.n / 2 {
		first := f.read
		if len(f.vars) > 0 {
			first = slices.Min(f.vars)
		}
		if !m.readNeighbours(first, noise) {
			return pf, false
		}
		p := slices.Index(f.vars, first)
		q := f.partner(p)
		if q < 0 || !m.readNeighbours(f.vars[q], noise) {
			return pf, false
		}
		last := len(f.vars) - 1
		if f.exchange(p, last); q == last {
			q = p
		}
		f.exchange(q, last-1)
		pivot := f.column(last)[last-1]
		if !ltl.Ordinary(ltl.Size(pivot)) {
			return pf, false
		}
		pf = pf.Mul(scaled.ComplexOf(ltl.Complex(pivot), 0))
		f.dropPair(m.mul, pivot)
	}
	if f.odd {
		pf.Frac = 0 - pf.Frac
	}
	return pf, true
}

// readNeighbours brings the band up to the last neighbour of v into the front. It
// fails if there is no room, or an entry is so extreme that products may underflow.
func (m *Matrix[T]) readNeighbours(v int, noise float64) bool {
	f := &m.front
	for ; f.read <= min(v+m.width, m.n-1); f.read++ {
		if len(f.vars) == f.stride {
			return false
		}
		col := f.column(len(f.vars))
		for i, u := range f.vars {
			var x T
			if f.read-u <= m.width {
				x = -m.a[f.read+u*(m.width+1)]
			}
			if x != 0 && !ltl.Ordinary(ltl.Size(x)) {
				return false
			}
			if x != 0 && noise != 0 {
				x *= ltl.Real[T](1 + noise*0x1p-63*float64(int64(f.random.Uint64())))
			}
			col[i] = x
		}
		f.vars = append(f.vars, f.read)
	}
	return true
}

func (f *front[T]) column(j int) []T { return f.a[j*f.stride:][:j] }

// partner returns the place of the pivot in column p, or −1 if there is none.
func (f *front[T]) partner(p int) int {
	size := func(i int) float64 { return ltl.Size(f.a[min(i, p)+max(i, p)*f.stride]) }
	f.a[p+p*f.stride] = 0
	best, largest := -1, 0.0
	for i := range f.vars {
		if s := size(i); s > largest {
			best, largest = i, s
		}
	}
	for i, v := range f.vars {
		if best >= 0 && v < f.vars[best] && size(i) >= threshold*largest {
			best = i
		}
	}
	return best
}

// exchange swaps the places i ≤ j.
func (f *front[T]) exchange(i, j int) {
	if i == j {
		return
	}
	a, ld, x, y := f.a, f.stride, f.column(i), f.column(j)
	for r := range x {
		x[r], y[r] = y[r], x[r]
	}
	y[i] = -y[i]
	for c := i + 1; c < j; c++ {
		y[c], a[i+c*ld] = -a[i+c*ld], -y[c]
	}
	for c := j + 1; c < len(f.vars); c++ {
		a[i+c*ld], a[j+c*ld] = a[j+c*ld], a[i+c*ld]
	}
	f.vars[i], f.vars[j], f.odd = f.vars[j], f.vars[i], !f.odd
}

// dropPair eliminates the last two places, whose columns are y and pivot·u, by
// adding u·yᵀ − y·uᵀ to the rest.
func (f *front[T]) dropPair(mul *ltl.Multiplier[T], pivot T) {
	rest := len(f.vars) - 2
	y, u, inverse := f.column(rest), f.column(rest + 1)[:rest], 1/pivot
	for j := range u {
		u[j] *= inverse
		if y[j] != 0 {
			mul.Axpy(y[j], u[:j], f.column(j))
		}
		if u[j] != 0 {
			mul.Axpy(-u[j], y[:j], f.column(j))
		}
	}
	f.vars = f.vars[:rest]
}
