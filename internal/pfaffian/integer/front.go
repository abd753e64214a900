package integer

import "context"

const (
	panelWidth = 48 // the columns that update the front at once
	stripe     = 96 // the columns of the front in one call of a kernel
)

// front is the strict lower triangle of a skew matrix of order n, by columns, and
// the panel of the pairs whose wedges are still to be added to it.
type front struct {
	a, panel  []float64
	n, stride int
}

// below returns column j under the diagonal.
func (f front) below(j int) []float64 { return f.a[j*f.stride:][j+1 : f.n] }

// eliminate takes as many pairs as it can out of the first summed variables, and
// returns how many variables are gone. The others of them follow, in any order.
func (w *worker) eliminate(ctx context.Context, f front, summed int) (k int, err error) {
	for products := 0; k+1 < summed; {
		if products+panelWidth > mostProducts {
			for j := k; j < f.n; j++ {
				w.reduceAll(f.below(j), f.below(j))
			}
			products = 0
		}
		width := 0
		for width < panelWidth && k+1 < summed {
			if w.pivot(f, width, k, summed) {
				k, width = k+2, width+2
			} else { // the column stays zero in the summed rows, whatever else is eliminated
				summed--
				w.exchange(f, width, k, summed)
			}
		}
		products += width
		lanes := w.kernels.Lanes
		for j := k &^ (lanes - 1); j < f.n && width > 0 && ctx.Err() == nil; j += stripe {
			p := f.panel[j*panelWidth:]
			w.kernels.Update(f.a[j+j*f.stride:], f.stride, p, p, lanes*panelWidth, width, (f.n-j+lanes-1)/lanes, min(stripe, f.n-j), true)
		}
		if ctx.Err() != nil {
			break
		}
	}
	return k, ctx.Err()
}

// pivot pairs variable k with the first summed one that it has an entry for, and
// puts the pair in the panel.
func (w *worker) pivot(f front, width, k, summed int) bool {
	m, lanes := w.modulus, w.kernels.Lanes
	sliver, pair := lanes*panelWidth, f.panel[width*lanes:]
	columns := func() { w.kernels.Pair(pair, sliver, f.a, f.stride, f.panel, sliver, width, k, f.n) }
	entry := func(i int) float64 { return m.reduce(pair[i&^(lanes-1)*panelWidth+i&(lanes-1)]) }
	columns()
	r := k + 1
	for r < summed && entry(r) == 0 {
		r++
	}
	if r == summed {
		return false
	}
	if r > k+1 {
		w.exchange(f, width, k+1, r)
		x := f.a[k*f.stride:]
		x[k+1], x[r] = x[r], x[k+1]
		columns()
	}
	pivot := entry(k + 1)
	w.pf = m.reduce(-pivot * w.pf)
	scale := float64(inverse(int64(pivot), int64(m.p)))
	for i := (k + 2) &^ 3; i < f.n; i += 4 {
		at := pair[i&^(lanes-1)*panelWidth+i&(lanes-1):]
		u, y := (*[4]float64)(at), (*[4]float64)(at[lanes:])
		for l := range u {
			u[l], y[l] = m.reduce(scale*m.reduce(u[l])), m.reduce(y[l])
		}
	}
	return true
}

// exchange swaps the variables q < r, from column q on.
func (w *worker) exchange(f front, width, q, r int) {
	w.kernels.Exchange(f.a, f.stride, f.panel, w.kernels.Lanes*panelWidth, width, q, r, f.n)
	w.pf = -w.pf
}

func (m modulus) reduceAll(dst, src []float64) {
	dst = dst[:len(src)]
	for i, x := range src {
		dst[i] = m.reduce(x)
	}
}
