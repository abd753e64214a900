package jtree

import (
	"context"
	"math"
	"slices"

	"github.com/planarz/planarz/internal/engine"
	"github.com/planarz/planarz/internal/num/ising"
	"github.com/planarz/planarz/internal/sys/mem"
	"github.com/planarz/planarz/internal/sys/par"
)

// levels describes the log-weights of a set of states from the largest one down.
// Nothing cancels in sums of them, so in the cold the small parts keep their digits.
type levels struct {
	hi, lo   float64 // add up to the largest, so that equal ones stay equal; −Inf for no state
	excess   float64 // ln of the sum of the weights over the largest
	depth    float64 // the mean distance below the largest
	variance float64
}

// levelsFloats is the size of levels.
const levelsFloats = 5

// times makes a the levels of all pairs of a state of a and one of b.
func (a *levels) times(b *levels) {
	sum := a.hi + b.hi
	part := sum - a.hi
	a.hi, a.lo = sum, a.lo+b.lo+((a.hi-(sum-part))+(b.hi-part))
	a.excess, a.depth, a.variance = a.excess+b.excess, a.depth+b.depth, a.variance+b.variance
}

// union returns the levels of two disjoint sets together.
func union(a, b *levels) levels {
	if math.IsInf(b.hi, -1) {
		return *a
	} else if math.IsInf(a.hi, -1) {
		return *b
	}
	gap := (a.hi - b.hi) + (a.lo - b.lo)
	if gap < 0 {
		a, b, gap = b, a, -gap
	}
	other, depth := b.excess-gap, b.depth+gap
	odds := math.Exp(-math.Abs(other - a.excess))
	p, q := 1/(1+odds), odds/(1+odds) // of a and b
	if other > a.excess {
		p, q = q, p
	}
	apart := depth - a.depth
	return levels{a.hi, a.lo, max(a.excess, other) + math.Log1p(odds), p*a.depth + q*depth, p*a.variance + q*b.variance + p*q*apart*apart}
}

// Thermo returns the mean and the variance of the energy, and the entropy, of a model
// with Z > 0. The plan must have been made for it.
func (p *Plan) Thermo(ctx context.Context, threads int) (engine.Thermo, error) {
	arena, n := mem.Make[levels](p.arena), len(p.schedule)
	s := &solver{Plan: p, threads: threads, tables: mem.Floats(arena), extents: mem.Make[extent](n), bit: mem.Make[int32](n)}
	table := func(step int32) []levels { return arena[p.offset[step]:][:len(s.table(step))] }
	for step := range int32(n) {
		s.total += float64(len(table(step)))
	}
	var all levels
	var terms []levels
	var inputs [][]levels // the data of each operand
	for _, step := range p.schedule {
		s.logs, terms, inputs = s.logs[:0], terms[:0], inputs[:0]
		s.bind(step, s.logField, s.logEdge, s.logFactor)
		for _, o := range s.operands[:1+len(p.terms.At(step))] {
			for _, x := range o.data {
				terms = append(terms, levels{hi: x})
			}
			inputs = append(inputs, terms[len(terms)-len(o.data):])
		}
		for c := p.tree.child[step]; c >= 0; c = p.tree.sibling[c] {
			inputs = append(inputs, table(c))
		}
		out := table(step)
		err := par.For(ctx, threads, len(out), 8*blockSize, func(lo, hi int) { levelsRange(s.operands, inputs, out, lo, hi) })
		if err == nil {
			err = s.advance(ctx, len(out))
		}
		if err != nil {
			return engine.Thermo{}, err
		}
		if len(p.tree.scope(step)) == 0 {
			all.times(&out[0])
		}
	}
	return p.thermoOf(all), nil
}

// levelsRange is logRange for levels.
func levelsRange(operands []operand, inputs [][]levels, out []levels, lo, hi int) {
	var jump [16]int
	w := make([][2]levels, min(hi-lo, blockSize))
	for first := lo; first < hi; first += len(w) {
		clear(w)
		for k, data := range inputs {
			o := &operands[k]
			i, _ := o.locate(first, &jump)
			for j, bit := range ruler[:len(w)] {
				w[j][0].times(&data[i])
				w[j][1].times(&data[i+o.own])
				i += jump[bit&15]
			}
		}
		for j := range w {
			out[first+j] = union(&w[j][0], &w[j][1])
		}
	}
}

// thermoOf takes the levels of all states, with each term relative to its largest entry.
func (p *Plan) thermoOf(all levels) engine.Thermo {
	var mean par.Accumulator
	for _, x := range []float64{p.m.Offset, all.hi, all.lo, -all.depth} {
		mean.Add(x)
	}
	for _, f := range p.m.Factors {
		mean.Add(ising.Log(slices.Max(f.Table)))
	}
	total, least := 0.0, math.Inf(1)
	for _, terms := range [][]float64{p.m.Fields, p.m.Couplings} {
		for _, x := range terms {
			if x = math.Abs(x); x > 0 {
				mean.Add(x)
				total, least = total+x, min(least, x)
			}
		}
	}
	t := engine.Thermo{Energy: 0 - mean.Value(), Entropy: all.excess + all.depth, SpecificHeat: all.variance}
	// A step rounds the odds by a few ε of the excess and of the gap, which underflow bounds.
	steps := float64(len(p.schedule))
	relative := 16 * engine.Epsilon * (steps + math.Sqrt(steps)*all.excess + min(total, 745))
	t.EnergyError = engine.TermError(p.m) + relative*all.depth
	t.EntropyError, t.SpecificHeatError = relative*t.Entropy, relative*t.SpecificHeat
	if total > 0 {
		t.EntropyError, t.SpecificHeatError = t.EntropyError+0x1p-1000, t.SpecificHeatError+0x1p-1000
	}
	if blur := steps * 0x1p-104 * total; steps*total > 0x1p50*least { // hi and lo may not hold every sum
		t.Blur(blur)
	}
	t.Blur(engine.TableError(p.m))
	return t
}
