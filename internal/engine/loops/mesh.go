package loops

import (
	"errors"
	"math"

	"github.com/planarz/planarz/internal/graph"
	"github.com/planarz/planarz/internal/sys/mem"
)

// mesh is a drawing whose nodes have few legs. Each wire is a variable of the
// matrix. It has a head and a tail, unless it is a stub: a head alone, which
// makes its node's count of heads even.
type mesh struct {
	start []int32 // node v has the legs [start[v], start[v+1]), in cyclic order
	wire  []int32
	legs
	wires  int
	vertex []int32 // of the drawing, that each node is a part of; not kept by reorder
}

// maxLegCount is the most legs that int32 can number.
const maxLegCount = math.MaxInt32

var errTooLarge = errors.New("the graph is too large: the limit is about 500 million spins on a grid, and 300 million edges otherwise")

// legs says, for each leg, what its factor w is.
type legs struct {
	weight []int32 // the index of a weight, or one of the constants below
	flags  []uint8
}

// Weights that are not the caller's.
const (
	unit       = -1 - iota
	seamRow    // −1 in the odd variants of a torus, else 1
	seamColumn // −1 in the variants 2 and 3, else 1
	_          // their product, on a wire that both seams cross
)

// Flags of a leg.
const (
	tail     = 1 << iota
	negative // Kasteleyn's sign
	fixed    // the wire cannot be turned round
	opposite // the leg of a triple: its weight is that of the other two together
	outer    // the wire leads to another group of nodes; see Pairs
)

func newMesh(nodes, legCount int) *mesh {
	return &mesh{
		start: mem.Make[int32](nodes + 1)[:1],
		wire:  mem.Make[int32](legCount)[:0],
		legs:  legs{mem.Make[int32](legCount)[:0], mem.Make[uint8](legCount)[:0]},
	}
}

func (m *mesh) nodes() int { return len(m.start) - 1 }

func (m *mesh) addLeg(wire, weight int32, flags uint8) {
	m.wire, m.weight, m.flags = append(m.wire, wire), append(m.weight, weight), append(m.flags, flags)
}

func (m *mesh) endNode() { m.start = append(m.start, int32(len(m.wire))) }

func (m *mesh) newWire() int32 {
	m.wires++
	return int32(m.wires - 1)
}

// meshOf cuts the 2-core of d into nodes. Its heads are not even yet. If sweep is
// set the nodes are in breadth-first order, which makes all later passes local in
// memory whatever the labels; else they are in the order of the vertices.
func meshOf(d *Drawing, sweep bool) *mesh { return meshInOrder(d, nil, sweep, narrow) }

// meshInOrder is meshOf with nodes of at most width legs. If order is not nil, it
// lists all the vertices, and the nodes follow it.
func meshInOrder(d *Drawing, order []int32, sweep bool, width int) *mesh {
	e := d.embedding
	vertices := len(e.Start) - 1
	m := newMesh(vertices, len(e.Darts)+len(e.Darts)/8)
	m.vertex = mem.Make[int32](vertices)[:0]
	wireOf := mem.Make[int32](len(e.Edges)) // plus 1
	queue, queued := order, []bool(nil)
	if order == nil {
		queue, queued = mem.Make[int32](vertices)[:0], mem.Make[bool](vertices)
	}
	var darts []int32
	var spin []leg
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
		darts = darts[:0]
		for _, dart := range e.Darts[e.Start[v]:e.Start[v+1]] {
			if d.core != nil && !d.core[dart/2] {
				continue
			}
			darts = append(darts, dart)
			if wireOf[dart/2] == 0 {
				wireOf[dart/2] = m.newWire() + 1
				if to := e.Edges[dart/2][1-dart%2]; sweep && order == nil && !queued[to] {
					queued[to], queue = true, append(queue, to)
				}
			}
		}
		switch {
		case len(darts) == 0:
		case int(v) < d.spins:
			spin = d.spinLegs(spin[:0], darts, wireOf)
			m.addChain(spin, width)
		default:
			m.addFactor(d, darts, wireOf)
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
	rows  [scoutBatch][2]int32
	found []int32
	sum   int32 // keeps the loads alive
}

func (s *scout) fetch(d *Drawing, vertices, wireOf []int32, queued []bool) {
	e := d.embedding
	for i, v := range vertices {
		s.rows[i] = [2]int32{e.Start[v], e.Start[v+1]}
	}
	found, sum := s.found[:0], s.sum
	for _, r := range s.rows[:len(vertices)] {
		for k := r[0]; k < r[1]; k++ { // too short for a call to copy
			found = append(found, e.Darts[k])
		}
	}
	for k, dart := range found {
		found[k] = e.Edges[dart>>1][1-dart&1]
		sum += wireOf[dart>>1]
	}
	for _, v := range found {
		if queued != nil && queued[v] {
			sum++
		}
	}
	s.found, s.sum = found, sum
}

// spinLegs appends the legs of a spin that has the given darts.
func (d *Drawing) spinLegs(legs []leg, darts, wireOf []int32) []leg {
	for _, dart := range darts {
		switch e := dart / 2; {
		case int(d.embedding.Edges[e][0]) >= d.spins:
			legs = append(legs, leg{wireOf[e] - 1, unit, fixed})
		case dart%2 == 0:
			legs = append(legs, leg{wireOf[e] - 1, d.id(e), tail})
		default:
			legs = append(legs, leg{wireOf[e] - 1, unit, 0})
		}
	}
	return legs
}

// addFactor adds a triple, or the seam of a torus. It is the tail of all its
// legs, so that taking none has the weight 1.
func (m *mesh) addFactor(d *Drawing, darts, wireOf []int32) {
	a, b := d.id(darts[0]/2), d.id(darts[1]/2)
	if len(darts) == 3 {
		for _, dart := range darts {
			m.addLeg(wireOf[dart/2]-1, d.id(dart/2), tail|fixed|opposite)
		}
	} else {
		if int(a) >= d.edges { // a triple with a leg on no loop
			first := a - (a-int32(d.edges))%3
			a, b = 3*first+3-a-b, unit
		}
		m.addLeg(wireOf[darts[0]/2]-1, a, tail|fixed)
		m.addLeg(wireOf[darts[1]/2]-1, b, tail|fixed)
	}
	m.endNode()
}

// mates returns, for each leg, the other leg of its wire; a stub's is itself.
func (m *mesh) mates() []int32 {
	mate, seen := mem.Make[int32](len(m.wire)), mem.Make[int32](m.wires)
	for l, w := range m.wire {
		mate[l] = int32(l)
		if other := seen[w] - 1; other >= 0 {
			mate[l], mate[other] = other, int32(l)
		}
		seen[w] = int32(l + 1)
	}
	return mate
}

// graph returns the nodes' adjacency, leg for leg. A stub is a loop.
func (m *mesh) graph(mate []int32) graph.Adjacency {
	adj := mem.Make[int32](len(mate))
	for v := range int32(m.nodes()) {
		for _, l := range mate[m.start[v]:m.start[v+1]] {
			adj[l] = v
		}
	}
	return graph.Adjacency{Start: m.start, Items: adj}
}
