package graph

import "slices"

// Forest is a rooted spanning forest of a graph.
type Forest struct {
	Order  []int32 // the vertices, depth first, so parents come before children
	Parent []int32 // −1 for a root
	Edge   []int32 // to the parent
	Rest   []int32 // the edges outside the forest
}

// Span returns the forest that takes the edges greedily in the given order.
func Span(n int, edges [][2]int32, order []int32) *Forest {
	f := &Forest{Parent: slices.Repeat([]int32{-1}, n), Edge: make([]int32, n)}
	first, next := slices.Repeat([]int32{-1}, n), make([]int32, 2*len(edges))
	sets := NewSets(n)
	for _, e := range order {
		if !sets.Join(edges[e][0], edges[e][1]) {
			f.Rest = append(f.Rest, e)
			continue
		}
		for end, v := range edges[e] {
			dart := 2*e + int32(end)
			next[dart], first[v] = first[v], dart
		}
	}
	var stack []int32
	for root := range int32(n) {
		if f.Parent[root] >= 0 {
			continue
		}
		for stack = append(stack, root); len(stack) > 0; {
			v := stack[len(stack)-1]
			f.Order, stack = append(f.Order, v), stack[:len(stack)-1]
			for dart := first[v]; dart >= 0; dart = next[dart] {
				if u := edges[dart/2][dart&1^1]; u != f.Parent[v] {
					f.Parent[u], f.Edge[u] = v, dart/2
					stack = append(stack, u)
				}
			}
		}
	}
	return f
}
