package tjoin

import (
	"math"

	"github.com/planarz/planarz/internal/graph"
	"github.com/planarz/planarz/internal/sys/mem"
)

// A region that holds a vertex of high degree would go through all its edges for each
// tree that touches it. So such a hub starts in the sink, where it takes any number of
// paths. When all else is matched it opens: its paths are paired, and at most one is left
// to grow a tree. Hubs open in the order of their size. The largest of a component never
// does, since its parity follows from the others'.
const (
	hubDegree = 32 // the least degree of a hub

	// A hub hands its edges to a tree of extra nodes, joined by edges of weight 0, with
	// fan of either kind for each. That keeps the cost of an event small.
	fan = 8
)

// hub is a vertex that starts in the sink.
type hub struct {
	vertex      int32
	degree      int   // math.MaxInt if it stays there
	first, size int32 // its extra nodes
	region      int32 // its own if it is a terminal that will open, or else vacant
}

// findHubs returns the hubs, and the number of nodes.
func findHubs(p Problem, components graph.Sets) (hubs []hub, nodes int32) {
	nodes = int32(len(p.Terminal))
	degree, largest := mem.Make[int32](len(p.Terminal)), graph.Indices(len(p.Terminal))
	for _, ends := range p.Edges {
		if ends[0] != ends[1] {
			degree[ends[0]]++
			degree[ends[1]]++
		}
	}
	for v, d := range degree {
		if best := &largest[components.Find(int32(v))]; d > degree[*best] {
			*best = int32(v)
		}
	}
	for v, d := range degree {
		if v := int32(v); largest[components.Find(v)] == v {
			hubs = append(hubs, hub{vertex: v, degree: math.MaxInt})
		} else if d >= hubDegree {
			hubs = append(hubs, hub{vertex: v, degree: int(d), first: nodes, size: (d + fan - 1) / fan})
			nodes += (d + fan - 1) / fan
		}
	}
	return hubs, nodes
}

// arcsOf lists the arcs of each node.
func arcsOf(p Problem, weights []length, hubs []hub, nodes int32) graph.Lists[arc] {
	slot := mem.Make[int](len(p.Terminal)) // of a hub's next edge; an extra node has fan
	return graph.Group(int(nodes), func(b *graph.Builder[arc]) {
		join := func(u, v, edge int32, weight length) {
			b.Add(u, arc{weight, v, edge})
			b.Add(v, arc{weight, u, edge})
		}
		for _, h := range hubs {
			slot[h.vertex] = fan * int(h.first)
			for i := range h.size {
				parent := h.vertex
				if i >= fan {
					parent = h.first + i/fan - 1
				}
				join(h.first+i, parent, nowhere, length{})
			}
		}
		for e, ends := range p.Edges {
			if ends[0] == ends[1] {
				continue
			}
			for i, v := range ends {
				if slot[v] > 0 {
					ends[i] = int32(slot[v] / fan)
					slot[v]++
				}
			}
			join(ends[0], ends[1], int32(e), weights[e])
		}
	})
}

// open takes the hubs of at most some degree out of the sink, and reports whether
// more are to come.
func (s *solver) open(degree int) (more bool) {
	single := map[int32]int32{} // for each of them, the region that lacks a partner
	for _, h := range s.hubs {
		if h.degree > degree {
			more = more || h.degree < math.MaxInt
		} else if s.at(h.vertex) == sink {
			single[h.vertex], s.nodes[h.vertex].region = nowhere, h.region
			for i := range h.size {
				s.nodes[h.first+i].region = vacant
			}
		}
	}
	for id := int32(firstRegion); len(single) > 0 && int(id) < len(s.regions); id++ {
		r := &s.regions[id]
		switch partner, opens := single[r.mate.to]; {
		case !opens || s.at(r.terminal) != id:
		case partner == nowhere:
			single[r.mate.to] = id
		default:
			single[r.mate.to] = nowhere
			other := &s.regions[partner]
			r.mate = link{r.mate.from, other.mate.from, s.newTrail(nowhere, r.mate.trail, other.mate.trail)}
			other.mate = r.mate.reversed()
		}
	}
	for _, h := range s.hubs {
		if id, opens := single[h.vertex]; opens && id != nowhere {
			s.plant(id)
			s.wake(&s.regions[id])
		}
	}
	return more
}
