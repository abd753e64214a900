package jtree

import (
	"fmt"
	"math"

	"github.com/planarz/planarz/internal/graph"
	"github.com/planarz/planarz/model"
)

// interactionGraph joins the variables that share an edge or a factor, each pair once.
func interactionGraph(m *model.Model) (graph.Adjacency, error) {
	pairs := 2 * int64(len(m.Edges))
	for _, f := range m.Factors {
		pairs += int64(len(f.Vars) * (len(f.Vars) - 1))
	}
	if pairs > math.MaxInt32 {
		return graph.Adjacency{}, fmt.Errorf("the terms join %d pairs of variables, over the limit of %d", pairs/2, math.MaxInt32/2)
	}
	g := graph.Group(m.NumVars, func(b *graph.Builder[int32]) {
		for _, uv := range m.Edges {
			b.Add(uv[0], uv[1])
			b.Add(uv[1], uv[0])
		}
		for _, f := range m.Factors {
			for _, u := range f.Vars {
				for _, v := range f.Vars {
					if u != v {
						b.Add(u, v)
					}
				}
			}
		}
	})
	seenBy := make([]int32, m.NumVars)
	kept := int32(0)
	for v := range int32(m.NumVars) {
		all := g.At(v)
		g.Start[v] = kept
		for _, u := range all {
			if seenBy[u] != v+1 {
				seenBy[u] = v + 1
				g.Items[kept] = u
				kept++
			}
		}
	}
	g.Start[m.NumVars] = kept
	return g, nil
}

// induced returns the subgraph whose vertex i is vertices[i]. The scratch has
// an entry for each vertex of the graph; it is zero before and after.
func induced(neighbours func(int32) []int32, vertices, scratch []int32) graph.Adjacency {
	total := 0
	for i, v := range vertices {
		scratch[v] = int32(i) + 1
		total += len(neighbours(v))
	}
	sub := graph.Adjacency{Start: make([]int32, 1, len(vertices)+1), Items: make([]int32, 0, total)}
	for _, v := range vertices {
		for _, u := range neighbours(v) {
			if scratch[u] > 0 {
				sub.Items = append(sub.Items, scratch[u]-1)
			}
		}
		sub.Start = append(sub.Start, int32(len(sub.Items)))
	}
	for _, v := range vertices {
		scratch[v] = 0
	}
	return sub
}

// search appends to queue, breadth first, the vertices of level 0 that can be
// reached from root, and gives them their distance from it plus one as level.
func search(g graph.Adjacency, root int32, level, queue []int32) []int32 {
	level[root] = 1
	queue = append(queue, root)
	for i := len(queue) - 1; i < len(queue); i++ {
		v := queue[i]
		for _, u := range g.At(v) {
			if level[u] == 0 {
				level[u] = level[v] + 1
				queue = append(queue, u)
			}
		}
	}
	return queue
}

// peel returns the vertices outside the 2-core, leaves first.
func peel(g graph.Adjacency) []int32 {
	degree := make([]int32, g.Len())
	order := make([]int32, 0, g.Len())
	for v := range int32(g.Len()) {
		if degree[v] = int32(len(g.At(v))); degree[v] <= 1 {
			order = append(order, v)
		}
	}
	for i := 0; i < len(order); i++ {
		for _, u := range g.At(order[i]) {
			if degree[u]--; degree[u] == 1 {
				order = append(order, u)
			}
		}
	}
	return order
}
