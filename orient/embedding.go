// Package orient draws planar graphs in the plane and orients them so that a
// Pfaffian counts their perfect matchings. [Matchings] takes all the steps.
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

// order is the number of vertices.
func (g *Embedding) order() int { return len(g.Start) - 1 }

// around lists the darts that leave v.
func (g *Embedding) around(v int32) []int32 { return g.Darts[g.Start[v]:g.Start[v+1]] }

// tail is the vertex that dart d leaves.
func (g *Embedding) tail(d int32) int32 { return g.Edges[d>>1][d&1] }
