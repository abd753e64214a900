package dissect

import (
	"context"
	"slices"

	"github.com/planarz/planarz/internal/graph"
)

// inFence is the side of the vertices of a separator.
const inFence = 2

// fence improves a vertex separator. A move takes one of its vertices to a
// side, and pulls that vertex's neighbours on the other side into it.
type fence struct {
	g      *weighted
	side   []int32
	weight [3]int
	posts  []int32 // the separator; during a pass, also what has left it
	gain   []int32 // by how much the separator shrinks if a post moves
	queue  queue
	log    []int32 // vertices that left the separator, and ^v for those pulled in
}

// begin starts on the separator of g that side describes, and will change side.
func (f *fence) begin(g *weighted, side []int32) {
	f.g, f.side, f.weight, f.posts = g, side, [3]int{}, f.posts[:0]
	f.gain = graph.Resize(f.gain, g.len())
	for v, s := range side {
		f.weight[s] += int(g.weight[v])
		if s == inFence {
			f.posts = append(f.posts, int32(v))
		}
	}
}

func (f *fence) score() float64 {
	return sparsity(f.weight[inFence], [2]int{f.weight[0], f.weight[1]})
}

// refine pushes the separator toward each side in turn, the lighter first,
// until neither helps or ctx ends. It returns the sparsity.
func (f *fence) refine(ctx context.Context) float64 {
	to := int32(0)
	if f.weight[1] < f.weight[0] {
		to = 1
	}
	for pass, failures := 0, 0; pass < 12 && failures < 2 && ctx.Err() == nil; pass++ {
		if failures++; f.pass(to) {
			failures = 0
		}
		to ^= 1
	}
	return f.score()
}

// survey queues the post v, with the weight that it would pull in from a side.
func (f *fence) survey(v, from int32) {
	gain := f.g.weight[v]
	for _, a := range f.g.from(v) {
		if f.side[a.to] == from {
			gain -= f.g.weight[a.to]
		}
	}
	f.gain[v] = gain
	f.queue.push(v, gain)
}

func (f *fence) assign(v, side int32) {
	f.weight[f.side[v]] -= int(f.g.weight[v])
	f.weight[side] += int(f.g.weight[v])
	f.side[v] = side
}

// pass moves the best post to one side again and again, even at a loss, then
// returns to the best separator that it saw. It reports whether that is a new one.
func (f *fence) pass(to int32) bool {
	from := 1 - to
	f.queue.reset()
	f.log = f.log[:0]
	for _, v := range f.posts {
		f.survey(v, from)
	}
	keep, record := 0, f.score()
	patience := min(3*len(f.posts), 300+len(f.posts)/4)
	for idle := 0; idle < patience && !f.queue.empty() && f.weight[to] < 3*f.weight[from]; {
		e := f.queue.pop()
		if f.side[e.vertex] != inFence || f.gain[e.vertex] != e.gain {
			continue
		}
		f.assign(e.vertex, to)
		f.log = append(f.log, e.vertex)
		for _, a := range f.g.from(e.vertex) {
			if f.side[a.to] == from {
				f.pull(a.to, from)
			}
		}
		idle++
		if score := f.score(); score < record {
			keep, record, idle = len(f.log), score, 0
		}
	}
	for i := len(f.log) - 1; i >= keep; i-- {
		if v := f.log[i]; v < 0 {
			f.assign(^v, from)
		} else {
			f.assign(v, inFence)
		}
	}
	for _, v := range f.log[:keep] {
		if v < 0 {
			f.posts = append(f.posts, ^v)
		}
	}
	f.posts = slices.DeleteFunc(f.posts, func(v int32) bool { return f.side[v] != inFence })
	return keep > 0
}

// pull takes v from its side into the separator.
func (f *fence) pull(v, from int32) {
	f.assign(v, inFence)
	f.log = append(f.log, ^v)
	for _, a := range f.g.from(v) {
		if f.side[a.to] == inFence {
			f.gain[a.to] += f.g.weight[v]
			f.queue.push(a.to, f.gain[a.to])
		}
	}
	f.survey(v, from)
}
