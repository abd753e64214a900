package search

import (
	"context"
	"slices"

	"github.com/planarz/planarz/internal/engine"
	"github.com/planarz/planarz/internal/graph"
	"github.com/planarz/planarz/model"
)

// mostParents is the number of recent states that shape the blocks.
const mostParents = 8

// recombine gives w the best choice of flips of blocks: connected sets of variables that
// turn over as one between w and each of the parents (Houdayer and Martin). If the graph of
// the blocks is too wide it does nothing, and takes fewer parents from then on.
func (s *searcher) recombine(ctx context.Context, w *walker, parents [][]uint8) error {
	if parents = parents[max(0, len(parents)-s.parents):]; len(parents) == 0 {
		return nil
	}
	block, count := s.blocks(w.state, parents)
	flips, wide, err := s.optimise(ctx, s.blockModel(w.state, block, count))
	if wide {
		s.parents = len(parents) - 1
	}
	if flips != nil {
		for v, b := range block {
			if flips[b] == 1 {
				w.flip(int32(v))
			}
		}
	}
	return err
}

// blocks returns the block of each variable, and their number.
func (l *landscape) blocks(state []uint8, parents [][]uint8) (block []int32, count int) {
	pattern := make([]uint8, len(state))
	for k, parent := range parents {
		for v, x := range parent {
			pattern[v] |= (x ^ state[v]) << k
		}
	}
	sets := graph.NewSets(len(state))
	join := func(vars []int32) {
		for i, v := range vars {
			if k := slices.IndexFunc(vars[:i], func(u int32) bool { return pattern[u] == pattern[v] }); k >= 0 {
				sets.Join(vars[k], v)
			}
		}
	}
	for e := range l.m.Edges {
		join(l.m.Edges[e][:])
	}
	for _, f := range l.m.Factors {
		join(f.Vars)
	}
	return sets, sets.Number()
}

// blockModel returns, but for a constant, the model whose state 1 flips a block of state.
func (l *landscape) blockModel(state []uint8, block []int32, count int) *model.Model {
	m := &model.Model{NumVars: count, Fields: make([]float64, count)}
	flipped := func(v int32) float64 { return float64(1 - 2*int(state[v])) }
	for v, h := range l.m.Fields {
		m.Fields[block[v]] += h * flipped(int32(v))
	}
	for e, ends := range l.m.Edges {
		if u, v := ends[0], ends[1]; block[u] != block[v] {
			m.Edges = append(m.Edges, [2]int32{block[u], block[v]})
			m.Couplings = append(m.Couplings, l.m.Couplings[e]*flipped(u)*flipped(v))
		}
	}
	for _, f := range l.m.Factors {
		var vars []int32
		entries := []int{engine.Entry(f.Vars, state)}
		for _, v := range f.Vars {
			if slices.Contains(vars, block[v]) {
				continue
			}
			mask := 0
			for _, u := range f.Vars {
				if mask <<= 1; block[u] == block[v] {
					mask |= 1
				}
			}
			vars = slices.Insert(vars, 0, block[v])
			for _, x := range entries {
				entries = append(entries, x^mask)
			}
		}
		table := make([]float64, len(entries))
		for y, x := range entries {
			table[y] = f.Table[x]
		}
		m.Factors = append(m.Factors, model.Factor{Vars: vars, Table: table})
	}
	return m
}
