package tjoin

import (
	"context"
	"errors"

	"github.com/planarz/planarz/internal/graph"
	"github.com/planarz/planarz/internal/sys/mem"
)

var errUnproven = errors.New("internal error: the matching fails its proof of optimality")

// packing is a solution of the dual problem. For each x below its radius, a moat stands for
// the set of vertices and moats that have come into it by x. If each such set has an
// odd number of terminals, every T-join leaves it. So if no edge leaves more sets
// than it weighs, no T-join weighs less than the sum of the radii.
type packing struct {
	vertices []berth
	moats    []moat // moat 0 is the outside, of radius 0
}

// berth tells into which moat something has come, and at which radius.
type berth struct {
	moat  int32
	since length
}

type moat struct {
	berth
	radius length
	depth  int32 // more than that of the moat round it
}

// finish takes all blossoms apart, and returns the join and the dual solution.
func (s *solver) finish(ctx context.Context, edges int) (has []bool, dual packing, err error) {
	dual = packing{mem.Make[berth](len(s.nodes)), mem.Make[moat](len(s.regions))}
	var pending []int32
	for id := int32(firstRegion); int(id) < len(s.regions); id++ {
		if dual.moats[id] = (moat{radius: s.regions[id].base, depth: 1}); s.at(s.regions[id].terminal) == id {
			pending = append(pending, id)
		}
	}
	for done := 0; len(pending) > 0; done++ {
		if graph.Ended(ctx, done) {
			return nil, dual, ctx.Err()
		}
		id := pending[len(pending)-1]
		pending = pending[:len(pending)-1]
		for r := &s.regions[id]; r.blossom != nil; {
			b := s.release(r)
			s.pairUp(b.cycle, r.mate)
			for _, p := range b.cycle {
				if m := &dual.moats[p.region]; p.region != id {
					m.berth, m.depth = berth{id, b.radius}, dual.moats[id].depth+1
					pending = append(pending, p.region)
				}
			}
		}
	}
	for v, n := range s.nodes {
		if n.region >= firstRegion {
			dual.vertices[v] = berth{n.region, length{}.minus(n.offset)}
		}
	}
	return s.matchedEdges(edges), dual, ctx.Err()
}

// matchedEdges adds up the trails between the mates.
func (s *solver) matchedEdges(edges int) []bool {
	has, taken := make([]bool, edges), make([]bool, len(s.trails))
	for _, r := range s.regions[firstRegion:] {
		taken[r.mate.trail] = true
	}
	for i := len(taken) - 1; i > 0; i-- {
		if t := s.trails[i]; taken[i] {
			taken[t.a] = !taken[t.a]
			taken[t.b] = !taken[t.b]
			if t.edge != nowhere {
				has[t.edge] = !has[t.edge]
			}
		}
	}
	return has
}

// proves returns errUnproven unless has is a T-join and d shows that none is lighter.
func (d packing) proves(p Problem, weights []length, has []bool) error {
	sound := d.nested() && d.odd(p.Terminal) // or else between may not end
	odd := make([]bool, len(p.Terminal))
	var gap length
	for e, ends := range p.Edges {
		sound = sound && !weights[e].less(d.between(d.vertices[ends[0]], d.vertices[ends[1]]))
		if has[e] {
			gap = gap.plus(weights[e])
			odd[ends[0]] = !odd[ends[0]]
			odd[ends[1]] = !odd[ends[1]]
		}
	}
	for v, terminal := range p.Terminal {
		sound = sound && odd[v] == terminal
	}
	for _, m := range d.moats {
		sound = sound && !gap.less(m.radius)
		gap = gap.minus(m.radius)
	}
	if !sound || gap != (length{}) {
		return errUnproven
	}
	return nil
}

// nested reports whether the moats form a tree, and nothing comes into one beyond its radius.
func (d packing) nested() bool {
	ok := [firstRegion]moat(d.moats) == [firstRegion]moat{}
	for _, b := range d.vertices {
		ok = ok && !d.moats[b.moat].radius.less(b.since)
	}
	for _, m := range d.moats[firstRegion:] {
		ok = ok && !d.moats[m.moat].radius.less(m.since) && d.moats[m.moat].depth < m.depth
	}
	return ok
}

// odd reports whether every set has an odd number of terminals: each moat starts
// with its only one, and other moats come into it two at a time.
func (d packing) odd(terminal []bool) bool {
	ok, own := true, make([]int32, len(d.moats))
	for v, b := range d.vertices[:len(terminal)] {
		if terminal[v] {
			ok = ok && b.since == length{}
			own[b.moat]++
		}
	}
	single := map[berth]bool{}
	for id := firstRegion; id < len(d.moats); id++ {
		ok = ok && own[id] == 1
		if b := d.moats[id].berth; single[b] {
			delete(single, b)
		} else if b.moat != 0 {
			single[b] = true
		}
	}
	return ok && len(single) == 0
}

// between measures the sets that hold one of two vertices and not the other.
func (d packing) between(a, b berth) (sum length) {
	for a.moat != b.moat {
		if d.moats[a.moat].depth < d.moats[b.moat].depth {
			a, b = b, a
		}
		m := &d.moats[a.moat]
		sum, a = sum.plus(m.radius).minus(a.since), m.berth
	}
	if a.since.less(b.since) {
		a, b = b, a
	}
	return sum.plus(a.since).minus(b.since)
}
