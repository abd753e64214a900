package dissect

import "github.com/planarz/planarz/internal/sys/mem"

// Grid returns the kind of tree that Regions does for the lattice whose vertex
// in row r and column c is r*cols+c, by halving the longer side until at most
// leaf vertices are left. A leaf lists its vertices row by row.
func Grid(rows, cols, leaf int) Tree {
	if rows <= 0 || cols <= 0 {
		return Tree{Nodes: []Node{{}}}
	}
	leaf = max(leaf, 1)
	t := Tree{
		Order: mem.Make[int32](rows * cols)[:0],
		Nodes: make([]Node, 0, 3*(rows*cols/leaf)+1),
	}
	var halve func(top, left, height, width int)
	halve = func(top, left, height, width int) {
		children := int32(2)
		switch {
		case height*width <= leaf:
			children = 0
			for r := top; r < top+height; r++ {
				for c := left; c < left+width; c++ {
					t.Order = append(t.Order, int32(r*cols+c))
				}
			}
		case height >= width:
			halve(top, left, height/2, width)
			halve(top+height/2, left, height-height/2, width)
		default:
			halve(top, left, height, width/2)
			halve(top, left+width/2, height, width-width/2)
		}
		t.Nodes = append(t.Nodes, Node{End: int32(len(t.Order)), Children: children})
	}
	halve(0, 0, rows, cols)
	return t
}
