package cvm

import (
	"context"
	"math"
	"slices"

	"github.com/planarz/planarz/internal/num/ising"
	"github.com/planarz/planarz/internal/sys/mem"
	"github.com/planarz/planarz/model"
)

// maxVars is the size of the largest region.
const maxVars = 16

// outer is an outer region's tables.
type outer struct {
	energy []float64 // logarithm of the product of its terms of the model
	tilted []float64 // energy with the tangents of its inner regions
	belief []float64 // not normalised
	links  []link
}

// inner is an inner region's place in the solver's vectors.
type inner struct {
	count float64
	at    int // of its entries among the log beliefs
	size  int
	links []link
}

// link joins an outer region to an inner one.
type link struct {
	outer *outer
	index []uint16 // the inner region's state for each of the outer's
	at    int      // of its entries among the multipliers
}

// projections shares the index tables of links, by the positions of the inner
// variables in the outer region and the size of that.
type projections map[string][]uint16

func (p projections) of(part, whole []int32) []uint16 {
	key := make([]byte, 0, maxVars+1)
	for _, v := range part {
		key = append(key, byte(slices.Index(whole, v)))
	}
	key = append(key, byte(len(whole)))
	index, ok := p[string(key)]
	if !ok {
		index = make([]uint16, 1<<len(whole))
		for state := range index {
			for bit, position := range key[:len(part)] {
				index[state] |= uint16(state>>position&1) << bit
			}
		}
		p[string(key)] = index
	}
	return index
}

// newSolver lays out the tables and shares each term of m among the outer
// regions that contain it.
func newSolver(ctx context.Context, m *model.Model, g *regionGraph, maxBytes int64) (*solver, error) {
	var entries int64
	for _, r := range g.regions {
		entries += int64(3+len(r.parents)*(2*innerDepth+outerDepth+6)) << len(r.vars)
	}
	if 8*entries > maxBytes {
		return nil, &mem.LimitError{What: "the cluster variation method", Need: 8 * entries, Limit: maxBytes}
	}
	s := &solver{offset: m.Offset, outers: make([]outer, g.outer)}
	for a, r := range g.regions[:g.outer] {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		n := 1 << len(r.vars)
		s.outers[a] = outer{energy: make([]float64, n), tilted: make([]float64, n), belief: make([]float64, n)}
	}
	shared := projections{}
	for _, r := range g.regions[g.outer:] {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		b := inner{count: float64(r.count), at: s.beliefs, size: 1 << len(r.vars)}
		s.beliefs += b.size
		for _, a := range r.parents {
			l := link{&s.outers[a], shared.of(r.vars, g.regions[a].vars), s.multipliers}
			s.multipliers += b.size
			b.links, l.outer.links = append(b.links, l), append(l.outer.links, l)
		}
		s.inners = append(s.inners, b)
	}
	share := func(vars []int32, logs ...float64) {
		if ctx.Err() != nil {
			return
		}
		vars = slices.Clone(vars)
		slices.Reverse(vars) // a model's table has its first variable in the highest bit
		holders := slices.DeleteFunc(g.supersets(vars), func(r int32) bool { return int(r) >= g.outer })
		for _, a := range holders {
			for state, i := range shared.of(vars, g.regions[a].vars) {
				s.outers[a].energy[state] += logs[i] / float64(len(holders))
			}
		}
	}
	for v, h := range m.Fields {
		share([]int32{int32(v)}, -h, h)
	}
	for e, j := range m.Couplings {
		share(m.Edges[e][:], j, -j, -j, j)
	}
	for _, f := range m.Factors {
		logs := make([]float64, len(f.Table))
		for i, w := range f.Table {
			logs[i] = ising.Log(w)
		}
		if len(f.Vars) == 0 {
			s.offset += logs[0]
		} else {
			share(f.Vars, logs...)
		}
	}
	return s, ctx.Err()
}

// impossible reports whether some region has no state of positive weight.
func (s *solver) impossible() bool {
	return math.IsInf(s.offset, -1) ||
		slices.ContainsFunc(s.outers, func(a outer) bool { return math.IsInf(slices.Max(a.energy), -1) })
}
