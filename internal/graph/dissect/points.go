package dissect

import "github.com/planarz/planarz/internal/graph"

// Grid is Points for the lattice whose vertex in row r and column c is r*cols+c.
func Grid(rows, cols, leaf int) Tree {
	points := make([][2]int32, rows*cols)
	for v := range points {
		points[v] = [2]int32{int32(v / cols), int32(v % cols)}
	}
	return Points(points, leaf)
}

// Points returns the kind of tree that Regions does for vertices at distinct points. It
// halves the longer side of the box round them until at most leaf are left.
func Points(points [][2]int32, leaf int) Tree {
	t := Tree{Order: graph.Indices(len(points))}
	var halve func(from, end int)
	halve = func(from, end int) {
		if end-from <= max(leaf, 1) {
			t.Nodes = append(t.Nodes, Node{End: int32(end)})
			return
		}
		part := t.Order[from:end]
		lo, hi := points[part[0]], points[part[0]]
		for _, v := range part {
			for axis, x := range points[v] {
				lo[axis], hi[axis] = min(lo[axis], x), max(hi[axis], x)
			}
		}
		axis, before := 0, 0
		if hi[1]-lo[1] > hi[0]-lo[0] {
			axis = 1
		}
		for k, v := range part {
			if points[v][axis] < lo[axis]+(hi[axis]-lo[axis]+1)/2 {
				part[k], part[before], before = part[before], v, before+1
			}
		}
		halve(from, from+before)
		halve(from+before, end)
		t.Nodes = append(t.Nodes, Node{End: int32(end), Children: 2})
	}
	halve(0, len(points))
	return t
}
