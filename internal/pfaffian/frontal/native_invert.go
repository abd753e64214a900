package frontal

import (
	"context"

	"github.com/planarz/planarz/internal/micro"
	"github.com/planarz/planarz/internal/pfaffian/dense"
)

// Above the order cachedOrder, G does not stay in the second cache. It then
// gains groupColumns columns at a pass, in tiles of this size.
const (
	cachedOrder         = 280
	groupColumns        = 48
	tileRows, tileDepth = 96, 192
)

func (ar *native) restrict(dst, src matrix[float64], rows []int32) {
	if len(rows) == 0 {
		return
	}
	slivers, mask := ar.slivers[0][:0], int32(ar.lanes()-1)
	for i := 0; i < len(rows); {
		top, first, bits := rows[i]&^mask, i, int32(0)
		for ; i < len(rows) && rows[i] <= top+mask; i++ {
			bits |= 1 << (rows[i] & mask & 7)
		}
		slivers = append(slivers, top, int32(first), bits)
	}
	ar.slivers[0] = slivers
	for step := max(1, callSize/len(rows)); len(rows) > 0; dst = dst.from(0, step) {
		step = min(step, len(rows))
		ar.kernels.Compress(dst.a, dst.stride, src.a, src.stride, rows[:step], slivers)
		rows = rows[step:]
	}
}

// extendInverse takes the columns a sliver J at a time, from the last. With R
// the rows after J, G(R, J) L(J, J) = −G(R, R) L(R, J).
func (ar *native) extendInverse(ctx context.Context, p *panel[float64], g inverse[float64]) error {
	defer micro.FlushIf(p.n >= dense.FlushOrder).Restore() // the inverse decays as the fronts do
	lanes := ar.lanes()
	r := recurrence{ar, p, g, g.pad + p.n, (g.pad + p.n + lanes - 1) &^ (lanes - 1)}
	for hi, far := g.pad+p.done, r.order; hi > 0; hi -= lanes {
		if p.n > cachedOrder && (hi == g.pad+p.done || far-hi == groupColumns) {
			if err := ctx.Err(); err != nil {
				return err
			}
			far = hi
			r.group(far)
		}
		// The rows from far on have their share of the columns from far on.
		r.subtract(hi, hi, far, hi, r.end, false, true)
		r.subtract(hi, far, r.order, hi, far, true, true)
		if hi < r.order {
			ar.kernels.Mirror(g.from(hi-lanes, hi).a, g.from(hi, hi-lanes).a, g.stride, (r.order-hi)>>ar.shift)
		}
		r.subtract(hi, hi-lanes, hi, hi, r.end, false, false)
		r.diagonal(max(hi-lanes, g.pad), hi)
	}
	return nil
}

// recurrence is the state of extendInverse. Its rows and columns count the padding.
type recurrence struct {
	*native
	p          *panel[float64]
	g          inverse[float64]
	end, order int // of the variables, and of their slivers
}

// subtract takes G(rows, K) L(K, J) from G(rows, J), or from zero unless add,
// for the sliver of columns J that ends at hi, the rows [top, bottom) and
// K = [from, to). With solve, it then divides by L(J, J).
func (r *recurrence) subtract(hi, top, bottom, from, to int, add, solve bool) {
	if top == bottom {
		return
	}
	g := &r.g
	lo, diagonal := max(hi-r.kernels.Lanes, g.pad), -1
	if solve {
		diagonal = lo - g.pad
	}
	r.kernels.Recur(g.a[top+lo*g.stride:], g.stride, g.a[top+from*g.stride:], r.p.l[(lo-g.pad)*r.p.n:], r.p.n,
		g.index[from-g.pad:to-g.pad], (bottom-top)>>r.shift, hi-lo, add, diagonal)
}

// group starts the columns of the group that ends at far, in the rows from far on.
func (r *recurrence) group(far int) {
	for from := far; from < r.end; from += tileDepth {
		for top := far; top < r.order; top += tileRows {
			for hi := far; hi > max(0, far-groupColumns); hi -= r.kernels.Lanes {
				r.subtract(hi, top, min(top+tileRows, r.order), from, min(from+tileDepth, r.end), from > far, false)
			}
		}
	}
}

// diagonal finishes the block [lo, hi), which has the terms of the later rows.
func (r *recurrence) diagonal(lo, hi int) {
	g, stride, width := r.g.a[lo*(r.g.stride+1):], r.g.stride, hi-lo
	l, n := r.p.l[(lo-r.g.pad)*(r.p.n+1):], r.p.n
	for k := width - 2; k >= 0; k -= 2 {
		gx, gy := g[k*stride:][:width], g[(k+1)*stride:][:width]
		lx, ly := l[k*n:][:width], l[(k+1)*n:][:width]
		corner := gx[k+1] - lx[k+1]
		for i := k + 2; i < width; i += 2 {
			u, v := g[i*stride:][:width], g[(i+1)*stride:][:width]
			x0, x1, y0, y1 := gx[i], gx[i+1], gy[i], gy[i+1]
			for s := uint(k + 2); s < uint(len(u)); s++ {
				x0, x1, y0, y1 = x0+u[s]*lx[s], x1+v[s]*lx[s], y0+u[s]*ly[s], y1+v[s]*ly[s]
			}
			gx[i], gx[i+1], gy[i], gy[i+1] = x0, x1, y0, y1
			u[k], u[k+1], v[k], v[k+1] = -x0, -y0, -x1, -y1
			corner += y0*lx[i] + y1*lx[i+1]
		}
		gx[k], gx[k+1], gy[k], gy[k+1] = 0, corner, -corner, 0
	}
}
