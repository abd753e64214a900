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

// keepPanel writes the finished panel into L. Each column may run over into the
// next, which is written after it.
func (e *elimination) keepPanel() {
	t, first := e.kernels, e.k-e.width
	for c := 0; c < e.width; c += 2 {
		k, pivot := first+c, e.pivots[c/2]
		e.A[k+1+k*e.Stride] = pivot
		if e.L == nil {
			continue
		}
		top, x := (k+2)>>e.shift, e.L[k*e.LRows:][:2*e.LRows+8]
		if blocks := e.slivers(e.LRows) - top; blocks > 0 {
			p := e.p[top*e.sliver+c*t.Lanes:]
			t.Unpack(x[top*t.Lanes:], p[t.Lanes:], e.sliver, blocks, -1/pivot)
			t.Unpack(x[e.LRows+top*t.Lanes:], p, e.sliver, blocks, 1)
		}
		x[k+1] = 1 / pivot
	}
	if e.L != nil {
		e.panels = append(e.panels, span{first, e.k, len(e.swaps)})
	}
}

// orderFactor gives the columns of each panel the swaps that came after it.
func (e *elimination) orderFactor() {
	for _, panel := range e.panels {
		for c, later := panel.lo, e.swaps[panel.swaps:]; c < panel.hi && len(later) > 0; c++ {
			column := e.L[c*e.LRows:][:e.LRows]
			for _, s := range later {
				column[s.i], column[s.j] = column[s.j], column[s.i]
			}
		}
	}
}
