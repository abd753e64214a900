package band

import (
	"math"

	"github.com/planarz/planarz/internal/pfaffian/ltl"
)

// Reduce overwrites the first subdiagonal with that of the real tridiagonal T in
// A = Q·T·Qᵀ, and returns the determinant of the unitary Q, which is 1 if it is real.
// If q is not empty, that n×n matrix is multiplied by Q from the right.
//
// Rotations clear each column from below, and chase the entry that each one adds
// outside the band off the end: O(n²·width) operations, and O(n³) for q. If partial,
// the odd columns are passed over, and their entries have no meaning.
func (m *Matrix[T]) Reduce(q ltl.View[T], partial bool) (det T) {
	b := newBasis(m, q)
	for j := range m.n - 2 {
		if partial && j%2 == 1 {
			continue
		}
		for first := j + len(m.Column(j)) - 1; first > j; first-- {
			for col, p := j, first; p+1 < m.n && m.a[p+1+col*(m.width+1)] != 0; col, p = p, p+m.width {
				c, s := m.rotate(col, p)
				b.rotate(p, c, s)
			}
		}
	}
	det = 1
	if ltl.Parts[T]() == 1 || m.width == 0 {
		return det
	}
	// T(j+1, j) = dⱼ·dⱼ₊₁·|T(j+1, j)| defines phases d that go into Q.
	for j, d := 0, T(1); j < m.n-1; j++ {
		t := &m.Column(j)[0]
		phase, size := ltl.Polar(*t)
		if *t = ltl.Real[T](size); size == 0 {
			phase = d
		}
		d, _ = ltl.Polar(phase * ltl.Conj(d))
		b.scale(j+1, d)
		det *= d
	}
	det, _ = ltl.Polar(det)
	return det
}

// rotate clears the entry (p+1, col) by the congruence with [c s; −s̄ c] on the
// variables p and p+1. The entry between them keeps its value, as the determinant is 1.
func (m *Matrix[T]) rotate(col, p int) (c float64, s T) {
	a, ld := m.a, m.width+1
	at := p + col*ld
	c, s, a[at] = givens(a[at], a[at+1])
	a[at+1] = 0
	turn(a, at+ld, at+ld+1, ld, p-col-1, c, s)
	below := p + 2 + p*ld
	turn(a, below, below+ld, 1, min(m.width, m.n-p-2), c, s)
	return c, s
}

// givens returns the rotation with c ≥ 0 that takes (f, g) to (r, 0), for g ≠ 0.
func givens[T ltl.Scalar](f, g T) (c float64, s, r T) {
	if ff, gg := squared(f), squared(g); ltl.Ordinary(ff) && ltl.Ordinary(ff+gg) {
		inverse := 1 / math.Sqrt(ff*(ff+gg))
		f = times(inverse, f)
		return ff * inverse, f * ltl.Conj(g), times(ff+gg, f)
	}
	phase, fSize := ltl.Polar(f)
	gPhase, gSize := ltl.Polar(g)
	if f == 0 {
		phase = 1
	}
	// Sizes relative to the larger one keep their digits even if that is subnormal.
	larger := max(fSize, gSize)
	fSize, gSize = fSize/larger, gSize/larger
	norm := math.Hypot(fSize, gSize)
	phase, _ = ltl.Polar(phase)
	gPhase, _ = ltl.Polar(gPhase)
	return fSize / norm, times(gSize/norm, phase*ltl.Conj(gPhase)), times(norm*larger, phase)
}

func squared[T ltl.Scalar](x T) float64 {
	z := ltl.Complex(x)
	if ltl.Parts[T]() == 1 {
		return real(z) * real(z)
	}
	return real(z)*real(z) + imag(z)*imag(z)
}

func times[T ltl.Scalar](c float64, x T) T { return ltl.Real[T](c) * x }

// turn rotates count pairs of entries of a, the first at i and j, the others at steps from them.
func turn[T ltl.Scalar](a []T, i, j, step, count int, c float64, s T) {
	cos, back := ltl.Real[T](c), ltl.Conj(s)
	for ; count > 0; i, j, count = i+step, j+step, count-1 {
		x, y := a[i], a[j]
		a[i], a[j] = cos*x+s*y, cos*y-back*x
	}
}

// basis is the matrix that collects the rotations. It has no spans if it is not wanted.
type basis[T ltl.Scalar] struct {
	ltl.View[T]
	mul   *ltl.Multiplier[T]
	spans [][2]int // the rows outside which each column is zero
}

func newBasis[T ltl.Scalar](m *Matrix[T], q ltl.View[T]) *basis[T] {
	b := &basis[T]{View: q, mul: m.mul}
	for j := 0; j < m.n && len(q.A) > 0; j++ {
		span := [2]int{m.n, 0}
		for i, x := range q.A[j*q.Stride:][:m.n] {
			if x != 0 {
				span = [2]int{min(span[0], i), i + 1}
			}
		}
		b.spans = append(b.spans, span)
	}
	return b
}

// rotate multiplies the columns p and p+1 by the adjoint of a rotation.
func (b *basis[T]) rotate(p int, c float64, s T) {
	if b.spans == nil {
		return
	}
	lo, hi := min(b.spans[p][0], b.spans[p+1][0]), max(b.spans[p][1], b.spans[p+1][1])
	b.spans[p], b.spans[p+1] = [2]int{lo, hi}, [2]int{lo, hi}
	at := p*b.Stride + lo
	if ltl.Parts[T]() == 2 || hi-lo < 32 {
		turn(b.A, at, at+b.Stride, 1, hi-lo, c, ltl.Conj(s))
		return
	}
	// Three shears make a rotation, and they run on the kernels.
	x, y, t := b.A[at:][:hi-lo], b.A[at+b.Stride:][:hi-lo], times(1/(1+c), s)
	b.mul.Axpy(t, y, x)
	b.mul.Axpy(-s, x, y)
	b.mul.Axpy(t, y, x)
}

func (b *basis[T]) scale(j int, d T) {
	for i := range b.spans {
		b.A[i+j*b.Stride] *= d
	}
}
