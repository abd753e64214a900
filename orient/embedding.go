// Package orient draws planar graphs in the plane and orients them so that a
// Pfaffian counts their perfect matchings.
package orient

// Embedding is a drawing of a graph without crossings, given as the order of
// the edges around each vertex.
//
// Edge e has two darts: 2e leaves Edges[e][0] and 2e+1 leaves Edges[e][1].
// The darts that leave vertex v are Darts[Start[v]:Start[v+1]], in
// counter-clockwise order from any one of them.
type Embedding struct {
	Edges [][2]int32
	Start []int32 // one more than there are vertices
	Darts []int32
}
