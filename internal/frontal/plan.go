// Package frontal computes the Pfaffian of a sparse skew-symmetric matrix by
// the multifrontal method, with delayed pivots, the exact sign, an estimate of
// the rounding error, and more bits when that is too large.
//
// The matrix is a sum of small dense elements. A tree owns its variables. Each
// node adds its elements and what its children left into a dense front
//
//	[ delayed by the children | own | boundary | probes ]
//
// and eliminates as many of the first two groups as have good pivots. Variables
// are numbered in postorder and an eliminated pair commutes with everything, so
// the only signs are those of the exchanges inside a front.
package frontal

import (
	"context"
	"slices"

	"github.com/planarz/planarz/internal/mem"
)

// Node is a node of the elimination tree. It has the variables below Vars and
// the elements below Elements that the nodes before it do not have. Its
// children are the last Children subtrees before it.
type Node struct {
	Vars, Elements, Children int32
}

// Pattern is the structure of a matrix. Element e joins the variables
// Legs[Start[e]:Start[e+1]], all of which belong to the element's node or to
// that node's ancestors.
type Pattern struct {
	Nodes       []Node // in postorder, with the root last
	Start, Legs []int32
}

// Plan is an analysed Pattern. It is never changed, so Solvers may share it.
type Plan struct {
	nodes []node
	start []int32
	legs  []int32 // positions in the front, not counting delayed variables
	rel   []int32 // for each node, the same for its boundary and probes in its parent

	order   int     // of the matrix
	largest int     // order of the largest front, before any delay
	stack   float64 // the most values that wait for their parents at one time
	flops   float64
	fill    float64 // values in a stored factor
	height  int
}

type node struct {
	firstVar, own, boundary int32
	firstElem, endElem      int32
	first                   int32 // the first node of the subtree
	children, depth         int32
	rel                     int     // offset in Plan.rel
	values                  int     // number of entries in the elements
	work                    float64 // of the subtree, in flops and their like
}

// size is the order of the node's front when no variable is delayed.
func (nd *node) size() int { return int(nd.own+nd.boundary) + probes }

// eliminationFlops is the cost of taking done variables out of a front of order n.
func eliminationFlops(n, done int) float64 {
	a, b := float64(n), float64(n-done)
	return (a*a*a - b*b*b) / 3
}

// ownWork weighs a front for the scheduler: moving an entry costs about 20 flops.
func (nd *node) ownWork() float64 {
	n := nd.size()
	return eliminationFlops(n, int(nd.own)) + 20*float64(n)*float64(n)
}

// subtree is what the analysis remembers of a node until it reaches the parent.
type subtree struct {
	node, from int     // its boundary starts at from on the stack of boundaries
	peak       float64 // of waiting values
}

// Analyze finds every front's variables. It takes over the slices of p.
func Analyze(ctx context.Context, p Pattern) (*Plan, error) {
	plan := &Plan{nodes: mem.Make[node](len(p.Nodes)), start: p.Start, legs: p.Legs}
	plan.order = int(p.Nodes[len(p.Nodes)-1].Vars)
	plan.rel = mem.Make[int32](2*plan.order + probes*len(p.Nodes))[:0]
	where := mem.Make[int32](plan.order)
	var open []subtree
	var boundaries, merged, spare []int32
	var prev Node
	for i, in := range p.Nodes {
		if i%1024 == 0 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
		nd := &plan.nodes[i]
		*nd = node{firstVar: prev.Vars, own: in.Vars - prev.Vars, firstElem: prev.Elements,
			endElem: in.Elements, first: int32(i), children: in.Children}
		prev = in
		kids := open[len(open)-int(in.Children):]
		legs := p.Legs[p.Start[nd.firstElem]:p.Start[nd.endElem]]

		merged = merged[:0]
		for _, v := range legs {
			if v >= in.Vars {
				merged = append(merged, v)
			}
		}
		slices.Sort(merged)
		merged = slices.Compact(merged)
		for _, k := range kids {
			b := boundaries[k.from:][:plan.nodes[k.node].boundary]
			from, _ := slices.BinarySearch(b, in.Vars)
			merged, spare = union(spare[:0], merged, b[from:]), merged
		}
		nd.boundary = int32(len(merged))
		for v := range nd.own {
			where[nd.firstVar+v] = v
		}
		for k, v := range merged {
			where[v] = nd.own + int32(k)
		}
		for k, v := range legs {
			legs[k] = where[v]
		}

		self := subtree{node: i, from: len(boundaries)}
		waiting := 0.0
		for _, k := range kids {
			child := &plan.nodes[k.node]
			child.rel = len(plan.rel)
			for _, v := range boundaries[k.from:][:child.boundary] {
				plan.rel = append(plan.rel, where[v])
			}
			for r := range int32(probes) {
				plan.rel = append(plan.rel, nd.own+nd.boundary+r)
			}
			nd.first, self.from = min(nd.first, child.first), min(self.from, k.from)
			nd.work += child.work
			self.peak = max(self.peak, waiting+k.peak)
			waiting += float64(triangle(int(child.boundary) + probes))
		}
		self.peak = max(self.peak, waiting+float64(triangle(len(merged)+probes)))
		boundaries = append(boundaries[:self.from], merged...)
		open = append(open[:len(open)-len(kids)], self)
		plan.account(nd)
	}
	plan.stack = open[0].peak
	plan.setDepths()
	return plan, nil
}

// Odd returns the parity of a permutation, which is what renumbering a matrix's
// variables does to its Pfaffian. It leaves the identity in order.
func Odd(order []int32) (odd bool) {
	for i := range order {
		for j := order[i]; int(j) != i; j = order[i] {
			order[i], order[j] = order[j], j
			odd = !odd
		}
	}
	return odd
}

func triangle(n int) int { return n * (n - 1) / 2 }

// union appends the union of two ascending lists to dst.
func union(dst, a, b []int32) []int32 {
	for len(a) > 0 && len(b) > 0 {
		x, y := a[0], b[0]
		dst = append(dst, min(x, y))
		if x <= y {
			a = a[1:]
		}
		if y <= x {
			b = b[1:]
		}
	}
	return append(append(dst, a...), b...)
}

// account adds the cost of a node whose size is known.
func (p *Plan) account(nd *node) {
	for e := nd.firstElem; e < nd.endElem; e++ {
		nd.values += triangle(int(p.start[e+1] - p.start[e]))
	}
	nd.work += nd.ownWork()
	p.flops += eliminationFlops(nd.size()-probes, int(nd.own))
	p.fill += float64(nd.own) * float64(nd.own+nd.boundary)
	p.largest = max(p.largest, nd.size())
}

func (p *Plan) setDepths() {
	for i := p.root(); i >= 0; i-- {
		p.height = max(p.height, int(p.nodes[i].depth)+1)
		for c := range p.childrenOf(i) {
			p.nodes[c].depth = p.nodes[i].depth + 1
		}
	}
}

func (p *Plan) root() int { return len(p.nodes) - 1 }

// childrenOf yields the children of node i, the last one first.
func (p *Plan) childrenOf(i int) func(yield func(int) bool) {
	return func(yield func(int) bool) {
		for c := i - 1; c >= int(p.nodes[i].first) && yield(c); {
			c = int(p.nodes[c].first) - 1
		}
	}
}

// Order returns the order of the matrix.
func (p *Plan) Order() int { return p.order }

// Flops returns the cost of one Pfaffian if no pivot is delayed.
func (p *Plan) Flops() float64 { return p.flops }

// workspace estimates the values that the fronts need on the given threads.
// Fronts shrink down the tree, so more than a few threads add little.
func (p *Plan) workspace(threads int) float64 {
	n := float64(p.largest)
	if len(p.nodes) == 1 {
		return n*n + float64(p.nodes[0].values)
	}
	return float64(min(threads, 6)) * (n*n + 1.5*p.stack)
}
