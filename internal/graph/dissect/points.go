package dissect

import "github.com/planarz/planarz/internal/graph"

// Points returns a tree with one of some distinct points in each leaf. It halves the longer
// side of the box round them, over and over. There must be a point.
func Points(points [][2]int32) Tree {
	t := Tree{Order: graph.Indices(len(points)), Nodes: make([]Node, 0, 2*len(points))}
	var halve func(from, end int)
	halve = func(from, end int) {
		if end-from == 1 {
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
