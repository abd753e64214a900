package jtree

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/planarz/planarz/internal/mem"
	"github.com/planarz/planarz/internal/par"
	"github.com/planarz/planarz/internal/progress"
)

// chunk is the number of entries that a thread takes at a time, and about the
// work between two looks at the context.
const chunk = 64 * blockSize

var errRange = errors.New("ln Z is beyond the range of a float64")

// solver holds the tables of one run of a plan.
type solver struct {
	*Plan
	threads  int
	soft     *softTable
	tables   []float64
	top      []float64 // the largest entry of each step's table
	logZ     par.Accumulator
	logOdds  []float64 // for marginals: of each step's variable, given its scope
	bit      []int32   // of each step's variable in the scope at hand
	operands []operand
	strides  []int     // backs the operands' strides
	logs     []float64 // backs the logarithms of the step's own terms
	work     block
	done     float64 // entries so far
	total    float64
	sinceAsk int
}

func (p *Plan) newSolver(threads int) *solver {
	n := len(p.schedule)
	s := &solver{
		Plan: p, threads: threads, soft: softplus(),
		tables: mem.Make[float64](p.arena), top: mem.Make[float64](n), bit: mem.Make[int32](n),
	}
	for step := range int32(n) {
		s.total += float64(len(s.table(step)))
	}
	return s
}

// LogZ returns ln Z, which is −Inf if Z = 0. It uses up to the given number of
// threads, or every processor for 0; the digits do not depend on it.
func (p *Plan) LogZ(ctx context.Context, threads int) (float64, error) {
	return p.newSolver(threads).collect(ctx)
}

func (s *solver) table(step int32) []float64 {
	return s.tables[s.offset[step]:][:1<<len(s.tree.scopes.at(step))]
}

// collect passes the tables from the leaves to the roots.
func (s *solver) collect(ctx context.Context) (float64, error) {
	s.logZ.Add(s.m.Offset)
	for _, f := range s.m.Factors {
		top := slices.Max(f.Table)
		if top == 0 {
			return math.Inf(-1), nil
		}
		s.logZ.Add(logOf(top))
	}
	for _, terms := range [][]float64{s.m.Fields, s.m.Couplings} {
		for _, x := range terms {
			s.logZ.Add(math.Abs(x))
		}
	}
	if z := s.logZ.Value(); math.IsNaN(z) || math.Abs(z) > math.MaxFloat64/4 {
		return 0, errRange // a finite entry could overflow and pass for a zero
	}
	for _, step := range s.schedule {
		s.logs = s.logs[:0]
		s.bind(step, s.logField, s.logEdge, s.logFactor)
		out := s.table(step)
		var odds []float64
		if s.logOdds != nil {
			n := len(s.logOdds)
			s.logOdds = s.logOdds[:n+len(out)]
			odds = s.logOdds[n:]
		}
		top, err := s.sumOut(ctx, out, odds)
		if err != nil || math.IsInf(top, -1) {
			return top, err
		}
		s.top[step] = top
		s.logZ.Add(top)
		if err := s.advance(ctx, len(out)); err != nil {
			return 0, err
		}
	}
	return s.logZ.Value(), ctx.Err()
}

// advance counts finished entries, and now and then reports them and heeds ctx.
func (s *solver) advance(ctx context.Context, entries int) error {
	s.done += float64(entries)
	if s.sinceAsk += entries + 32; s.sinceAsk < 16*chunk {
		return nil
	}
	s.sinceAsk = 0
	progress.Report(ctx, "junction tree", s.done/s.total)
	return ctx.Err()
}

// sumOut fills out with the bound operands' product, summed over the step's
// variable, and odds, unless nil, with that variable's log odds. It returns the
// largest entry of out.
func (s *solver) sumOut(ctx context.Context, out, odds []float64) (float64, error) {
	if len(out) <= chunk && len(s.operands) < 1000 {
		return s.sumRange(&s.work, out, odds, 0, len(out)), nil
	}
	size := chunk
	if len(s.operands) > 64 {
		size = blockSize
	}
	tops := make([]float64, (len(out)+size-1)/size)
	err := par.For(ctx, s.threads, len(out), size, func(lo, hi int) {
		var work block
		tops[lo/size] = s.sumRange(&work, out, odds, lo, hi)
	})
	return slices.Max(tops), err
}

func (s *solver) sumRange(work *block, out, odds []float64, lo, hi int) float64 {
	top := math.Inf(-1)
	w := work[:min(hi-lo, blockSize)]
	for first := lo; first < hi; first += len(w) {
		c0, c1 := gather(w, s.operands, first)
		top = max(top, s.soft.logSums(out[first:first+len(w)], w, c0, c1))
		if odds != nil {
			for j := range w {
				odds[first+j] = (w[j][1] + c1) - (w[j][0] + c0)
			}
		}
	}
	return top
}

// The tables of the model's terms, as logarithms relative to their largest entry.

func (s *solver) logField(v int32) []float64 {
	h := 0.0
	if s.m.Fields != nil {
		h = 2 * s.m.Fields[v]
	}
	s.logs = append(s.logs, min(-h, 0), min(h, 0))
	return s.logs[len(s.logs)-2:]
}

func (s *solver) logEdge(e int) []float64 {
	j := 2 * s.m.Couplings[e]
	s.logs = append(s.logs, min(j, 0), min(-j, 0), min(-j, 0), min(j, 0))
	return s.logs[len(s.logs)-4:]
}

func (s *solver) logFactor(f int) []float64 {
	table := s.m.Factors[f].Table
	top := logOf(slices.Max(table))
	for _, w := range table {
		s.logs = append(s.logs, logOf(w)-top)
	}
	return s.logs[len(s.logs)-len(table):]
}

// bind makes the operands of a step: the tables of its children, and those that
// the three functions give for its variable, its edges and its factors.
func (s *solver) bind(step int32, field func(int32) []float64, edge, factor func(int) []float64) {
	t, m := s.tree, s.m
	scope := t.scopes.at(step)
	for b, later := range scope {
		s.bit[later] = int32(b)
	}
	s.operands, s.strides = s.operands[:0], s.strides[:0]
	var o *operand
	begin := func(data []float64, top float64) {
		n := len(s.strides)
		s.strides = append(s.strides, make([]int, len(scope))...)
		s.operands = append(s.operands, operand{data: data, top: top, own: 1, strides: s.strides[n:]})
		o = &s.operands[len(s.operands)-1]
	}
	term := func(data []float64, vars []int32) {
		begin(data, 0)
		for i, v := range vars {
			if stride := 1 << (len(vars) - 1 - i); t.step[v] == step {
				o.own = stride
			} else {
				o.strides[s.bit[t.step[v]]] = stride
			}
		}
	}
	begin(field(t.order[step]), 0)
	for _, i := range s.terms.at(step) {
		if f := int(i) - len(m.Edges); f >= 0 {
			term(factor(f), m.Factors[f].Vars)
		} else {
			term(edge(int(i)), m.Edges[i][:])
		}
	}
	for c := t.child[step]; c >= 0; c = t.sibling[c] {
		begin(s.table(c), s.top[c])
		for b, later := range t.scopes.at(c)[1:] {
			o.strides[s.bit[later]] = 2 << b
		}
	}
}
