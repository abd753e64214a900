package tjoin

import (
	"context"
	"errors"
	"unsafe"

	"github.com/planarz/planarz/internal/graph"
	"github.com/planarz/planarz/internal/sys/mem"
)

// The first two regions have no terminal and never move.
const (
	vacant = iota // the nodes that no region has reached

	// sink has the vertex of the highest degree in each component. Its parity follows from
	// the others', so it takes any number of paths, and its edges are never gone through.
	sink
	firstRegion
)

// The slope of a region's radius is also its role.
const (
	inner   = -1
	matched = 0 // and in no tree
	outer   = 1
)

// node is a vertex. Its region reaches beyond it by offset plus the region's radius.
type node struct {
	offset length
	due    length // of its event in the queue
	region int32  // the outermost
	below  int32  // the next in the region's stack
	source int32  // the terminal from which it was reached
	trail  int32  // the way from there
}

type arc struct {
	weight   length
	to, edge int32
}

// region is a terminal with what has grown round it. A blossom goes on as the largest of its
// parts, and with that one's radius, so that only the nodes of the others need be renamed.
type region struct {
	base  length // the radius is base + slope·now
	slope int32

	// Its nodes form a stack from top down to the terminal, in the order of their coming.
	top, terminal, size int32
	blossom             *blossom // the last that it has become

	mate       link  // to nowhere in a root
	up         link  // from an inner region to its parent
	tree       int32 // the same throughout a tree
	prev, next int32 // the ring of its tree
	marked     bool
	due        length // of its event in the queue
}

// link is a shortest path between the terminals of two regions that touch.
type link struct{ from, to, trail int32 }

const nowhere = -1

func (l link) reversed() link { return link{l.to, l.from, l.trail} }

// trail is a set of edges: the sum modulo 2 of an edge, unless that is nowhere, and two
// earlier trails. Trail 0 is empty.
type trail struct{ edge, a, b int32 }

type solver struct {
	queue
	arcs    graph.Lists[arc]
	nodes   []node
	regions []region
	trails  []trail
	trees   int
	work    int        // arcs and nodes visited since the last look at the context
	sides   [2][]int32 // scratch of cycle
}

func newSolver(p Problem, weights []length, components graph.Sets) *solver {
	n := len(p.Terminal)
	s := &solver{nodes: mem.Make[node](n), trails: mem.Make[trail](4*n + 1)[:1]}
	s.arcs = graph.Group(n, func(b *graph.Builder[arc]) {
		for e, ends := range p.Edges {
			if ends[0] != ends[1] {
				b.Add(ends[0], arc{weights[e], ends[1], int32(e)})
				b.Add(ends[1], arc{weights[e], ends[0], int32(e)})
			}
		}
	})
	hubs := graph.Indices(n) // at the root of each component
	for v := range int32(n) {
		if hub := &hubs[components.Find(v)]; len(s.arcs.At(v)) > len(s.arcs.At(*hub)) {
			*hub = v
		}
	}
	regions := int32(firstRegion)
	for v := range int32(n) {
		s.nodes[v] = node{due: never, source: v}
		if hubs[components.Find(v)] == v {
			s.nodes[v].region = sink
		} else if p.Terminal[v] {
			s.nodes[v].region = regions
			regions++
		}
	}
	s.regions, s.trees = mem.Make[region](int(regions)), int(regions-firstRegion)
	for v := range int32(n) {
		if r := s.nodes[v].region; r >= firstRegion {
			s.regions[r] = region{slope: outer, top: v, terminal: v, size: 1, mate: link{to: nowhere}, tree: r, prev: r, next: r, due: never}
		}
	}
	return s
}

// run handles events until every region is matched.
func (s *solver) run(ctx context.Context, p Problem) error {
	for _, r := range s.regions[firstRegion:] {
		s.watch(r.terminal)
	}
	granted := cap(s.trails)
	for s.trees > 0 {
		if s.work++; s.work > graph.PollMask {
			s.work = 0
			if err := errors.Join(ctx.Err(), p.afford(int64(cap(s.trails)-granted)*int64(unsafe.Sizeof(trail{})))); err != nil {
				return err
			}
		}
		switch id, ok := s.pop(); {
		case !ok:
			return errUnproven
		case id >= 0 && s.nodes[id].due == s.now:
			s.visit(id)
		case id < 0 && s.regions[^id].due == s.now:
			s.shrink(^id)
		}
	}
	return nil
}

// at returns the outermost region of a node.
func (s *solver) at(v int32) int32 { return s.nodes[v].region }

func (s *solver) newTrail(edge, a, b int32) int32 {
	s.trails = append(s.trails, trail{edge, a, b})
	return int32(len(s.trails) - 1)
}
