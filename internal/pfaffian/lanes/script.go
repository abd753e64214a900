package lanes

import (
	"github.com/planarz/planarz/internal/graph"
	"github.com/planarz/planarz/internal/micro"
	"github.com/planarz/planarz/internal/sys/mem"
)

// Script is an elimination. It is never changed.
type Script struct {
	code, formula          []int32
	entries, room, weights int // vectors in the matrix, in the output, and of the Writer's own weights
	records, record        int // runs of the formula, and vectors in each

	Pairs int     // that it eliminates
	Flops float64 // for one matrix
}

// Finish returns the script, whose output is the Schur complement on left: its strict
// lower triangle, by columns. left lists all the variables in play.
func (w *Writer) Finish(left []Var) *Script {
	padding := Var(len(w.joined)) // a row of zeros, to make a number of rows even
	stride := int32(padding+1) | 1
	s := &Script{entries: int(stride * stride), room: max(len(left)*len(left)/2, 2*int(stride)), weights: w.Weights, Pairs: len(w.steps)}
	if f := w.formula; f != nil {
		s.formula, s.records, s.record = f.code, w.copies/CopyStride, f.slots*CopyStride
		s.Pairs, s.Flops = s.Pairs+w.copies*f.pairs, float64(w.copies*len(f.code)/2)
	}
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
			to := entry(x.i, x.j, x.neg)
			s.code = append(s.code, to&^1, int32(x.a*micro.VectorBytes), int32((x.b+int(to&1)*w.Weights)*micro.VectorBytes))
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
	script  *Script
	kernels *micro.Table
	matrix  []micro.Vector

	// Weights is for the caller to fill: the Writer's own, and before each Run those of
	// the copies. Between the two lie the negatives of the former.
	Weights []micro.Vector
	Out     []micro.Vector
	micro.Pivots
}

var ones = micro.Vector{1, 1, 1, 1}

// NewRunner returns a Runner whose weights are 0, but for One.
func (s *Script) NewRunner(kernels *micro.Table) *Runner {
	r := &Runner{script: s, kernels: kernels, matrix: mem.Aligned[micro.Vector](s.entries), Out: mem.Aligned[micro.Vector](s.room)}
	r.Weights = mem.Aligned[micro.Vector](2*s.weights + s.records*s.record)
	r.Weights[One] = ones
	for at := 2 * s.weights; at < len(r.Weights); at += s.record {
		graph.Fill(r.Weights[at+One:][:CopyStride], ones)
	}
	return r
}

// Run sets Out and the Pivots. If the Product of a lane is not a positive number, then a
// pivot was zero or out of range, and that lane of Out means nothing.
func (r *Runner) Run() {
	defer micro.Flush().Restore() // the pivots are checked to be of ordinary size
	s := r.script
	r.Pivots = micro.Pivots{Product: ones, Least: ones, Largest: ones}
	for k, w := range r.Weights[:s.weights] {
		r.Weights[s.weights+k] = micro.Vector{-w[0], -w[1], -w[2], -w[3]}
	}
	for at := 2 * s.weights; at < len(r.Weights); at += s.record {
		r.kernels.Formula(r.Weights[at:][:s.record], s.formula, &r.Pivots)
	}
	r.kernels.Script(r.matrix, r.Weights, r.Out, s.code, &r.Pivots)
	for _, x := range r.Product {
		if !(x > 0x1p-1000 && x < 0x1p1000) {
			clear(r.matrix) // a NaN may be left in the padding
			return
		}
	}
}
