package subgraph

import "github.com/planarz/planarz/internal/sys/mem"

// Core marks the edges of the 2-core: those that remain when vertices of degree 1
// are removed for as long as there are any. It takes linear time. Every end of an
// edge must be in [0, n).
func Core(n int, edges [][2]int32) []bool {
	// The exclusive or of a leaf's edges is its one edge.
	type vertex struct{ degree, edges int32 }
	at, core := mem.Make[vertex](n), mem.Make[bool](len(edges))
	for e, ends := range edges {
		core[e] = true
		for _, v := range ends {
			at[v].degree++
			at[v].edges ^= int32(e)
		}
	}
	for first := range int32(n) {
		for v := first; at[v].degree == 1; {
			e := at[v].edges
			core[e], at[v].degree = false, 0
			v ^= edges[e][0] ^ edges[e][1]
			at[v].degree--
			at[v].edges ^= e
		}
	}
	return core
}
