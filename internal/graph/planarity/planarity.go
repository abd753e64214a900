// Package planarity is the left-right planarity test of de Fraysseix and
// Rosenstiehl, with the embedding that it yields.
//
// A depth-first search turns each edge into an arc: a tree arc away from the
// root or a back arc towards it. The graph is planar if and only if the back arcs
// can be put left or right of the tree so that no two on one side interlace.
// Only that first search follows the caller's labels. It stores the arcs in the
// order in which it leaves their tails and names ancestors by their height, so
// the other two passes stay in cache. All three keep their own stack.
package planarity

import (
	"context"

	"github.com/planarz/planarz/internal/graph"
)

// MaxSize bounds the vertices and the edges, so that an int32 indexes the slots.
const MaxSize = 700_000_000

// Tester tests one graph after another in the same storage. The zero value is
// ready for use.
type Tester struct {
	vertices []vertex // by the caller's label, and a sentinel
	slots    []slot   // the adjacency lists, each after its header
	nodes    []node   // the vertices in postorder, and a sentinel
	roots    []int32  // indices into nodes
	arcs     []arc    // grouped by tail; index 0 stands for none
	path     []frame  // the search's stack, by height; a root has height 1
	pairs    []pair   // the constraints still open
	ref      []int32  // by arc: the arc relative to which its side is known
	flip     []bool   // by arc: it is opposite to ref, or left if there is none
	touched  int32    // sums loads whose purpose is to overlap the neighbours' cache misses
}

type vertex struct {
	start int32 // the darts of the vertices before it; its header is slot start+label
	free  int32 // its next slot to fill
}

// slot is one end of an edge. Dart 2e leaves edge e's first end, 2e+1 its second.
// The far end is named by its header, so that one cache miss tells whether the
// search has been there and fetches its list. In a header, dart is the vertex's
// start, and to is its degree until the search reaches it and minus its height after.
type slot struct{ to, dart int32 }

type node struct {
	first int32 // its first arc
	start int32 // as in vertex
}

type arc struct {
	// nesting is twice the least height to which the arc or its subtree returns
	// (at most its tail's), plus one if it also returns elsewhere below its tail.
	nesting int32
	dart    int32
	child   int32 // index into nodes, or -1 for a back arc
}

// frame is a vertex on the search's path. Each pass names x, y and z for itself.
type frame struct {
	id, at, end int32
	x, y, z     int32
}

// Test returns -1 if the graph is planar, and else an edge among those whose
// sides contradict each other. The graph may have parallel edges; the caller
// rules out self-loops, bad indices and sizes above MaxSize. The only error is
// the context's.
func (t *Tester) Test(ctx context.Context, n int, edges [][2]int32) (conflict int, err error) {
	if err := t.link(ctx, n, edges); err != nil {
		return 0, err
	}
	if err := t.search(ctx); err != nil {
		return 0, err
	}
	return t.constrain(ctx)
}

// zeroed is graph.Resize with zero contents.
func zeroed[T any](s []T, n int) []T {
	clear(s[:min(n, cap(s))])
	return graph.Resize(s, n)
}
