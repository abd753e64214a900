// Package lanes eliminates small sparse skew-symmetric matrices of one pattern side by
// side, one to a vector lane. There is no search for pivots, so the whole elimination is
// written down once, as a script for a kernel.
package lanes

import (
	"maps"
	"slices"

	"github.com/planarz/planarz/internal/micro"
	"github.com/planarz/planarz/internal/sys/mem"
)

// Var is a variable that is in play. Its number is used again once it is eliminated.
type Var int32

// Writer writes a Script.
type Writer struct {
	joined []map[Var]bool // for each variable in play, those with which it has an entry
	steps  []step
	adds   []add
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
	v := slices.IndexFunc(w.joined, func(others map[Var]bool) bool { return others == nil })
	if v < 0 {
		v, w.joined = len(w.joined), append(w.joined, nil)
	}
	w.joined[v] = map[Var]bool{}
	return Var(v)
}

// Add adds sign·weights[a]·weights[b] to the entry (i, j), and takes it from (j, i).
func (w *Writer) Add(i, j Var, sign, a, b int) {
	w.joined[i][j], w.joined[j][i] = true, true
	w.adds = append(w.adds, add{i, j, a, b, sign < 0})
}

// Eliminate takes the pivot (p, q).
func (w *Writer) Eliminate(p, q Var) {
	others := w.joined[p]
	maps.Copy(others, w.joined[q])
	delete(others, p)
	delete(others, q)
	for v := range others {
		maps.Copy(w.joined[v], others)
		delete(w.joined[v], v)
		delete(w.joined[v], p)
		delete(w.joined[v], q)
	}
	w.steps = append(w.steps, step{w.adds, p, q, slices.Sorted(maps.Keys(others))})
	w.joined[p], w.joined[q], w.adds = nil, nil, nil
}

// Script is an elimination. It is never changed.
type Script struct {
	code          []int32
	entries, room int // vectors in the matrix, and in the output

	Pairs int     // that it eliminates
	Flops float64 // for one matrix
}

// Finish returns the script, whose output is the Schur complement on left: its strict
// lower triangle, by columns. left lists all the variables in play.
func (w *Writer) Finish(left []Var) *Script {
	padding := Var(len(w.joined)) // a row of zeros, to make a number of rows even
	stride := int32(padding+1) | 1
	s := &Script{entries: int(stride * stride), room: max(len(left)*len(left)/2, 2*int(stride)), Pairs: len(w.steps)}
	entry := func(i, j Var, neg bool) int32 {
		offset := (int32(max(i, j)) + int32(min(i, j))*stride) * micro.VectorBytes
		if neg != (i < j) {
			offset++
		}
		return offset
	}
	writeAdds := func(adds []add) {
		s.code = append(s.code, int32(len(adds)))
		for _, x := range adds {
			s.code = append(s.code, entry(x.i, x.j, x.neg), int32(x.a*micro.VectorBytes), int32(x.b*micro.VectorBytes))
		}
	}
	for _, t := range w.steps {
		writeAdds(t.adds)
		rows := t.rows
		if s.Flops += float64(2 * len(rows) * len(rows)); len(rows)%2 == 1 {
			rows = append(rows, padding)
		}
		s.code = append(s.code, int32(len(rows)), entry(t.p, t.q, false))
		for _, v := range rows {
			s.code = append(s.code, entry(v, t.p, false), entry(v, t.q, false))
		}
		for _, v := range rows {
			s.code = append(s.code, int32(v)*micro.VectorBytes, int32(v)*stride*micro.VectorBytes)
		}
	}
	writeAdds(w.adds)
	s.code = append(s.code, -1, int32(len(left)*(len(left)-1)/2))
	for k, j := range left {
		for _, i := range left[k+1:] {
			s.code = append(s.code, entry(i, j, false))
		}
	}
	return s
}

// Runner runs a Script on one goroutine.
type Runner struct {
	script *Script
	kernel micro.ScriptKernel
	matrix []micro.Vector

	Weights []micro.Vector // for the caller to fill
	Out     []micro.Vector
	micro.Pivots
}

// NewRunner returns a Runner with room for so many weights.
func (s *Script) NewRunner(kernels *micro.Table, weights int) *Runner {
	return &Runner{
		script: s, kernel: kernels.Script,
		matrix: mem.Aligned[micro.Vector](s.entries), Weights: mem.Aligned[micro.Vector](weights), Out: mem.Aligned[micro.Vector](s.room),
	}
}

// Run sets Out and the Pivots. If the Product of a lane is not a positive number, then a
// pivot was zero or out of range, and that lane of Out means nothing.
func (r *Runner) Run() {
	defer micro.Flush().Restore() // the pivots are checked to be of ordinary size
	r.kernel(r.matrix, r.Weights, r.Out, r.script.code, &r.Pivots)
	for _, x := range r.Product {
		if !(x > 0x1p-1000 && x < 0x1p1000) {
			clear(r.matrix) // a NaN may be left in the padding
			return
		}
	}
}
