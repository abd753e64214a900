package jtree

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"
	"time"

	"github.com/planarz/planarz/internal/num/ising"
	"github.com/planarz/planarz/internal/sys/mem"
	"github.com/planarz/planarz/internal/sys/par"
	"github.com/planarz/planarz/internal/sys/progress"
)

// chunk is the number of entries that a thread takes at a time, and about the
// work between two looks at the context.
const chunk = 64 * blockSize

var errRange = errors.New("ln Z is beyond the range of a float64")

// solver holds the tables of one run of a plan.
type solver struct {
	*Plan
	threads  int
	tables   []float64
	extents  []extent // of each step's table
	logZ     par.Accumulator
	odds     []float64 // for marginals and samples: see logRange
	choices  []uint64  // for a ground state: see maxRange
	bit      []int32   // of each step's variable in the scope at hand
	operands []operand
	strides  []int     // backs the operands' strides
	logs     []float64 // backs the logarithms of the step's own terms
	work     block
	done     float64 // entries so far
	total    float64
	sinceAsk int
}

// newSolver returns a solver, and the function that frees its tables. It does not
// begin what is sure to outlast the deadline of ctx.
func (p *Plan) newSolver(ctx context.Context, threads int) (*solver, func(), error) {
	seconds := p.Seconds / float64(par.Threads(threads))
	if end, ok := ctx.Deadline(); ok && seconds > 3*time.Until(end).Seconds()+1 {
		return nil, nil, fmt.Errorf("the junction tree has width %d and needs about %.0f s: %w", p.Width, seconds, context.DeadlineExceeded)
	}
	n := len(p.schedule)
	tables, release := mem.Borrow(p.arena)
	s := &solver{
		Plan: p, threads: threads,
		tables: tables, extents: mem.Make[extent](n), bit: mem.Make[int32](n),
	}
	for step := range int32(n) {
		s.total += float64(len(s.table(step)))
	}
	return s, release, nil
}

// LogZ returns ln Z, which is −Inf if Z = 0. It uses up to the given number of
// threads, or every processor for 0; the digits do not depend on it.
func (p *Plan) LogZ(ctx context.Context, threads int) (float64, error) {
	s, release, err := p.newSolver(ctx, threads)
	if err != nil {
		return 0, err
	}
	defer release()
	return s.collect(ctx)
}

func (s *solver) table(step int32) []float64 {
	return s.tables[s.offset[step]:][:1<<len(s.tree.scope(step))]
}

// collect passes the tables from the leaves to the roots.
func (s *solver) collect(ctx context.Context) (float64, error) {
	s.logZ.Add(s.m.Offset)
	for _, f := range s.m.Factors {
		top := slices.Max(f.Table)
		if top == 0 {
			return math.Inf(-1), nil
		}
		s.logZ.Add(ising.Log(top))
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
		if s.odds != nil {
			n := len(s.odds)
			s.odds = s.odds[:n+len(out)]
			odds = s.odds[n:]
		}
		ext, err := s.sumOut(ctx, out, odds)
		top := ext.top
		if ext.linear {
			top = math.Log(top)
		}
		if err != nil || math.IsInf(top, -1) {
			return top, err
		}
		s.extents[step] = ext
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

// sumOut carries out the bound step: see logRange.
func (s *solver) sumOut(ctx context.Context, out, odds []float64) (extent, error) {
	sum := logRange
	if s.choices != nil {
		s.choices, sum = s.choices[:len(s.choices)+words(len(out))], s.maxRange
	} else if linear, err := chooseDomain(ctx, s.operands, len(out), s.threads); err != nil {
		return extent{}, err
	} else if linear {
		sum = linearRange
	}
	size := chunk
	if len(s.operands) > 64 {
		size = blockSize
	}
	if len(out) <= size {
		return sum(&s.work, s.operands, out, odds, 0, len(out)), nil
	}
	return s.sumInParts(ctx, sum, size, out, odds)
}

type rangeFunc func(work *block, operands []operand, out, odds []float64, lo, hi int) extent

var blocks = sync.Pool{New: func() any { return new(block) }}

func (s *solver) sumInParts(ctx context.Context, sum rangeFunc, size int, out, odds []float64) (extent, error) {
	parts := make([]extent, len(out)/size)
	err := par.For(ctx, s.threads, len(out), size, func(lo, hi int) {
		work := blocks.Get().(*block)
		defer blocks.Put(work)
		parts[lo/size] = sum(work, s.operands, out, odds, lo, hi)
	})
	all := parts[0]
	for _, p := range parts {
		all.top = max(all.top, p.top)
		if p.bottom > 0 && (all.bottom == 0 || p.bottom < all.bottom) {
			all.bottom = p.bottom
		}
	}
	return all, err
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
	top := ising.Log(slices.Max(table))
	for _, w := range table {
		s.logs = append(s.logs, ising.Log(w)-top)
	}
	return s.logs[len(s.logs)-len(table):]
}

// bind makes the operands of a step: the tables of its children, and those that
// the three functions give for its variable, its edges and its factors.
func (s *solver) bind(step int32, field func(int32) []float64, edge, factor func(int) []float64) {
	t, m := s.tree, s.m
	scope := t.scope(step)
	for b, later := range scope {
		s.bit[later] = int32(b)
	}
	s.operands, s.strides = s.operands[:0], s.strides[:0]
	var o *operand
	begin := func(data []float64, ext extent) {
		n := len(s.strides)
		s.strides = append(s.strides, make([]int, len(scope))...)
		s.operands = append(s.operands, operand{data: data, extent: ext, own: 1, strides: s.strides[n:]})
		o = &s.operands[len(s.operands)-1]
	}
	term := func(data []float64, vars []int32) {
		begin(data, extent{})
		for i, v := range vars {
			if stride := 1 << (len(vars) - 1 - i); t.step[v] == step {
				o.own = stride
			} else {
				o.strides[s.bit[t.step[v]]] = stride
			}
		}
	}
	begin(field(t.order[step]), extent{})
	for _, i := range s.terms.At(step) {
		if f := int(i) - len(m.Edges); f >= 0 {
			term(factor(f), m.Factors[f].Vars)
		} else {
			term(edge(int(i)), m.Edges[i][:])
		}
	}
	for c := t.child[step]; c >= 0; c = t.sibling[c] {
		begin(s.table(c), s.extents[c])
		for b, later := range t.scope(c)[1:] {
			o.strides[s.bit[later]] = 2 << b
		}
	}
}
