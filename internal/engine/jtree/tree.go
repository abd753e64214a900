package jtree

import (
	"context"
	"math"
	"slices"

	"github.com/planarz/planarz/internal/graph"
)

// tree is the junction tree of an elimination order. Step s sums out variable
// order[s] and leaves a table over the variables of later steps, its scope, in
// ascending order from the lowest bit of the index. The first of them is the
// step's parent, which consumes the table.
type tree struct {
	order, step    []int32 // inverse permutations
	scopes         []int32 // one after another; they may outnumber an int32
	scopeStart     []int
	child, sibling []int32 // −1 ends the list of a step's children
	width          int
	seconds        float64
}

func (t *tree) scope(s int32) []int32 { return t.scopes[t.scopeStart[s]:t.scopeStart[s+1]] }

// size returns the number of entries in the table of step s.
func (t *tree) size(s int32) float64 { return math.Ldexp(1, len(t.scope(s))) }

// eliminate carries out the order on the graph alone.
func eliminate(ctx context.Context, g graph.Adjacency, order []int32) (*tree, error) {
	n := len(order)
	t := &tree{
		order: order, step: make([]int32, n),
		scopes: make([]int32, 0, len(g.Items)), scopeStart: make([]int, 1, n+1),
		child: slices.Repeat([]int32{-1}, n), sibling: make([]int32, n),
	}
	for s, v := range order {
		t.step[v] = int32(s)
	}
	seenBy := make([]int32, n)
	var scope []int32
	for s := range int32(n) {
		if s%4096 == 0 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
		add := func(later int32) {
			if later > s && seenBy[later] != s+1 {
				seenBy[later] = s + 1
				scope = append(scope, later)
			}
		}
		scope = scope[:0]
		passes := 2.0 // a child's table costs a third of a step with one child
		for c := t.child[s]; c >= 0; c = t.sibling[c] {
			passes++
			for _, later := range t.scope(c) {
				add(later)
			}
		}
		for _, u := range g.At(order[s]) {
			add(t.step[u])
		}
		slices.Sort(scope)
		t.scopes = append(t.scopes, scope...)
		t.scopeStart = append(t.scopeStart, len(t.scopes))
		if len(scope) > 0 {
			t.sibling[s], t.child[scope[0]] = t.child[scope[0]], s
		}
		t.width = max(t.width, len(scope))
		t.seconds += secondsPerStep + t.size(s)*secondsPerEntry*passes/3
	}
	return t, nil
}

// postorder lists the steps so that each subtree is contiguous and ends in its root.
func (t *tree) postorder() []int32 {
	out := make([]int32, 0, len(t.order))
	var stack []int32
	for root := range int32(len(t.order)) {
		if len(t.scope(root)) == 0 {
			stack = append(stack, root)
		}
	}
	for len(stack) > 0 {
		s := stack[len(stack)-1]
		out, stack = append(out, s), stack[:len(stack)-1]
		for c := t.child[s]; c >= 0; c = t.sibling[c] {
			stack = append(stack, c)
		}
	}
	slices.Reverse(out)
	return out
}
