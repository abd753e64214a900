package dissect

import (
	"context"

	"github.com/planarz/planarz/internal/graph"
	"github.com/planarz/planarz/internal/sys/mem"
	"github.com/planarz/planarz/internal/sys/par"
)

// With shuffled labels nearly every access to a graph misses the cache. So the
// loops here avoid branching on what they have just loaded, and the misses overlap.

// components lists the vertices of g, but those in omit, one connected component
// after another, and returns where each component ends. Each is searched breadth
// first from a vertex on its rim, so that neighbours get near numbers whatever
// their labels were.
func components(ctx context.Context, g graph.Adjacency, omit []int32) (order, ends []int32, err error) {
	const swept, listed = 1, 2
	s := sweeper{Adjacency: g, order: mem.Make[int32](g.Len() + 1)[:0], mark: mem.Make[uint8](g.Len())}
	for _, v := range omit {
		s.mark[v] = listed
	}
	for v := range int32(g.Len()) {
		if s.mark[v] == listed {
			continue
		}
		first := len(s.order)
		s.sweep(ctx, v, swept)
		rim := s.order[len(s.order)-1]
		s.order = s.order[:first]
		s.sweep(ctx, rim, listed)
		if err := ctx.Err(); err != nil {
			return nil, nil, err
		}
		ends = append(ends, int32(len(s.order)))
	}
	return s.order, ends, ctx.Err()
}

// sweeper searches a graph breadth first.
type sweeper struct {
	graph.Adjacency
	order []int32 // with room for one more than all the vertices
	mark  []uint8
	found []int32

	touched uint8 // sums loads whose purpose is to fill the cache
}

// sweep appends to order the vertices marked below stamp that root leads to, and
// marks them with it. It gives up when ctx ends.
func (s *sweeper) sweep(ctx context.Context, root int32, stamp uint8) {
	next := len(s.order)
	s.order = append(s.order, root)
	s.mark[root] = stamp
	for batches := 1; next < len(s.order) && (batches%1024 != 0 || ctx.Err() == nil); batches++ {
		batch := s.order[next:min(next+128, len(s.order))]
		mem.Fetch(s.Start, s.Items, batch)
		next += len(batch)
		found := s.found[:0]
		for _, v := range batch {
			for i := s.Start[v]; i < s.Start[v+1]; i++ { // too short for a call to copy
				found = append(found, s.Items[i])
			}
		}
		for _, u := range found {
			s.touched += s.mark[u]
		}
		order, n := s.order[:cap(s.order)], len(s.order)
		for _, u := range found {
			mark := s.mark[u]
			order[n], s.mark[u] = u, max(mark, stamp)
			if mark < stamp {
				n++
			}
		}
		s.order, s.found = order[:n], found
	}
}

// relabel returns the subgraph of g on the vertices in order, numbered by their
// places there, with repeated edges merged.
func relabel(ctx context.Context, g graph.Adjacency, order []int32, threads int) (*weighted, error) {
	n := len(order)
	h := &weighted{start: mem.Make[int32](n + 1), arcs: mem.Make[arc](len(g.Items)), weight: graph.Fill(mem.Make[int32](n), 1), total: n}
	place := graph.Fill(mem.Make[int32](g.Len()), -1)
	for i, v := range order {
		place[v] = int32(i)
		h.start[i+1] = h.start[i] + g.Start[v+1] - g.Start[v]
	}
	const chunk = 1024
	err := par.For(ctx, threads, n, chunk, func(lo, hi int) {
		mem.Fetch(g.Start, g.Items, order[lo:hi])
		for i, v := range order[lo:hi] {
			row := h.from(int32(lo + i))
			for j, u := range g.At(v) {
				row[j].to = u
			}
		}
		arcs := h.arcs[h.start[lo]:h.start[hi]]
		for i, a := range arcs {
			arcs[i] = arc{place[a.to], 1}
		}
	})
	if err != nil {
		return nil, err
	}
	h.simplify(place)
	return h, ctx.Err()
}

// simplify merges repeated arcs, and drops loops and arcs to negative vertices.
// It overwrites slot, which must have an element for each vertex.
func (g *weighted) simplify(slot []int32) {
	graph.Fill(slot, -1)
	var m, lo int32
	for v := range int32(g.len()) {
		first, hi := m, g.start[v+1]
		for _, a := range g.arcs[lo:hi] {
			switch {
			case a.to < 0 || a.to == v:
			case slot[a.to] >= first:
				g.arcs[slot[a.to]].weight += a.weight
			default:
				slot[a.to], g.arcs[m] = m, a
				m++
			}
		}
		lo, g.start[v+1] = hi, m
	}
	g.arcs = g.arcs[:m]
}
