package loops

import (
	"context"
	"errors"
	"math"

	"github.com/planarz/planarz/internal/graph"
	"github.com/planarz/planarz/internal/sys/mem"
	"github.com/planarz/planarz/internal/sys/par"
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

	threads int // for the passes over it; 0 is one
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

// Flags of a leg. Code without branches relies on tail being 1 and negative 2.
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

// inParallel calls body on parts of [0, n), with the mesh's threads.
func (m *mesh) inParallel(n int, body func(lo, hi int)) {
	_ = par.For(context.Background(), max(m.threads, 1), n, 1<<14, body) // it cannot end
}

// mates returns, for each leg, the other leg of its wire; a stub's is itself.
func (m *mesh) mates() []int32 {
	mate := mem.Make[int32](len(m.wire) + 8)[:len(m.wire)] // with room for stubs
	ends := mem.Make[[2]int32](m.wires)                    // head and tail, plus 1
	m.inParallel(len(mate), func(lo, hi int) {
		for l := lo; l < hi; l++ {
			ends[m.wire[l]][m.flags[l]&tail] = int32(l + 1)
		}
	})
	m.inParallel(len(mate), func(lo, hi int) {
		for l := lo; l < hi; l++ {
			if mate[l] = ends[m.wire[l]][^m.flags[l]&tail] - 1; mate[l] < 0 {
				mate[l] = int32(l)
			}
		}
	})
	return mate
}

// graph returns the nodes' adjacency, leg for leg. A stub is a loop.
func (m *mesh) graph(mate []int32) graph.Adjacency {
	adj := mem.Make[int32](len(mate))
	m.inParallel(m.nodes(), func(lo, hi int) {
		for v := lo; v < hi; v++ {
			for _, l := range mate[m.start[v]:m.start[v+1]] {
				adj[l] = int32(v)
			}
		}
	})
	return graph.Adjacency{Start: m.start, Items: adj}
}
