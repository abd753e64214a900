package dissect

import "slices"

// Cost is the predicted work of eliminating along a tree, if no pivot is delayed.
type Cost struct {
	Flops    float64 // the sum of ((s+b)³ − b³)/3 over fronts with s pivots and b other rows
	Area     float64 // the sum of (s+b)², which the assembly of the fronts follows
	Fill     float64 // the entries of the factor, s(s+1)/2 + sb for each front
	MaxFront int     // the largest s+b
}

func (c *Cost) add(pivots, others int) {
	s, b := float64(pivots), float64(others)
	c.Flops += s * (s*s/3 + s*b + b*b)
	c.Area += (s + b) * (s + b)
	c.Fill += s*(s+1)/2 + s*b
	c.MaxFront = max(c.MaxFront, pivots+others)
}

// EdgeCost returns the cost of a tree from Regions or Grid when each edge of g
// is a variable, eliminated at the lowest node that holds both its ends.
func EdgeCost(g Graph, t Tree) Cost {
	var c Cost
	t.climb(g, func(ends []int32, first, _, end int32) []int32 {
		leaving := slices.DeleteFunc(ends, func(p int32) bool { return first <= p && p < end })
		c.add((len(ends)-len(leaving))/2, len(leaving))
		return leaving
	})
	return c
}

// VertexCost returns the cost of a tree from Separators when each vertex of g is
// a variable and each node a dense front.
func VertexCost(g Graph, t Tree) Cost {
	var c Cost
	t.climb(g, func(ends []int32, _, start, end int32) []int32 {
		later := slices.DeleteFunc(ends, func(p int32) bool { return p < end })
		slices.Sort(later)
		later = slices.Compact(later)
		c.add(int(end-start), len(later))
		return later
	})
	return c
}

// climb visits the nodes in order. Each has the subtree Order[first:end] and owns
// Order[start:end]. It gets the places in Order of its own vertices' neighbours,
// with those that its children kept, and returns the prefix that it keeps.
func (t Tree) climb(g Graph, visit func(ends []int32, first, start, end int32) []int32) {
	place := make([]int32, len(t.Order))
	for i, v := range t.Order {
		place[v] = int32(i)
	}
	type subtree struct {
		first int32
		base  int
	}
	var (
		open  []subtree
		ends  []int32
		start int32
	)
	for _, node := range t.Nodes {
		open = append(open, subtree{start, len(ends)})
		open = open[:len(open)-int(node.Children)]
		for _, v := range t.Order[start:node.End] {
			for _, u := range g.neighbours(v) {
				ends = append(ends, place[u])
			}
		}
		s := open[len(open)-1]
		ends = ends[:s.base+len(visit(ends[s.base:], s.first, start, node.End))]
		start = node.End
	}
}
