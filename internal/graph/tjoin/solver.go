package tjoin

import (
	"cmp"
	"context"

	"github.com/planarz/planarz/internal/graph"
	"github.com/planarz/planarz/internal/sys/mem"
)

// The first two regions have no terminal and never move.
const (
	vacant = iota // the nodes that no region has reached
	sink          // the hubs, at which any number of paths may end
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
	hubs    []hub
	nodes   []node
	regions []region
	trails  []trail
	touched int32 // the sum of what preload has read
	trees   int
	work    int        // arcs and nodes visited since the last look at the context
	sides   [2][]int32 // of the last cycle
	risen   []int32    // scratch of dissolve
}

func newSolver(ctx context.Context, p Problem, weights []length, components graph.Sets) (*solver, error) {
	hubs, n := findHubs(p, components)
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	s := &solver{hubs: hubs, arcs: arcsOf(p, weights, hubs, n), nodes: mem.Make[node](int(n)), trails: mem.Make[trail](4*int(n) + 1)[:1]}
	s.announce = s.preload
	regions := firstRegion
	for v := range n {
		if graph.Ended(ctx, v) {
			return nil, ctx.Err()
		}
		s.nodes[v] = node{due: never, source: v}
		if int(v) < len(p.Terminal) && p.Terminal[v] {
			regions++
		}
	}
	s.regions = mem.Make[region](regions)[:firstRegion]
	add := func(v int32) int32 {
		s.regions = append(s.regions, region{top: v, terminal: v, size: 1, mate: link{v, v, 0}, due: never})
		return int32(len(s.regions) - 1)
	}
	for i, h := range hubs {
		s.nodes[h.vertex].region = sink
		graph.Fill(s.nodes[h.first:][:h.size], s.nodes[h.vertex])
		if p.Terminal[h.vertex] && h.size > 0 {
			hubs[i].region = add(h.vertex)
		}
	}
	for v, terminal := range p.Terminal {
		if graph.Ended(ctx, v) {
			return nil, ctx.Err()
		}
		if n := &s.nodes[v]; terminal && n.region == vacant {
			n.region = add(int32(v))
			s.plant(n.region)
		}
	}
	return s, nil
}

// solve matches all regions.
func (s *solver) solve(ctx context.Context, p Problem) error {
	for i := range s.regions {
		if graph.Ended(ctx, i) {
			return ctx.Err()
		}
		if r := &s.regions[i]; r.slope == outer {
			s.wake(r)
		}
	}
	err := s.run(ctx, p)
	for degree, more := 4*hubDegree, true; more && err == nil; degree *= 4 {
		more = s.open(degree)
		err = s.run(ctx, p)
	}
	return err
}

// run handles events until no tree is left.
func (s *solver) run(ctx context.Context, p Problem) error {
	for s.trees > 0 {
		if s.work++; s.work > graph.PollMask {
			s.work = 0
			if err := cmp.Or(ctx.Err(), p.afford(cap(s.trails))); err != nil {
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
