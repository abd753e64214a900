package frontal

import (
	"context"
	"slices"

	"github.com/planarz/planarz/internal/sys/mem"
	"github.com/planarz/planarz/internal/sys/par"
)

// analysisTask is the most nodes in a subtree that one goroutine analyses alone.
const analysisTask = 4096

// Analyze finds every front's variables. It takes over the slices of p.
func Analyze(ctx context.Context, p Pattern, threads int) (*Plan, error) {
	plan := &Plan{nodes: mem.Make[node](len(p.Nodes)), start: p.Start, legs: p.Legs}
	plan.order = int(p.Nodes[len(p.Nodes)-1].Vars)
	tasks := plan.shape(p.Nodes)
	results := make([]analyzer, len(tasks))
	err := par.For(ctx, threads, len(tasks), 1, func(t, _ int) {
		results[t].Plan = plan
		results[t].run(ctx, int(plan.nodes[tasks[t]].first), tasks[t]+1)
	})
	top, next := analyzer{Plan: plan}, 0
	for t := 0; t < len(tasks) && err == nil; t, err = t+1, ctx.Err() {
		top.run(ctx, next, int(plan.nodes[tasks[t]].first))
		top.open = append(top.open, subtree{tasks[t], len(top.boundaries), results[t].open[0].peak})
		top.boundaries, next = append(top.boundaries, results[t].boundaries...), tasks[t]+1
	}
	top.run(ctx, next, len(plan.nodes))
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	plan.stack = top.open[0].peak
	for i := range plan.nodes {
		nd := &plan.nodes[i]
		plan.flops += eliminationFlops(nd.size()-probes, int(nd.own))
		plan.fill += float64(nd.own) * float64(nd.own+nd.boundary)
		plan.largest = max(plan.largest, nd.size())
	}
	return plan, nil
}

// shape fills in what the tree alone tells, and returns the roots of the largest
// subtrees of at most analysisTask nodes, in order.
func (p *Plan) shape(tree []Node) (tasks []int) {
	var prev Node
	for i, in := range tree {
		first := int32(i)
		for range in.Children {
			first = p.nodes[first-1].first
		}
		nd := &p.nodes[i]
		nd.firstVar, nd.own, nd.firstElem, nd.endElem = prev.Vars, in.Vars-prev.Vars, prev.Elements, in.Elements
		nd.first, nd.children, prev = first, in.Children, in
	}
	for i, covered := p.root(), len(tree); i >= 0; i-- {
		nd := &p.nodes[i]
		if i < covered && i-int(nd.first) < analysisTask {
			tasks, covered = append(tasks, i), int(nd.first)
		}
		p.height = max(p.height, int(nd.depth)+1)
		for c := range p.childrenOf(i) {
			p.nodes[c].depth = nd.depth + 1
		}
	}
	slices.Reverse(tasks)
	return tasks
}

// analyzer goes through nodes in postorder on one goroutine.
type analyzer struct {
	*Plan
	open       []subtree
	boundaries []int32 // those of the open subtrees, each ascending

	outer         []int64 // variable << 32 | index, for a node's legs on its boundary
	merged, spare []int32
	room          []int32 // for the nodes' rel
}

// subtree is what the analysis remembers of a node until it reaches the parent.
type subtree struct {
	node, from int     // its boundary starts at boundaries[from]
	peak       float64 // of the values that wait for their parents
}

func (a *analyzer) boundaryOf(s subtree) []int32 {
	return a.boundaries[s.from:][:a.nodes[s.node].boundary]
}

// run gives up when ctx ends.
func (a *analyzer) run(ctx context.Context, from, to int) {
	for i := from; i < to && ctx.Err() == nil; i++ {
		nd := &a.nodes[i]
		rest := len(a.open) - int(nd.children)
		kids := a.open[rest:]
		a.findBoundary(nd, kids)
		self, waiting := subtree{node: i, from: len(a.boundaries)}, 0.0
		for _, k := range kids {
			child := &a.nodes[k.node]
			child.rel = a.relate(nd, a.boundaryOf(k), to-from)
			nd.work += child.work
			self.from, self.peak = min(self.from, k.from), max(self.peak, waiting+k.peak)
			waiting += float64(triangle(len(child.rel)))
		}
		self.peak = max(self.peak, waiting+float64(triangle(len(a.merged)+probes)))
		a.boundaries, a.open = append(a.boundaries[:self.from], a.merged...), append(a.open[:rest], self)
		for e := nd.firstElem; e < nd.endElem; e++ {
			nd.values += triangle(int(a.start[e+1] - a.start[e]))
		}
		nd.work += nd.ownWork()
	}
}

// findBoundary sets a.merged to the boundary of nd, and turns the variables of
// its legs into positions in its front.
func (a *analyzer) findBoundary(nd *node, kids []subtree) {
	end, legs := nd.firstVar+nd.own, a.legs[a.start[nd.firstElem]:a.start[nd.endElem]]
	outer, merged := a.outer[:0], a.merged[:0]
	for k, v := range legs {
		if legs[k] = v - nd.firstVar; v >= end {
			outer = append(outer, int64(v)<<32|int64(k))
		}
	}
	slices.Sort(outer)
	for k, leg := range outer {
		if k == 0 || leg>>32 != outer[k-1]>>32 {
			merged = append(merged, int32(leg>>32))
		}
	}
	for _, k := range kids {
		b := a.boundaryOf(k)
		from, _ := slices.BinarySearch(b, end)
		merged, a.spare = union(a.spare[:0], merged, b[from:]), merged
	}
	at := int32(0)
	for _, leg := range outer {
		for merged[at] != int32(leg>>32) {
			at++
		}
		legs[uint32(leg)] = nd.own + at
	}
	a.outer, a.merged, nd.boundary = outer, merged, int32(len(merged))
}

// relate returns the positions in nd's front of a child's boundary and probes.
// It allocates for about the given number of nodes at a time.
func (a *analyzer) relate(nd *node, boundary []int32, nodes int) []int32 {
	size := len(boundary) + probes
	if len(a.room) < size {
		a.room = make([]int32, max(size, 36*nodes))
	}
	rel, at := a.room[:size:size], int32(0)
	a.room = a.room[size:]
	for k, v := range boundary {
		if rel[k] = v - nd.firstVar; rel[k] >= nd.own {
			for a.merged[at] != v {
				at++
			}
			rel[k] = nd.own + at
		}
	}
	for r := range int32(probes) {
		rel[len(boundary)+int(r)] = nd.own + nd.boundary + r
	}
	return rel
}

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
