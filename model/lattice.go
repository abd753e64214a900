package model

import "github.com/planarz/planarz/internal/sys/mem"

// NumEdges returns the number of edges of the lattice.
func (l Lattice) NumEdges() int {
	if l.Periodic {
		return 2 * l.Rows * l.Cols
	}
	return 2*l.Rows*l.Cols - l.Rows - l.Cols
}

// Edges lists the edges to the right neighbour, row by row, then those to the
// neighbour below. On a torus there follow the edges from the end of each row
// to its start, then from the end of each column to its start.
func (l Lattice) Edges() [][2]int32 {
	edges := mem.Make[[2]int32](l.NumEdges())
	e := 0
	for r := range l.runs {
		u, v := r.first[0], r.first[1]
		part := edges[e : e+r.count]
		for i := range part {
			part[i] = [2]int32{u, v}
			u, v = u+r.step, v+r.step
		}
		e += r.count
	}
	return edges
}

// edgeRun is a list of edges in which both ends advance by the same step.
type edgeRun struct {
	first [2]int32
	step  int32
	count int
}

// runs yields the edges of the lattice in order.
func (l Lattice) runs(yield func(edgeRun) bool) {
	cols, n := int32(l.Cols), int32(l.Rows*l.Cols)
	for row := int32(0); row < n; row += cols {
		if !yield(edgeRun{[2]int32{row, row + 1}, 1, l.Cols - 1}) {
			return
		}
	}
	if !yield(edgeRun{[2]int32{0, cols}, 1, int(n - cols)}) || !l.Periodic {
		return
	}
	if yield(edgeRun{[2]int32{cols - 1, 0}, cols, l.Rows}) {
		yield(edgeRun{[2]int32{n - cols, 0}, 1, l.Cols})
	}
}
