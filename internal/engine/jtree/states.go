package jtree

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/planarz/planarz/internal/sys/mem"
	"github.com/planarz/planarz/internal/sys/par"
)

// Ground returns a state of the greatest weight and the logarithm of that, or nil
// and −Inf if Z = 0. The plan must have been made for it.
//
// The first pass takes maxima in place of sums, and keeps one bit for each entry:
// the better state of the step's variable. The second reads them from the roots down.
func (p *Plan) Ground(ctx context.Context, threads int) ([]uint8, float64, error) {
	s, release, err := p.newSolver(ctx, threads)
	if err != nil {
		return nil, 0, err
	}
	defer release()
	s.choices = mem.Make[uint64](int(s.total/64) + len(p.schedule))[:0]
	logWeight, err := s.collect(ctx)
	if err != nil || math.IsInf(logWeight, -1) {
		return nil, logWeight, err
	}
	state, end := make([]uint8, p.m.NumVars), len(s.choices)
	p.descend(state, make([]uint8, len(state)), func(entry, entries int) uint8 {
		end -= words(entries)
		return uint8(s.choices[end+entry/64] >> (entry % 64) & 1)
	})
	return state, logWeight, nil
}

func words(bits int) int { return (bits + 63) / 64 }

// maxRange is logRange with the larger term in place of the sum. It marks in the
// last words of s.choices where state 1 is better.
func (s *solver) maxRange(work *block, operands []operand, out, _ []float64, lo, hi int) extent {
	choices := s.choices[len(s.choices)-words(len(out)):]
	top := math.Inf(-1)
	w := work[:min(hi-lo, blockSize)]
	for first := lo; first < hi; first += len(w) {
		c0, c1 := gather(w, operands, first)
		for at := 0; at < len(w); at += 64 {
			var word uint64
			part := w[at:min(at+64, len(w))]
			dst := out[first+at:][:len(part)]
			for j := range part {
				w0, w1 := part[j][0]+c0, part[j][1]+c1
				best, bit := math.Float64bits(w0), uint64(0) // as integers, they need no branch
				if other := math.Float64bits(w1); w1 > w0 {
					best, bit = other, 1
				}
				word |= bit << (j & 63)
				if dst[j] = math.Float64frombits(best); dst[j] > top {
					top = dst[j]
				}
			}
			choices[(first+at)/64] = word
		}
	}
	return extent{top: top}
}

// Sample fills each of states with an independent draw, for which it takes the numbers
// of random(k). It returns ln Z, and draws nothing if that is −Inf. The plan must have
// been made for it.
func (p *Plan) Sample(ctx context.Context, threads int, states [][]uint8, random func(k int) *rand.Rand) (float64, error) {
	s, release, err := p.newSolver(ctx, threads)
	if err != nil {
		return 0, err
	}
	defer release()
	odds, releaseOdds := mem.Borrow(int(s.total))
	defer releaseOdds()
	s.odds = odds[:0]
	logZ, err := s.collect(ctx)
	if err != nil || math.IsInf(logZ, -1) {
		return logZ, err
	}
	return logZ, par.For(ctx, threads, len(states), 1+chunk/(p.m.NumVars+8), func(lo, hi int) {
		byStep := make([]uint8, p.m.NumVars)
		for k := lo; k < hi; k++ {
			rng, end := random(k), len(s.odds)
			p.descend(states[k], byStep, func(entry, entries int) uint8 {
				end -= entries
				d := s.odds[end+entry]
				likelier := uint8(math.Float64bits(d)>>63 ^ 1)
				if e := math.Abs(d); rng.Float64()*(1+e) < e {
					return likelier ^ 1
				}
				return likelier
			})
		}
	})
}

// descend sets the variables against the order of the schedule, each to what choose
// makes of the entry of its step's table that the earlier ones select. byStep is scratch.
func (p *Plan) descend(state, byStep []uint8, choose func(entry, entries int) uint8) {
	for _, step := range slices.Backward(p.schedule) {
		scope, entry := p.tree.scope(step), 0
		for b, later := range scope {
			entry |= int(byStep[later]) << b
		}
		byStep[step] = choose(entry, 1<<len(scope))
		state[p.tree.order[step]] = byStep[step]
	}
}
