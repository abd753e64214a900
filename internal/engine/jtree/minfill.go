package jtree

import (
	"context"
	"math/bits"
	"math/rand/v2"
	"slices"

	"github.com/planarz/planarz/internal/graph"
)

// minFill always eliminates the vertex that adds the fewest edges, breaking
// ties at random. It returns nil on meeting a degree above giveUp.
func minFill(ctx context.Context, g graph.Adjacency, giveUp int, rng *rand.Rand) []int32 {
	if order := newFiller(ctx, g, rng).run(ctx, giveUp); len(order) == g.Len() {
		return order
	}
	return nil
}

// filler is a graph under elimination that keeps each vertex's fill, the number
// of missing edges between its neighbours, up to date. An edge costs the smaller
// degree of its ends, so hubs do no harm.
type filler struct {
	adjacent [][]int32 // may still hold eliminated vertices
	degree   []int32   // −1 once eliminated
	fill     []int
	luck     []uint16
	edges    pairSet
	queue    *queue
	changed  []int32 // vertices whose key is out of date
	stale    []bool
}

// newFiller leaves the graph incomplete if ctx ends; run then does nothing.
func newFiller(ctx context.Context, g graph.Adjacency, rng *rand.Rand) *filler {
	n := g.Len()
	f := &filler{
		adjacent: make([][]int32, n), degree: make([]int32, n), fill: make([]int, n),
		luck: make([]uint16, n), queue: newQueue(n), stale: make([]bool, n),
	}
	f.edges.resize(len(g.Items) + 1)
	room := make([]int32, 2*len(g.Items))
	for v := range int32(n) {
		f.adjacent[v] = room[2*int(g.Start[v]):][: 0 : 2*len(g.At(v))]
		f.luck[v] = uint16(rng.Uint32())
		f.touch(v)
	}
	for v := int32(0); v < int32(n) && ctx.Err() == nil; v++ {
		for _, u := range g.At(v) {
			if u < v {
				f.join(u, v)
			}
		}
	}
	return f
}

func (f *filler) touch(v int32) {
	if !f.stale[v] {
		f.stale[v] = true
		f.changed = append(f.changed, v)
	}
}

// neighbours returns the remaining neighbours of v.
func (f *filler) neighbours(v int32) []int32 {
	if len(f.adjacent[v]) > int(f.degree[v]) {
		f.adjacent[v] = slices.DeleteFunc(f.adjacent[v], func(u int32) bool { return f.degree[u] < 0 })
	}
	return f.adjacent[v]
}

// join adds the missing edge ab.
func (f *filler) join(a, b int32) {
	if f.degree[a] > f.degree[b] {
		a, b = b, a
	}
	common := 0
	for _, c := range f.neighbours(a) {
		if f.edges.has(b, c) {
			common++
			f.fill[c]--
			f.touch(c)
		}
	}
	f.edges.add(a, b)
	f.adjacent[a], f.adjacent[b] = append(f.adjacent[a], b), append(f.adjacent[b], a)
	for _, v := range [2]int32{a, b} {
		f.fill[v] += int(f.degree[v]) - common
		f.degree[v]++
	}
}

// run eliminates vertices until the next has more than maxDegree neighbours.
func (f *filler) run(ctx context.Context, maxDegree int) []int32 {
	order := make([]int32, 0, len(f.degree))
	var clique []int32
	for ctx.Err() == nil {
		for _, v := range f.changed {
			if f.stale[v] = false; f.degree[v] >= 0 {
				f.queue.set(v, uint64(min(f.fill[v], 1<<30))<<16|uint64(f.luck[v]))
			}
		}
		f.changed = f.changed[:0]
		if len(f.queue.heap) == 0 || int(f.degree[f.queue.heap[0]]) > maxDegree {
			break
		}
		v := f.queue.pop()
		order = append(order, v)
		clique = append(clique[:0], f.neighbours(v)...)
		for i := 1; i < len(clique) && f.fill[v] > 0; i++ {
			for _, b := range clique[:i] {
				if !f.edges.has(clique[i], b) {
					f.join(clique[i], b)
				}
			}
		}
		// The missing edges from v to a's other neighbours leave a's fill.
		for _, a := range clique {
			f.fill[a] -= int(f.degree[a]) - len(clique)
			f.degree[a]--
			f.touch(a)
		}
		f.degree[v] = -1
	}
	return order
}

// pairSet is a set of unordered pairs of distinct vertices, by open addressing.
type pairSet struct {
	slots []uint64
	shift int
	count int
}

func pairKey(a, b int32) uint64 { return uint64(min(a, b))<<32 | uint64(max(a, b)) }

// find returns the slot that holds key, or the empty one where it belongs.
func (p *pairSet) find(key uint64) *uint64 {
	i := int(key * 0x9e3779b97f4a7c15 >> p.shift)
	for p.slots[i] != 0 && p.slots[i] != key {
		i = (i + 1) & (len(p.slots) - 1)
	}
	return &p.slots[i]
}

func (p *pairSet) has(a, b int32) bool { return *p.find(pairKey(a, b)) != 0 }

func (p *pairSet) add(a, b int32) {
	if p.count++; 2*p.count > len(p.slots) {
		p.resize(p.count)
	}
	*p.find(pairKey(a, b)) = pairKey(a, b)
}

// resize makes room for n pairs.
func (p *pairSet) resize(n int) {
	old, size := p.slots, bits.Len(uint(2*n))
	p.slots, p.shift = make([]uint64, 1<<size), 64-size
	for _, key := range old {
		if key != 0 {
			*p.find(key) = key
		}
	}
}
