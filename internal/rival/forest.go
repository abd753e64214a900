package rival

import "slices"

// Sets is a partition of 0 to n−1 whose parts can be joined.
type Sets []int32

// NewSets returns n parts of one element each.
func NewSets(n int) Sets { return slices.Repeat(Sets{-1}, n) }

// Join unites the parts of a and b, and reports whether they were two.
func (s Sets) Join(a, b int32) bool {
	for s[a] >= 0 {
		a = s[a]
	}
	for s[b] >= 0 {
		b = s[b]
	}
	if a == b {
		return false
	}
	if s[a] > s[b] { // a root holds minus its size
		a, b = b, a
	}
	s[a], s[b] = s[a]+s[b], a
	return true
}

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

// Indices returns 0 to n−1.
func Indices(n int) []int32 {
	s := make([]int32, n)
	for i := range s {
		s[i] = int32(i)
	}
	return s
}
