package loops

import "github.com/planarz/planarz/internal/sys/mem"

// meshOf cuts the 2-core of d into nodes of at most width legs. Its heads are not even yet.
// If sweep is set the nodes are in breadth-first order, which makes all later passes local
// in memory whatever the labels; else they are in the order of the vertices.
func meshOf(d *Drawing, sweep bool, width int) *mesh {
	e := d.embedding
	vertices := len(e.Start) - 1
	m := newMesh(vertices, len(e.Darts)+len(e.Darts)/8)
	m.vertex = mem.Make[int32](vertices)[:0]
	wireOf := mem.Make[int32](len(e.Edges)) // plus 1
	queue, queued := mem.Make[int32](vertices)[:0], mem.Make[bool](vertices)
	var darts []int32
	var legs []leg
	var ahead scout
	for first, next, fetched := int32(0), 0, 0; next < vertices; next++ {
		for ; next == len(queue); first++ {
			if !queued[first] {
				queued[first], queue = true, append(queue, first)
			}
		}
		if sweep && next == fetched {
			fetched = min(next+scoutBatch, len(queue))
			ahead.fetch(d, queue[next:fetched], wireOf, queued)
		}
		v := queue[next]
		darts = d.dartsOf(darts[:0], v)
		for _, dart := range darts {
			if wireOf[dart/2] == 0 {
				wireOf[dart/2] = m.newWire() + 1
				if to := e.Edges[dart/2][1-dart%2]; sweep && !queued[to] {
					queued[to], queue = true, append(queue, to)
				}
			}
		}
		legs = d.legsOf(legs[:0], v, darts)
		for k := range legs {
			legs[k].wire = wireOf[legs[k].wire] - 1
		}
		if len(legs) > 0 {
			m.addChain(legs, width)
		}
		for len(m.vertex) < m.nodes() {
			m.vertex = append(m.vertex, v)
		}
	}
	return m
}

// scoutBatch is how many vertices a scout fetches at a time.
const scoutBatch = 64

// scout brings into the cache what meshOf will read of some vertices. With
// shuffled labels each such read is a miss, and meshOf branches on every one.
// The scout's loops do not, so their misses overlap.
type scout struct {
	found []int32
	sum   int32 // keeps the loads alive
}

func (s *scout) fetch(d *Drawing, vertices, wireOf []int32, queued []bool) {
	e := d.embedding
	mem.Fetch(e.Start, e.Darts, vertices)
	found, sum := s.found[:0], s.sum
	for _, v := range vertices {
		found = d.dartsOf(found, v)
	}
	for k, dart := range found {
		found[k] = e.Edges[dart>>1][1-dart&1]
		sum += wireOf[dart>>1]
	}
	for _, v := range found {
		if queued[v] {
			sum++
		}
	}
	s.found, s.sum = found, sum
}

// wholeMesh is meshOf with one node for each vertex, in the given order, and on several
// threads. It also returns the mates. A wire has the number of its first leg.
func wholeMesh(d *Drawing, order []int32, threads int) (m *mesh, mate []int32) {
	m = &mesh{threads: threads, wires: len(d.embedding.Edges)}
	degrees := mem.Make[int32](len(order) + 1)
	m.inParallel(len(order), func(lo, hi int) {
		var darts []int32
		for k, v := range order[lo:hi] {
			if degrees[lo+k+1] = d.embedding.Start[v+1] - d.embedding.Start[v]; d.core != nil {
				darts = d.dartsOf(darts[:0], v)
				degrees[lo+k+1] = int32(len(darts))
			}
		}
	})
	m.start, m.vertex = degrees[:1], mem.Make[int32](len(order))[:0]
	for k, degree := range degrees[1:] {
		if degree > 0 {
			m.start, m.vertex = append(m.start, m.start[m.nodes()]+degree), append(m.vertex, order[k])
		}
	}
	count := int(m.start[m.nodes()])
	m.wire, m.legs = mem.Make[int32](count), legs{mem.Make[int32](count), mem.Make[uint8](count)}
	m.inParallel(m.nodes(), func(lo, hi int) {
		var darts [widest]int32
		var room [widest]leg
		for node := lo; node < hi; node++ {
			if (node-lo)%scoutBatch == 0 {
				mem.Fetch(d.embedding.Start, d.embedding.Darts, m.vertex[node:min(node+scoutBatch, hi)])
			}
			v, first := m.vertex[node], int(m.start[node])
			for k, l := range d.legsOf(room[:0], v, d.dartsOf(darts[:0], v)) {
				m.wire[first+k], m.weight[first+k], m.flags[first+k] = l.wire, l.weight, l.flags
			}
		}
	})
	mate, m.wires = m.mates(), count
	m.inParallel(count, func(lo, hi int) {
		for l := lo; l < hi; l++ {
			m.wire[l] = min(int32(l), mate[l])
		}
	})
	return m, mate
}

// dartsOf appends the darts of v that lie in the 2-core.
func (d *Drawing) dartsOf(darts []int32, v int32) []int32 {
	for _, dart := range d.embedding.Darts[d.embedding.Start[v]:d.embedding.Start[v+1]] {
		if d.core == nil || d.core[dart/2] {
			darts = append(darts, dart)
		}
	}
	return darts
}

// legsOf appends the legs of a vertex with the given darts. Their wires are the edges.
func (d *Drawing) legsOf(legs []leg, v int32, darts []int32) []leg {
	if int(v) >= d.spins && len(darts) > 0 {
		return d.factorLegs(legs, darts)
	}
	factors := len(d.embedding.Start)-1 > d.spins
	for _, dart := range darts {
		e, isHead := dart>>1, dart&1
		l := leg{e, d.id(e) | -isHead, uint8(isHead) ^ tail} // without a branch, as unit is −1
		if factors && int(d.embedding.Edges[e][0]) >= d.spins {
			l = leg{e, unit, fixed}
		}
		legs = append(legs, l)
	}
	return legs
}

// factorLegs is legsOf for a triple, or the seam of a torus. It is the tail of all its
// legs, so that taking none has the weight 1.
func (d *Drawing) factorLegs(legs []leg, darts []int32) []leg {
	if len(darts) == 3 {
		for _, dart := range darts {
			legs = append(legs, leg{dart / 2, d.id(dart / 2), tail | fixed | opposite})
		}
		return legs
	}
	a, b := d.id(darts[0]/2), d.id(darts[1]/2)
	if int(a) >= d.edges { // a triple with a leg on no loop
		first := a - (a-int32(d.edges))%3
		a, b = 3*first+3-a-b, unit
	}
	return append(legs, leg{darts[0] / 2, a, tail | fixed}, leg{darts[1] / 2, b, tail | fixed})
}
