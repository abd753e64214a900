package frontal

import (
	"math"

	"github.com/planarz/planarz/internal/dense"
)

// algebra is what a stored factor needs of an arithmetic. A sign is ±1.
type algebra[T any] interface {
	inv(z, x *T)
	float(x *T) float64
	scale(dst, src []T, a *T, sign float64)              // dst = sign·a·src
	axpy(dst, src []T, a *T, sign float64)               // dst += sign·a·src
	mulAdd(m, n, k int, sign float64, a, b, c matrix[T]) // c += sign·a·b
	gather(dst, src []T, rows []int32)                   // dst[i] = src[rows[i]]
	scatter(dst []T, rows []int32, src []T)              // dst[rows[i]] += src[i]

	// mirror makes the first rows of the n×n matrix g skew to its first columns.
	mirror(g matrix[T], n, width int)
}

func (*native) inv(z, x *float64)        { *z = 1 / *x }
func (*native) float(x *float64) float64 { return *x }

func (*native) scale(dst, src []float64, a *float64, sign float64) {
	s := sign * *a
	for i, x := range src[:len(dst)] {
		dst[i] = s * x
	}
}

func (*native) axpy(dst, src []float64, a *float64, sign float64) {
	if s := sign * *a; s != 0 {
		for i, x := range src[:len(dst)] {
			dst[i] += s * x
		}
	}
}

func (ar *native) mulAdd(m, n, k int, sign float64, a, b, c matrix[float64]) {
	if m > 0 && n > 0 && k > 0 {
		ar.worker.MulAdd(m, n, k, sign, dense.Block{A: a.a, Stride: a.stride, Transposed: a.transposed},
			dense.Block{A: b.a, Stride: b.stride, Transposed: b.transposed}, c.a, c.stride)
	}
}

func (*native) gather(dst, src []float64, rows []int32) {
	for i, r := range rows[:len(dst)] {
		dst[i] = src[r]
	}
}

func (*native) scatter(dst []float64, rows []int32, src []float64) {
	for i, r := range rows[:len(src)] {
		dst[r] += src[i]
	}
}

func (*native) mirror(g matrix[float64], n, width int) {
	for i := range n {
		column := g.a[i*g.stride:][:min(i, width)]
		for j := range column {
			column[j] = -g.a[i+j*g.stride]
		}
		if i < width {
			g.a[i+i*g.stride] = 0
		}
	}
}

func (ar *generic[T]) float(x *T) float64 {
	n := ar.number(x)
	return math.Ldexp(real(n.frac), n.exp)
}

func (ar *generic[T]) scale(dst, src []T, a *T, sign float64) {
	ar.zero(dst)
	ar.axpy(dst, src, a, sign)
}

func (ar *generic[T]) axpy(dst, src []T, a *T, sign float64) {
	ar.addMul(dst, src, ar.signed(a, sign))
}

// signed returns sign·a, in scratch space.
func (ar *generic[T]) signed(a *T, sign float64) *T {
	ar.set(&ar.inverse, sign, 0)
	ar.mul(&ar.s, a, &ar.inverse)
	return &ar.s
}

func (ar *generic[T]) mulAdd(m, n, k int, sign float64, a, b, c matrix[T]) {
	for j := range n {
		for l := range k {
			s := ar.signed(b.at(l, j), sign)
			if !a.transposed {
				ar.addMul(c.from(0, j).a[:m], a.from(0, l).a, s)
				continue
			}
			for i := range m {
				ar.addMul(c.from(i, j).a[:1], a.a[l+i*a.stride:], s)
			}
		}
	}
}

func (ar *generic[T]) gather(dst, src []T, rows []int32) {
	ar.zero(dst)
	for i := range dst {
		ar.add(&dst[i], &src[rows[i]])
	}
}

func (ar *generic[T]) scatter(dst []T, rows []int32, src []T) {
	for i := range src {
		ar.add(&dst[rows[i]], &src[i])
	}
}

func (ar *generic[T]) mirror(g matrix[T], n, width int) {
	for i := range n {
		ar.zero(g.from(0, i).a[:min(i+1, width)])
		for j := range min(i, width) {
			ar.add(g.at(j, i), g.at(i, j))
			ar.neg(g.at(j, i))
		}
	}
}
