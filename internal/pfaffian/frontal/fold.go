package frontal

import "slices"

// assembleFolded builds the root by Values.Fold.
func (w *worker[T]) assembleFolded(nd *node, variant int) (tally, error) {
	kids := any(w.stack[len(w.stack)-int(nd.children):]).([]block[float64])
	sum, delayed := tallyOf(kids)

	// The variables that are left keep their order.
	legs := w.plan.legs[w.plan.start[nd.firstElem]:w.plan.start[nd.endElem]]
	legOf, place, summed := make([]int, len(legs)), make([]int, len(legs)), delayed
	for leg, v := range legs {
		legOf[v] = leg
	}
	for _, leg := range legOf {
		if onto, _ := w.values.Fold(variant, 0, leg); onto == leg {
			place[leg], summed = summed, summed+1
		}
	}
	if err := w.allocate(summed + probes); err != nil {
		return sum, err
	}
	f := any(&w.front).(*front[float64])
	f.delayed, f.summed = delayed, summed
	clear(f.a[:f.n*f.stride])
	offset, ordered := 0, true
	for child := range kids {
		b := &kids[child]
		to, signs := make([]int, b.n), slices.Repeat([]float64{1}, b.n)
		for i := range to {
			switch {
			case i < b.delayed:
				to[i], offset = offset, offset+1
			case i >= b.n-probes:
				to[i] = f.n - b.n + i
			default:
				to[i], signs[i] = w.values.Fold(variant, child, legOf[w.plan.nodes[b.node].rel[i-b.delayed]])
				to[i] = place[to[i]]
			}
		}
		addSigned(f, b, to, signs)
		ordered = ordered && slices.IsSorted(to)
	}
	if !ordered {
		foldTriangles(f)
	}
	for k := range summed - delayed {
		for r := range probes {
			f.a[summed+r+(delayed+k)*f.stride] += Probe(nd.firstVar+int32(k), r)
		}
	}
	return sum, nil
}

// addSigned adds b to both triangles of f, so that every pass runs down a column.
func addSigned(f *front[float64], b *block[float64], to []int, signs []float64) {
	for j := range b.n - 1 {
		column, rows := f.a[to[j]*f.stride:][:f.n], to[j+1:]
		sign, rowSigns := signs[j], signs[j+1:][:len(rows)]
		for i, x := range b.column(j)[:len(rows)] {
			column[rows[i]] += sign * rowSigns[i] * x
		}
	}
}

// foldTriangles moves the upper triangle of f into the lower.
func foldTriangles(f *front[float64]) {
	const square = 32
	for j0 := 0; j0 < f.n; j0 += square {
		for i0 := j0; i0 < f.n; i0 += square {
			for j := j0; j < min(j0+square, f.n); j++ {
				for i := max(i0, j+1); i < min(i0+square, f.n); i++ {
					f.a[i+j*f.stride] -= f.a[j+i*f.stride]
				}
			}
		}
	}
}
