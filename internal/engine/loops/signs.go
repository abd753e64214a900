package loops

import (
	"slices"

	"github.com/planarz/planarz/internal/graph"
	"github.com/planarz/planarz/internal/sys/mem"
)

// signed gives m even heads and Kasteleyn's signs, and returns it.
func (m *mesh) signed() *mesh {
	m.kasteleyn(m.evenHeads())
	return m
}

// evenHeads turns wires of a spanning forest round, from the leaves up, until
// only roots have an odd number of heads. Those get a stub. It returns the mates.
func (m *mesh) evenHeads() (mate []int32) {
	mate = m.mates()
	g := m.graph(mate)
	degree, toward := m.forest(g, mate)
	for first := range int32(m.nodes()) {
		for v := first; v <= first && degree[v] == 1; {
			a, b := toward[v], mate[toward[v]]
			if m.oddHeads(v) {
				m.flags[a], m.flags[b] = m.flags[b], m.flags[a]
				m.weight[a], m.weight[b] = m.weight[b], m.weight[a]
			}
			degree[v], v = 0, g.Items[a]
			degree[v]--
			toward[v] ^= b
		}
	}
	var odd []int32
	for v := range int32(m.nodes()) {
		if m.oddHeads(v) {
			odd = append(odd, v)
		}
	}
	if odd == nil {
		return mate
	}
	return m.addStubs(odd, mate)
}

// addStubs gives a last leg to each of some nodes, which are in order, and returns the new
// mates. It moves only the legs after the first of them, which in a connected mesh is late.
func (m *mesh) addStubs(nodes, mate []int32) []int32 {
	first, last := m.start[nodes[0]], int32(m.nodes())
	old := mesh{wire: slices.Clone(m.wire[first:]), legs: legs{slices.Clone(m.weight[first:]), slices.Clone(m.flags[first:])}}
	oldMate, moved := slices.Clone(mate[first:]), make([]int32, 0, len(old.wire))
	m.wire, m.weight, m.flags, mate = m.wire[:first], m.weight[:first], m.flags[:first], mate[:first]
	for v := nodes[0]; v < last; v++ {
		for l := len(moved); l < int(m.start[v+1]-first); l++ {
			moved, mate = append(moved, int32(len(m.wire))), append(mate, 0)
			m.addLeg(old.wire[l], old.weight[l], old.flags[l])
		}
		if len(nodes) > 0 && nodes[0] == v {
			nodes, mate = nodes[1:], append(mate, int32(len(m.wire)))
			m.addLeg(m.newWire(), unit, 0)
		}
		m.start[v+1] = int32(len(m.wire))
	}
	for l, other := range oldMate {
		if other >= first {
			other = moved[other-first]
		}
		mate[moved[l]], mate[other] = other, moved[l]
	}
	return mate
}

// forest spans the wires that can be turned. It returns each node's number of legs in
// the forest and their exclusive or, which at a leaf is the one leg. Unlike a search,
// it passes through memory in order.
func (m *mesh) forest(g graph.Adjacency, mate []int32) (degree []uint8, toward []int32) {
	degree, toward = mem.Make[uint8](m.nodes()), mem.Make[int32](m.nodes())
	sets := graph.NewSets(m.nodes())
	for v := range int32(m.nodes()) {
		for l := m.start[v]; l < m.start[v+1]; l++ {
			if u := g.Items[l]; u < v && m.flags[l]&fixed == 0 && sets.Join(u, v) {
				degree[u]++
				degree[v]++
				toward[u] ^= mate[l]
				toward[v] ^= l
			}
		}
	}
	return degree, toward
}

func (m *mesh) oddHeads(v int32) bool {
	var parity uint8
	for _, f := range m.flags[m.start[v]:m.start[v+1]] {
		parity ^= ^f
	}
	return parity&tail != 0
}

// corners returns, for the corner after each leg, the leg at which the next corner of its face starts.
func (m *mesh) corners(mate []int32) []int32 {
	next := mem.Make[int32](len(mate))
	copy(next, mate[min(1, len(mate)):])
	for v, end := range m.start[1:] {
		next[end-1] = mate[m.start[v]]
	}
	return next
}

// kasteleyn sets the signs. The entry between a leg and the next one of its
// node is an edge of the medial graph, and is positive but from the last leg to
// the first. Every face but one in each component needs an odd number of
// positive corners. A tail's sign changes the faces on both its sides, so they
// are put right from the leaves of a spanning tree of the faces up.
func (m *mesh) kasteleyn(mate []int32) {
	next, last := m.corners(mate), mem.Make[bool](len(mate))
	for _, end := range m.start[1:] {
		last[end-1] = true
	}
	type face struct {
		leg, parent int32 // leg's wire parts the face from its parent
		odd         bool
	}
	faces := mem.Make[face](m.wires - m.nodes() + 2)[:0]
	seen := mem.Make[bool](len(mate))
	visit := func(leg, parent int32) {
		f := face{leg: leg, parent: parent}
		for l := leg; !seen[l]; l = next[l] {
			seen[l], f.odd = true, f.odd == last[l]
		}
		faces = append(faces, f)
	}
	for first, k := int32(0), 0; int(first) < len(mate); first++ {
		if !seen[first] {
			visit(first, -1)
		}
		for ; k < len(faces); k++ {
			for l, again := faces[k].leg, true; again; l, again = next[l], next[l] != faces[k].leg {
				if !seen[mate[l]] {
					visit(mate[l], int32(k))
				}
			}
		}
	}
	for k := len(faces) - 1; k >= 0; k-- {
		if f := faces[k]; !f.odd && f.parent >= 0 {
			if m.flags[f.leg]&tail == 0 {
				f.leg = mate[f.leg]
			}
			m.flags[f.leg] ^= negative
			faces[f.parent].odd = !faces[f.parent].odd
		}
	}
}

// termSign returns the sign in the Pfaffian of one even subgraph: the one whose
// wires taken marks, or the empty one if taken is nil. It is the parity of the
// order in which the nodes supply the variables, times the tails' signs.
func (m *mesh) termSign(taken []bool) int {
	order := mem.Make[int32](m.wires)[:0]
	sign := 1
	for l, w := range m.wire {
		if (m.flags[l]&tail != 0) == (taken != nil && taken[w]) {
			order = append(order, w)
			if m.flags[l]&negative != 0 {
				sign = -sign
			}
		}
	}
	if graph.Odd(order) {
		sign = -sign
	}
	return sign
}
