package ltl

import "math"

// step finds tⱼ and lⱼ₊₁. The terms from lo on are still in the matrix. Term 0
// never counts, since l₀ is zero below its first row.
func (f *Factors[T]) step(p *Multiplier[T], lo, j int) {
	col := f.column(j + 1)[j+1:]
	if j > lo {
		h := f.h[:j-lo+1]
		rowOfH(h, f.weights[lo:j], f.a[j+(lo-1)*f.stride:], f.stride)
		p.addColumns(col, f.view(j+1, lo).A, f.stride, h, 1, len(h), -1)
	}
	if f.Partial && j%2 == 1 {
		f.Sub, f.weights = append(f.Sub, col[0]), append(f.weights, 1)
		return
	}
	best, largest, smallest := pivot(col)
	if best != 0 {
		f.swap(j+1, j+1+best)
	}
	f.Sub, f.weights = append(f.Sub, col[0]), append(f.weights, col[0])
	if f.Partial {
		f.weights[j] = 0
	}
	if largest != 0 {
		divide(col[1:], col[0])
	}
	if smallest/largest < 0x1p-1022 {
		f.lost = max(f.lost, largest)
	}
	col[0] = 1
}

// rowOfH sets h to a row of L·Tᵀ, given the entries t of T and the row l[q*stride] of L.
func rowOfH[T Scalar](h, t, l []T, stride int) {
	var carried T
	here, at, last := l[0], 0, &h[len(t)]
	h = h[:len(t)]
	for q, w := range t {
		at += stride
		next := l[at]
		h[q], carried, here = carried-w*next, w*here, next
	}
	*last = carried
}

// pivot finds the first largest entry of x, and the smallest size that is not zero.
// It compares bits, which takes no branch and makes a NaN the pivot, so that it is noticed.
func pivot[T Scalar](x []T) (best int, largest, smallest float64) {
	top, low := uint64(0), math.Float64bits(math.Inf(1))-1
	for i, v := range x {
		size := math.Float64bits(Size(v))
		if low = min(low, size-1); size > top {
			best, top = i, size
		}
	}
	return best, math.Float64frombits(top), math.Float64frombits(low + 1)
}

// swap exchanges the variables i < j in L and in the trailing matrix.
func (f *Factors[T]) swap(i, j int) {
	a, ld, at := f.a, f.stride, i
	for gap := j - i; at < i*ld; at += ld {
		a[at], a[at+gap] = a[at+gap], a[at]
	}
	x, y := a[i*ld:][:f.N], a[j*ld:][:f.N]
	at = j + i*ld
	for c := i + 1; c < j; c++ {
		at += ld
		x[c], a[at] = -a[at], -x[c]
	}
	x[j] = -x[j]
	for r := j + 1; r < len(x); r++ {
		x[r], y[r] = y[r], x[r]
	}
	f.Perm[i], f.Perm[j], f.odd = f.Perm[j], f.Perm[i], !f.odd
}
