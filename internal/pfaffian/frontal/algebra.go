package frontal

import (
	"context"
	"math"

	"github.com/planarz/planarz/internal/micro"
	"github.com/planarz/planarz/internal/pfaffian/dense"
	"github.com/planarz/planarz/internal/sys/mem"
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
	if ar.Copy(&ar.s, a); sign < 0 {
		ar.Neg(&ar.s)
	}
	return &ar.s
}

func (ar *generic[T]) mulAdd(m, n, k int, sign float64, a, b, c matrix[T]) {
	for j := range n {
		l, column := 0, c.from(0, j).a[:m]
		for ; l+1 < k && !a.transposed; l += 2 {
			ar.Copy(&ar.t, ar.signed(b.at(l+1, j), sign))
			ar.AddMuls(column, a.from(0, l).a, a.from(0, l+1).a, ar.signed(b.at(l, j), sign), &ar.t)
		}
		for ; l < k; l++ {
			s := ar.signed(b.at(l, j), sign)
			if !a.transposed {
				ar.AddMul(column, a.from(0, l).a, s)
				continue
			}
			for i := range m {
				ar.AddMul(column[i:][:1], a.a[l+i*a.stride:], s)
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

func (ar *generic[T]) extendInverse(ctx context.Context, p *panel[T], g inverse[T]) error {
	return ar.extendBy(ctx, ar, p, g)
}

// extendBy takes a pair J at a time, from the last, with the products of by. With R the later rows,
//
//	G(R, J) = −G(R, R) L(R, J),  G(J, J) = D⁻¹ − G(J, R) L(R, J).
func (ar *generic[T]) extendBy(ctx context.Context, by algebra[T], p *panel[T], g inverse[T]) error {
	defer micro.FlushIf(p.n >= dense.FlushOrder).Restore()
	const step = 32 // columns between two looks at ctx
	ar.factors = mem.Resize(ar.factors, 2*p.n)
	l := matrix[T]{a: ar.factors, stride: p.n}
	for k := p.done - 2; k >= 0; k -= 2 {
		for j := range 2 {
			ar.Zero(g.from(0, k+j).a[k:p.n])
			ar.gather(l.from(0, j).a[k+2:p.n], p.column(k+j), g.index[k+2:])
		}
		for s := k + 2; s < p.n; s += step {
			if err := ctx.Err(); err != nil {
				return err
			}
			by.mulAdd(p.n-k-2, 2, min(step, p.n-s), -1, g.from(k+2, s), l.from(s, 0), g.from(k+2, k))
		}
		for s := k + 2; s < p.n; s++ {
			ar.negated(g.at(k, s), g.at(s, k))
			ar.negated(g.at(k+1, s), g.at(s, k+1))
		}
		corner := g.at(k+1, k)
		ar.negated(corner, &p.column(k)[k+1])
		by.mulAdd(1, 1, p.n-k-2, -1, g.from(k+1, k+2), l.from(k+2, 0), g.from(k+1, k))
		ar.negated(g.at(k, k+1), corner)
	}
	return nil
}

// negated sets z to −x.
func (ar *generic[T]) negated(z, x *T) {
	ar.Copy(z, x)
	ar.Neg(z)
}
