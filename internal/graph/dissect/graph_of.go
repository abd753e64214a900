package dissect

import "github.com/planarz/planarz/internal/sys/mem"

// GraphOf returns the graph with n vertices and the given edges.
func GraphOf(n int, edges [][2]int32) Graph {
	next := mem.Make[int32](n + 2)
	for _, e := range edges {
		next[e[0]+2]++
		next[e[1]+2]++
	}
	for v := range n {
		next[v+2] += next[v+1]
	}
	adj := mem.Make[int32](2 * len(edges))
	for _, e := range edges {
		for side, v := range e {
			adj[next[v+1]] = e[1-side]
			next[v+1]++
		}
	}
	return Graph{Start: next[:n+1], Adj: adj}
}
