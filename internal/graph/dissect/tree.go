// Package dissect orders graphs by nested dissection: Regions and Points by cutting
// edges, Separators by removing vertices. A tree depends on the graph and the
// leaf size alone, never on the number of threads. In a graph an edge may repeat, or
// be a loop.
package dissect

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
