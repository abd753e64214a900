package householder

import (
	"github.com/planarz/planarz/internal/pfaffian/ltl"
	"github.com/planarz/planarz/internal/sys/mem"
)

// skewProduct sets w to the stored matrix from the variable k on, times x. Each
// column serves as its row too while it is in the cache.
//
// Complex vectors go through the real kernels. The parts of Σ aᵢ·xᵢ are the real
// inner products of a with x̄ and with i·x̄, and the multiples of the columns by
// Im x are summed apart, to be turned by i at the end.
func (r *Reducer[T]) skewProduct(w []T, k int, x []T) {
	column := func(j int) []T { return r.a[(k+j)*r.n+k+j+1 : (k+j+1)*r.n] }
	clear(w)
	if ltl.Parts[T]() == 1 {
		for j := range x {
			col := column(j)
			w[j] -= r.mul.Dot(col, x[j+1:])
			r.mul.Axpy(x[j], col, w[j+1:])
		}
		return
	}
	m, in, out := 2*len(x), mem.Floats(x), mem.Floats(w)
	split := mem.Reserve(&r.split, 3*m)
	forRe, forIm, turned := split[:m], split[m:2*m], split[2*m:]
	clear(turned)
	for i := 0; i < m; i += 2 {
		forRe[i], forRe[i+1], forIm[i], forIm[i+1] = in[i], -in[i+1], in[i+1], in[i]
	}
	for i := 0; i < m; i += 2 {
		col := mem.Floats(column(i / 2))
		out[i] -= r.parts.Dot(col, forRe[i+2:]) + turned[i+1]
		out[i+1] -= r.parts.Dot(col, forIm[i+2:]) - turned[i]
		r.parts.Axpy(in[i], col, out[i+2:])
		r.parts.Axpy(in[i+1], col, turned[i+2:])
	}
}

// dot returns Σ yᵢ·xᵢ for the x of the last skewProduct.
func (r *Reducer[T]) dot(y, x []T) T {
	if ltl.Parts[T]() == 1 {
		return r.mul.Dot(y, x)
	}
	parts := mem.Floats(y)
	return any(complex(r.parts.Dot(parts, r.split), r.parts.Dot(parts, r.split[len(parts):]))).(T)
}
