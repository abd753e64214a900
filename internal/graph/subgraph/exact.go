package subgraph

import (
	"github.com/planarz/planarz/internal/graph"
	"github.com/planarz/planarz/internal/sys/mem"
)

// planar tests the marked edges, and leaves them in j.picked.
func (j *job) planar(g *network, keep []bool) bool {
	j.pick(g, keep)
	return j.test(g.n)
}

func (j *job) pick(g *network, keep []bool) {
	if j.picked == nil {
		j.picked = mem.Make[[2]int32](len(g.edges))
	}
	j.picked = j.picked[:0]
	for e, ends := range g.edges {
		if keep[e] {
			j.picked = append(j.picked, ends)
		}
	}
}

// test reports whether j.picked, a simple graph on n vertices, is planar.
func (j *job) test(n int) bool {
	if j.err != nil || n > 2 && len(j.picked) > 3*n-6 {
		return false
	}
	var conflict int
	conflict, j.err = j.tester.Test(j.ctx, n, j.picked)
	return j.err == nil && conflict < 0
}

// embed draws the marked edges, which are planar.
func (j *job) embed(g *network, keep []bool) *drawing {
	d := newDrawing(g)
	if !j.planar(g, keep) {
		return d
	}
	var start, darts []int32
	if start, darts, j.err = j.tester.Rotation(j.ctx); j.err != nil {
		return d
	}
	original := among(graph.Indices(len(keep)), keep, true)
	for v := 0; v < g.n && !j.stopped(); v++ {
		corner := int32(none)
		for _, dart := range darts[start[v]:start[v+1]] {
			dart = 2*original[dart>>1] + dart&1
			d.insert(dart, corner)
			corner = dart
		}
	}
	return d
}

// complete marks, in order, each edge with which the marked ones stay planar. It
// tries them in batches that double after a success and halve after a failure.
func (j *job) complete(g *network, keep []bool, order []int32) {
	j.pick(g, keep)
	for batch := 1; len(order) > 0 && j.err == nil; {
		batch = min(batch, len(order))
		kept := len(j.picked)
		for _, e := range order[:batch] {
			j.picked = append(j.picked, g.edges[e])
		}
		if j.test(g.n) {
			for _, e := range order[:batch] {
				keep[e] = true
			}
			order, batch = order[batch:], 2*batch
			continue
		}
		if j.picked = j.picked[:kept]; batch == 1 {
			order = order[1:]
		}
		batch = (batch + 1) / 2
	}
}
