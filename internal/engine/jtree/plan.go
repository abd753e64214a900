// Package jtree computes ln Z, marginals and states of any binary model exactly,
// by summing out one variable after another along a junction tree.
//
// Time and memory grow as 2^width, so the work has two phases. Analyze chooses
// an elimination order and prices it without allocating a table; the Plan that
// it returns does the arithmetic. Each table is scaled by its largest entry,
// and holds logarithms wherever a product could underflow, so no coupling is too
// strong and no entry too small.
package jtree

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/planarz/planarz/internal/graph"
	"github.com/planarz/planarz/internal/sys/mem"
	"github.com/planarz/planarz/model"
)

// The price of a step on one core of a recent processor.
const (
	secondsPerStep  = 200e-9
	secondsPerEntry = 2.5e-9
	secondsPerByte  = 0.15e-9 // touching fresh memory
	coldFactor      = 3       // logarithms, against plain numbers
	marginalsFactor = 6       // both passes, against the first alone
	groundFactor    = 2       // maxima, at any temperature
	samplesFactor   = 3       // the first pass with its odds
)

// Limits says what a plan is for and what it may cost.
type Limits struct {
	Bytes     int64   // memory for tables; 0 means half of the machine's
	Seconds   float64 // estimated time on one core; 0 means any
	Marginals bool    // plan for Marginals as well as LogZ
	Thermo    bool    // plan for Thermo instead; the seconds are still those of LogZ
	Ground    bool    // plan for Ground instead
	Samples   bool    // plan for Sample instead; the seconds leave out the draws
	Runs      int     // how often the plan will be used, if more than once; it lengthens the search
}

// Cost is the price of an elimination order. It is counted, not measured.
type Cost struct {
	Width   int     // the largest table has 2^Width entries
	Bytes   float64 // peak memory of the tables
	Seconds float64 // estimated time on one core
}

// TooWideError reports that no order was found within the limits.
type TooWideError struct {
	Cost        // of the best order found
	Rough  bool // Cost is extrapolated: the search stopped early
	Limits Limits
}

func (e *TooWideError) Error() string {
	width := fmt.Sprint(e.Width)
	if e.Rough {
		width = "about " + width
	}
	if e.Bytes <= float64(e.Limits.Bytes) {
		return fmt.Sprintf("the junction tree has width %s and would need %s of memory and about %.2g s; the limit is %.2g s",
			width, mem.Format(int64(e.Bytes)), e.Seconds, e.Limits.Seconds)
	}
	need := fmt.Sprintf("2^%d bytes", e.Width+4)
	if e.Bytes < 1<<50 {
		need = mem.Format(int64(e.Bytes))
	}
	return fmt.Sprintf("the junction tree has width %s and would need %s of memory; the limit is %s",
		width, need, mem.Format(e.Limits.Bytes))
}

// Is matches mem.ErrLimit if it is memory, not time, that is lacking.
func (e *TooWideError) Is(target error) bool {
	return target == mem.ErrLimit && e.Bytes > float64(e.Limits.Bytes)
}

// roughly is the error for a model on which the search gave up.
func roughly(width int, lim Limits) error {
	entries := math.Ldexp(1, min(width, 1000))
	return &TooWideError{Cost{width, 16 * entries, entries * secondsPerEntry}, true, lim}
}

// maxWidth returns a width above which no order can meet the limits.
func (l Limits) maxWidth() int {
	entries := float64(l.Bytes) / 8
	if l.Seconds > 0 {
		entries = min(entries, l.Seconds/secondsPerEntry)
	}
	return min(int(math.Log2(max(entries, 1))), maxBits-1)
}

// Plan is an elimination order for one model, with the layout of its tables.
type Plan struct {
	Cost
	m         *model.Model // without its barren factors, if it is for LogZ alone
	marginals bool
	tree      *tree
	terms     graph.Lists[int32] // by step: edge e as e, factor f as len(m.Edges)+f
	schedule  []int32            // the steps, children first
	offset    []int              // of each step's table in the arena
	arena     int
}

// Analyze plans the exact solution of m, which must be valid. Only its couplings
// may change while the plan is in use, and only in a plan for marginals. If every order that it finds exceeds the
// limits, the error is a *TooWideError. Run reduce.Simplify first where tables
// have zeros: forced values cut the width.
func Analyze(ctx context.Context, m *model.Model, lim Limits) (*Plan, error) {
	if lim.Bytes <= 0 {
		lim.Bytes = mem.Limit() / 2
	}
	lim.Bytes = min(lim.Bytes, math.MaxInt)
	if l := m.Lattice; l != nil {
		width := min(l.Rows, l.Cols)
		if l.Periodic {
			width = 2*width - 1
		}
		if width > max(lim.maxWidth(), 1) {
			return nil, roughly(width, lim)
		}
	}
	if !lim.Marginals && !lim.Thermo && !lim.Ground && !lim.Samples {
		m = withoutBarren(m)
	}
	g, err := interactionGraph(m)
	if err != nil {
		return nil, err
	}
	order, err := findOrder(ctx, g, lim)
	if err != nil {
		return nil, err
	}
	p := &Plan{m: m, marginals: lim.Marginals}
	if p.tree, err = eliminate(ctx, g, order); err != nil {
		return nil, err
	}
	if p.layOut(lim); lim.Thermo {
		p.Bytes *= levelsFloats
	}
	if p.Bytes > float64(lim.Bytes) || lim.Seconds > 0 && p.Seconds > lim.Seconds {
		return nil, &TooWideError{Cost: p.Cost, Limits: lim}
	}
	p.assignTerms()
	return p, nil
}

// layOut places every table in one arena and prices the plan. In a postorder
// the tables that wait for their parents form a stack. Two stacks, for even and
// odd depths, grow from the ends of the arena, so a step reads the top of one
// and writes the top of the other, and nothing is ever moved.
func (p *Plan) layOut(lim Limits) {
	t := p.tree
	p.schedule = t.postorder()
	odd := make([]bool, len(t.order))
	for s := len(odd) - 1; s >= 0; s-- {
		if scope := t.scope(int32(s)); len(scope) > 0 {
			odd[s] = !odd[scope[0]]
		}
	}
	p.offset = make([]int, len(odd))
	var low, high, peak, entries float64
	for _, s := range p.schedule {
		size := t.size(s)
		own, other := &low, &high
		p.offset[s] = int(low)
		if odd[s] {
			own, other = other, own
			p.offset[s] = -int(high + size)
		}
		*own += size
		peak = max(peak, low+high)
		entries += size
		for c := t.child[s]; c >= 0; c = t.sibling[c] {
			*other -= t.size(c)
		}
		if len(t.scope(s)) == 0 {
			*own -= size
		}
	}
	p.arena = int(peak)
	for s, o := range p.offset {
		if o < 0 {
			p.offset[s] += p.arena
		}
	}
	p.Cost = Cost{Width: t.width, Bytes: 8 * peak, Seconds: t.seconds}
	factor := 1.0
	if p.cold() {
		factor = coldFactor
	}
	switch {
	case lim.Marginals:
		p.Bytes += 8 * entries
		factor = marginalsFactor + factor - 1
	case lim.Samples:
		p.Bytes += 8 * entries
		factor = samplesFactor + factor - 1
	case lim.Ground:
		p.Bytes += entries/8 + 8*float64(len(odd))
		factor = groundFactor
	}
	p.Seconds += (factor - 1) * entries * secondsPerEntry
	p.Seconds += p.Bytes * secondsPerByte
}

// cold guesses whether the widest tables will need logarithms. Turning over one
// variable of a scope changes an entry by about the span of its terms.
func (p *Plan) cold() bool {
	span := 0.0
	for _, j := range p.m.Couplings {
		span += 2 * math.Abs(j)
	}
	for _, f := range p.m.Factors {
		bottom := math.Inf(1)
		for _, w := range f.Table {
			if w > 0 {
				bottom = min(bottom, w)
			}
		}
		span += math.Log(max(slices.Max(f.Table)/bottom, 1))
	}
	return span*float64(p.Width) > maxSpread*float64(p.m.NumVars)
}

// assignTerms gives each edge and factor to the step of its first variable.
func (p *Plan) assignTerms() {
	step := p.tree.step
	p.terms = graph.Group(len(step), func(b *graph.Builder[int32]) {
		for e, uv := range p.m.Edges {
			b.Add(min(step[uv[0]], step[uv[1]]), int32(e))
		}
		for f, factor := range p.m.Factors {
			if len(factor.Vars) == 0 {
				continue
			}
			first := step[factor.Vars[0]]
			for _, v := range factor.Vars {
				first = min(first, step[v])
			}
			b.Add(first, int32(len(p.m.Edges)+f))
		}
	})
}
