package frontal

import (
	"context"
	"math"

	"github.com/planarz/planarz/internal/micro"
	"github.com/planarz/planarz/internal/pfaffian/dense"
)

// algebra is what a stored factor needs of an arithmetic. A sign is ±1.
type algebra[T any] interface {
	float(x *T) float64
	scale(dst, src []T, a *T, sign float64)              // dst = sign·a·src
	axpy(dst, src []T, a *T, sign float64)               // dst += sign·a·src
	mulAdd(m, n, k int, sign float64, a, b, c matrix[T]) // c += sign·a·b
	gather(dst, src []T, rows []int32)                   // dst[i] = src[rows[i]]
	Scatter(dst []T, rows []int32, src []T)              // dst[rows[i]] += src[i]

	lanes() int // rows in a sliver
	// restrict sets dst(i, j) to src(rows[i], rows[j]); rows ascends. It may spoil
	// the slack after each column.
	restrict(dst, src matrix[T], rows []int32)
	// extendInverse fills in the rows and columns of the eliminated variables.
	extendInverse(ctx context.Context, p *panel[T], g inverse[T]) error
}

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

func (*native) Scatter(dst []float64, rows []int32, src []float64) {
	for i, r := range rows[:len(src)] {
		dst[r] += src[i]
	}
}

func (ar *generic[T]) float(x *T) float64 {
	n := ar.Number(x)
	return math.Ldexp(real(n.Frac), n.Exp)
}

func (ar *generic[T]) scale(dst, src []T, a *T, sign float64) {
	ar.Zero(dst)
	ar.axpy(dst, src, a, sign)
}

func (ar *generic[T]) axpy(dst, src []T, a *T, sign float64) {
	ar.AddMul(dst, src, ar.signed(a, sign))
}

// signed returns sign·a, in scratch space.
func (ar *generic[T]) signed(a *T, sign float64) *T {
	ar.Set(&ar.inverse, sign, 0)
	ar.Mul(&ar.s, a, &ar.inverse)
	return &ar.s
}

func (ar *generic[T]) mulAdd(m, n, k int, sign float64, a, b, c matrix[T]) {
	for j := range n {
		for l := range k {
			s := ar.signed(b.at(l, j), sign)
			if !a.transposed {
				ar.AddMul(c.from(0, j).a[:m], a.from(0, l).a, s)
				continue
			}
			for i := range m {
				ar.AddMul(c.from(i, j).a[:1], a.a[l+i*a.stride:], s)
			}
		}
	}
}

func (ar *generic[T]) gather(dst, src []T, rows []int32) {
	for i := range dst {
		ar.Copy(&dst[i], &src[rows[i]])
	}
}

func (*generic[T]) lanes() int { return 1 }

func (ar *generic[T]) restrict(dst, src matrix[T], rows []int32) {
	for j, column := range rows {
		ar.gather(dst.from(0, j).a[:len(rows)], src.from(0, int(column)).a, rows)
	}
}

// extendInverse takes a pair J at a time, from the last. With R the later rows,
//
//	G(R, J) = −G(R, R) L(R, J),  G(J, J) = D⁻¹ − G(J, R) L(R, J).
func (ar *generic[T]) extendInverse(ctx context.Context, p *panel[T], g inverse[T]) error {
	defer micro.FlushIf(p.n >= dense.FlushOrder).Restore()
	for k := p.done - 2; k >= 0; k -= 2 {
		for j := k; j < k+2; j++ {
			column := g.from(0, j).a[:p.n]
			ar.Zero(column[k:])
			for s := k + 2; s < p.n; s += 2 {
				if (s-k)%64 == 2 && ctx.Err() != nil {
					return ctx.Err()
				}
				t := min(s+1, p.n-1)
				ar.negated(&ar.s, &p.column(j)[g.index[s]])
				ar.negated(&ar.t, &p.column(j)[g.index[t]])
				if t == s {
					ar.Set(&ar.t, 0, 0)
				}
				ar.AddMuls(column[k+2:], g.from(k+2, s).a, g.from(k+2, t).a, &ar.s, &ar.t)
			}
			for s := k + 2; s < p.n; s++ {
				ar.negated(g.at(j, s), &column[s])
			}
		}
		corner := g.at(k+1, k)
		ar.negated(corner, &p.column(k)[k+1])
		for s := k + 2; s < p.n; s++ {
			ar.Mul(&ar.s, g.at(s, k+1), &p.column(k)[g.index[s]])
			ar.Add(corner, &ar.s)
		}
		ar.negated(g.at(k, k+1), corner)
	}
	return nil
}

// negated sets z to −x.
func (ar *generic[T]) negated(z, x *T) {
	ar.Copy(z, x)
	ar.Neg(z)
}
