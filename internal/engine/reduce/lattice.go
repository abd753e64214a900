package reduce

import (
	"cmp"
	"slices"

	"github.com/planarz/planarz/internal/sys/mem"
	"github.com/planarz/planarz/internal/sys/par"
	"github.com/planarz/planarz/model"
)

// adoptLattice declares a Lattice if the edges are those of a grid or torus, numbered
// row by row or, unless it is small, in any way, with both sides at least 3 and no
// coupling zero. Files list such edges in any order, and the solvers are faster on
// a declared one.
func (r *reducer) adoptLattice() {
	m := &r.m
	if m.Lattice != nil || len(m.Factors) > 0 || slices.Contains(m.Couplings, 0) {
		return
	}
	var names []int32
	l, ok := findLattice(m, func(l model.Lattice) bool { return l.NumEdges() == len(m.Edges) })
	if !ok {
		if l, names = r.guessLattice(); names == nil {
			return
		}
	}
	edges, couplings := r.layOn(l, names)
	if couplings == nil {
		return
	}
	m.Edges, m.Couplings, m.Fields, m.Lattice = edges, couplings, Permuted(m.Fields, names), &l
	for v, name := range r.index {
		if name >= 0 {
			r.index[v] = Renamed(names, name)
		}
	}
	if r.index == nil {
		r.index = names
	}
}

// layOn returns the edges of l, which has as many as the model, and the couplings in
// that order. It returns nil unless the renamed edges are just those.
func (r *reducer) layOn(l model.Lattice, names []int32) (edges [][2]int32, couplings []float64) {
	m := &r.m
	places := mem.Make[int32](len(m.Edges))
	const chunk = 1024
	r.err = par.For(r.ctx, r.threads, len(places), chunk, func(lo, hi int) {
		var batch [chunk][2]int32 // short loops let the cache misses overlap
		for i, e := range m.Edges[lo:hi] {
			batch[i] = [2]int32{Renamed(names, e[0]), Renamed(names, e[1])}
		}
		for i, e := range batch[:hi-lo] {
			places[lo+i] = int32(placeIn(l, e))
		}
	})
	distinct := true
	r.err = cmp.Or(r.err, par.Do(r.ctx, r.threads, func() { edges = l.Edges() }, func() {
		taken := make([]uint64, len(places)/64+1)
		for _, at := range places {
			if distinct = at >= 0 && taken[at>>6]>>(at&63)&1 == 0; !distinct {
				return
			}
			taken[at>>6] |= 1 << (at & 63)
		}
	}))
	if r.err != nil || !distinct {
		return nil, nil
	}
	couplings = mem.Make[float64](len(places))
	if r.err = par.For(r.ctx, r.threads, len(places), 32*chunk, func(lo, hi int) {
		for e, at := range places[lo:hi] {
			couplings[at] = m.Couplings[lo+e]
		}
	}); r.err != nil {
		return nil, nil
	}
	return edges, couplings
}

// findLattice returns a wanted grid or torus, with both sides at least 3, on which
// all the edges of m lie.
func findLattice(m *model.Model, wanted func(model.Lattice) bool) (l model.Lattice, ok bool) {
	var gaps []int // between the ends of an edge: some of 1, cols−1, cols and n−cols
	for _, e := range m.Edges {
		if gap := int(max(e[0], e[1]) - min(e[0], e[1])); !slices.Contains(gaps, gap) {
			if gaps = append(gaps, gap); len(gaps) > 4 {
				return l, false
			}
		}
	}
	for _, cols := range gaps {
		for _, periodic := range [2]bool{false, true} {
			l = model.Lattice{Rows: m.NumVars / cols, Cols: cols, Periodic: periodic}
			if min(l.Rows, cols) >= 3 && l.Rows*cols == m.NumVars && wanted(l) &&
				!slices.ContainsFunc(m.Edges, func(e [2]int32) bool { return placeIn(l, e) < 0 }) {
				return l, true
			}
		}
	}
	return l, false
}

// FillTorus returns m as a declared torus with the coupling 0 on the edges that
// it lacks, and the index there of each edge of m. It returns nil unless m has no
// Factors and its edges, none repeated, lie on a torus numbered row by row or form a
// whole one, as a component may. Only in the first case do the variables keep their names.
func FillTorus(m *model.Model) (*model.Model, []int32) {
	if len(m.Factors) > 0 || m.Lattice != nil {
		return nil, nil
	}
	var names []int32
	l, ok := findLattice(m, func(l model.Lattice) bool { return l.Periodic })
	if !ok {
		if l, names = guessTorus(m); names == nil {
			return nil, nil
		}
	}
	torus := &model.Model{NumVars: m.NumVars, Offset: m.Offset, Fields: Permuted(m.Fields, names),
		Edges: l.Edges(), Couplings: mem.Make[float64](l.NumEdges()), Lattice: &l}
	place, taken := mem.Make[int32](len(m.Edges)), make([]bool, l.NumEdges())
	for i, e := range m.Edges {
		at := placeIn(l, [2]int32{Renamed(names, e[0]), Renamed(names, e[1])})
		if at < 0 || taken[at] {
			return nil, nil
		}
		place[i], taken[at], torus.Couplings[at] = int32(at), true, m.Couplings[i]
	}
	return torus, place
}

// placeIn returns the index of an edge in l.Edges(), or −1.
func placeIn(l model.Lattice, e [2]int32) int {
	u, v := int(min(e[0], e[1])), int(max(e[0], e[1]))
	n := l.Rows * l.Cols
	open := 2*n - l.Rows - l.Cols
	switch {
	case v == u+l.Cols:
		return n - l.Rows + u
	case v == u+1 && v%l.Cols != 0:
		return u - v/l.Cols
	case l.Periodic && v == u+l.Cols-1 && u%l.Cols == 0:
		return open + u/l.Cols
	case l.Periodic && v == u+n-l.Cols:
		return open + l.Rows + u
	}
	return -1
}
