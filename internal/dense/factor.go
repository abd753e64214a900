package dense

// swap is an exchange of two variables.
type swap struct{ i, j int }

// span is the columns [lo, hi) of a finished panel, which has seen the given
// number of swaps.
type span struct{ lo, hi, swaps int }

func (e *elimination) noteSwap(i, j int) {
	if i != j {
		e.Perm[i], e.Perm[j] = e.Perm[j], e.Perm[i]
		e.swaps = append(e.swaps, swap{i, j})
	}
}

// keepPanel writes the finished panel into its columns of the front.
func (e *elimination) keepPanel() {
	lanes, first := e.kernels.Lanes, e.k-e.width
	for c := 0; c < e.width; c += 2 {
		k, pivot := first+c, e.pivots[c/2]
		x, y := e.A[k*e.Stride:][:e.Stride], e.A[(k+1)*e.Stride:][:e.Stride]
		for i := (k + 2) &^ 3; i < e.N; i += 4 {
			p := e.p[i>>e.shift*e.sliver+c*lanes+i&(lanes-1):]
			u, v, xi, yi := p[:4], p[lanes:lanes+4], x[i:i+4], y[i:i+4]
			xi[0], xi[1], xi[2], xi[3] = u[0]*pivot, u[1]*pivot, u[2]*pivot, u[3]*pivot
			yi[0], yi[1], yi[2], yi[3] = v[0], v[1], v[2], v[3]
		}
		x[k+1] = pivot
	}
	e.panels = append(e.panels, span{first, e.k, len(e.swaps)})
}

// orderFactor gives the columns of each panel the swaps that came after it.
func (e *elimination) orderFactor() {
	for _, panel := range e.panels {
		for c := panel.lo; c < panel.hi; c++ {
			column := e.A[c*e.Stride:][:e.N]
			for _, s := range e.swaps[panel.swaps:] {
				column[s.i], column[s.j] = column[s.j], column[s.i]
			}
		}
	}
}
