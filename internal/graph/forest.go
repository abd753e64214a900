package graph

import (
	"context"
	"slices"
)

// Forest is a rooted spanning forest of a graph.
type Forest struct {
	Order  []int32 // the vertices, depth first, so parents come before children
	Parent []int32 // −1 for a root
	Edge   []int32 // to the parent
	Rest   []int32 // the edges outside the forest
}

// Span returns the forest that takes the edges greedily in the given order. The only
// error is that of ctx.
func Span(ctx context.Context, n int, edges [][2]int32, order []int32) (*Forest, error) {
	f := &Forest{Order: make([]int32, 0, n), Parent: slices.Repeat([]int32{-1}, n), Edge: make([]int32, n)}
	sets := NewSets(n)
	taken := make([]int32, 0, min(n, len(order)))
	for k, e := range order {
		if Ended(ctx, k) {
			return nil, ctx.Err()
		}
		if sets.Join(edges[e][0], edges[e][1]) {
			taken = append(taken, e)
		} else {
			f.Rest = append(f.Rest, e)
		}
	}
	around := Group(n, func(b *Builder[int32]) {
		for _, e := range slices.Backward(taken) {
			b.Add(edges[e][0], e)
			b.Add(edges[e][1], e)
		}
	})
	var stack []int32
	for root := range int32(n) {
		if f.Parent[root] >= 0 {
			continue
		}
		for stack = append(stack, root); len(stack) > 0; {
			if Ended(ctx, len(f.Order)) {
				return nil, ctx.Err()
			}
			v := stack[len(stack)-1]
			f.Order, stack = append(f.Order, v), stack[:len(stack)-1]
			for _, e := range around.At(v) {
				if u := edges[e][0] ^ edges[e][1] ^ v; u != f.Parent[v] {
					f.Parent[u], f.Edge[u] = v, e
					stack = append(stack, u)
				}
			}
		}
	}
	return f, nil
}
