// Package lanes eliminates small sparse skew-symmetric matrices of one pattern side by
// side, one to a vector lane. There is no search for pivots, so the whole elimination is
// written down once, as a script for a kernel. A small part that recurs is a formula, which
// spares the script the many steps that have too few rows to pay for their reading.
package lanes

import (
	"math/big"
	"slices"

	"github.com/planarz/planarz/internal/micro"
)

// Var is a variable that is in play. Its number is used again once it is eliminated.
type Var int32

// One is the index of the weight 1.
const One = 0

// Writer writes a Script or a Formula.
type Writer struct {
	Weights int // how many there are, One included

	joined []*big.Int // for each variable in play, a bit for those with which it has an entry
	steps  []step
	adds   []add

	formula *Formula
	copies  int
}

type add struct {
	i, j Var
	a, b int
	neg  bool
}

type step struct {
	adds []add
	p, q Var
	rows []Var
}

// New returns a variable without entries.
func (w *Writer) New() Var {
	v := slices.Index(w.joined, nil)
	if v < 0 {
		v, w.joined = len(w.joined), append(w.joined, nil)
	}
	w.joined[v] = new(big.Int)
	return Var(v)
}

// Add adds sign·weights[a]·weights[b] to the entry (i, j), and takes it from (j, i).
// b is not a weight of a Formula's copy.
func (w *Writer) Add(i, j Var, sign, a, b int) {
	w.joined[i].SetBit(w.joined[i], int(j), 1)
	w.joined[j].SetBit(w.joined[j], int(i), 1)
	w.adds = append(w.adds, add{i, j, a, b, sign < 0})
}

// Eliminate takes the pivot (p, q).
func (w *Writer) Eliminate(p, q Var) {
	others := w.joined[p].Or(w.joined[p], w.joined[q])
	var rows []Var
	for v, set := range w.joined {
		if others.Bit(v) != 0 && Var(v) != p && Var(v) != q {
			rows = append(rows, Var(v))
			set.Or(set, others).SetBit(set, v, 0).SetBit(set, int(p), 0).SetBit(set, int(q), 0)
		}
	}
	w.steps = append(w.steps, step{w.adds, p, q, rows})
	w.joined[p], w.joined[q], w.adds = nil, nil, nil
}

// Include adds one more copy of what f leaves, on the given variables. It returns the index
// of the copy's first weight after One; the others follow at every CopyStride. All copies in a
// Script are of one Formula, and their number is a multiple of CopyStride.
func (w *Writer) Include(f *Formula, vars []Var) (first int) {
	slot := func(s int) int {
		return 2*w.Weights + (w.copies/micro.FormulaCopies*f.slots+s)*CopyStride + w.copies%micro.FormulaCopies
	}
	for _, e := range f.entries {
		w.Add(vars[e.i], vars[e.j], e.sign, slot(e.slot), One)
	}
	first = slot(One + 1)
	w.formula, w.copies = f, w.copies+1
	return first
}

// CopyStride is the distance between the weights of a copy of a Formula.
const CopyStride = micro.FormulaCopies
