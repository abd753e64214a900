// Package dissect orders graphs by nested dissection: Regions and Grid by cutting
// edges, Separators by removing vertices. A tree depends on the graph and the
// leaf size alone, never on the number of threads.
package dissect

// Graph is an undirected graph: the neighbours of v are Adj[Start[v]:Start[v+1]].
// An edge must stand at both its ends. It may repeat, or be a loop.
type Graph struct {
	Start, Adj []int32

	// Weight, if not nil, is the positive number of variables that each vertex
	// stands for. Only Separators reads it.
	Weight []int32
}

// Len returns the number of vertices.
func (g Graph) Len() int { return max(len(g.Start)-1, 0) }

func (g Graph) neighbours(v int32) []int32 { return g.Adj[g.Start[v]:g.Start[v+1]] }

// Tree is a hierarchy over the vertices of a graph.
type Tree struct {
	Order []int32 // every vertex once
	Nodes []Node  // in postorder: a node follows its subtrees, and the root is last
}

// Node owns the vertices Order[start:End], where start is the End of the node
// before it, or 0. Its children are the last Children subtrees before it.
type Node struct {
	End      int32
	Children int32
}
