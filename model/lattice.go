package model

import "github.com/planarz/planarz/internal/mem"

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
	edges := mem.Make[[2]int32](l.NumEdges())[:0]
	cols, n := int32(l.Cols), int32(l.Rows*l.Cols)
	for row := int32(0); row < n; row += cols {
		for v := row; v < row+cols-1; v++ {
			edges = append(edges, [2]int32{v, v + 1})
		}
	}
	for v := range n - cols {
		edges = append(edges, [2]int32{v, v + cols})
	}
	if l.Periodic {
		for row := int32(0); row < n; row += cols {
			edges = append(edges, [2]int32{row + cols - 1, row})
		}
		for v := range cols {
			edges = append(edges, [2]int32{n - cols + v, v})
		}
	}
	return edges
}
