package series

import (
	"context"
	"slices"

	"github.com/planarz/planarz/internal/graph"
	"github.com/planarz/planarz/orient"
)

// signs is a Kasteleyn orientation of Fisher's graph, and what it takes to mend
// it when the nodes Ψ are removed.
//
// A cycle that encloses an odd number of them has the wrong parity. So they are
// paired up by paths from face to face, and the edges that those cut change
// their signs. All matchings then have the same sign, which is read off one.
type signs struct {
	*Graph
	faces
	outer []int8 // of the entry from each port to its mate
	inner []int8 // of the entry from each port to the next of its node

	up, depth []int32 // a spanning forest: each node's port towards the root

	// The state of one Ψ.
	removed  []bool  // for each node
	home     []int32 // for a removed node, the corner at which its path ends, or −1
	cut      edgeSet
	join     edgeSet // edges of which exactly the nodes Ψ have an odd number
	waiting  []int32 // for each face, its corners at nodes without a path
	via      []int32 // for each face in queue, 1 + the port that was cut to reach it
	queue    []int32
	position []int32 // for each port of join
	order    []int32
}

// edgeSet is a set of edges that is cleared in the time it took to fill.
type edgeSet struct {
	has     []bool  // for both ports
	members []int32 // the lesser port of each, after settle
}

func (s *edgeSet) toggle(p, q int32) {
	s.has[p], s.has[q] = !s.has[p], !s.has[q]
	s.members = append(s.members, min(p, q))
}

func (s *edgeSet) settle() {
	s.members = slices.DeleteFunc(s.members, func(p int32) bool {
		first := s.has[p]
		s.has[p] = false
		return !first
	})
	for _, p := range s.members {
		s.has[p] = true
	}
}

func (s *edgeSet) clear(mate []int32) {
	for _, p := range s.members {
		s.has[p], s.has[mate[p]] = false, false
	}
	s.members = s.members[:0]
}

func newSigns(ctx context.Context, g *Graph) (*signs, error) {
	ports, nodes := len(g.mate), len(g.nodes)
	s := &signs{Graph: g, faces: g.faces(), outer: make([]int8, ports), removed: make([]bool, nodes), home: make([]int32, nodes),
		cut: edgeSet{has: make([]bool, ports)}, join: edgeSet{has: make([]bool, ports)}, position: make([]int32, ports)}
	s.waiting, s.via = make([]int32, s.corners.Len()), make([]int32, s.corners.Len())
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	fisher := g.fisher()
	oriented, err := fisher.Kasteleyn(ctx)
	if err != nil {
		return nil, err
	}
	s.inner = oriented[:ports]
	for k, e := range fisher.Edges[ports:] {
		s.outer[e[0]], s.outer[e[1]] = oriented[ports+k], -oriented[ports+k]
	}
	s.span()
	return s, ctx.Err()
}

// fisher returns Fisher's graph: an edge from each port to the next, and then
// the edges between mates.
func (g *Graph) fisher() *orient.Embedding {
	n := int32(len(g.mate))
	e := &orient.Embedding{Edges: make([][2]int32, n, n+n/2), Start: make([]int32, n+1), Darts: make([]int32, 3*n)}
	for p := range n {
		e.Edges[p], e.Start[p+1] = [2]int32{p, next(p)}, 3*p+3
		e.Darts[3*p+1], e.Darts[3*p+2] = 2*p, 2*prev(p)+1
		if q, k := g.mate[p], int32(len(e.Edges)); p < q {
			e.Edges, e.Darts[3*p], e.Darts[3*q] = append(e.Edges, [2]int32{p, q}), 2*k, 2*k+1
		}
	}
	return e
}

// span grows the forest breadth first.
func (s *signs) span() {
	s.up, s.depth = make([]int32, len(s.nodes)), make([]int32, len(s.nodes))
	var queue []int32
	for root := range int32(len(s.nodes)) {
		if s.depth[root] > 0 {
			continue
		}
		s.depth[root], queue = 1, append(queue[:0], root)
		for k := 0; k < len(queue); k++ {
			for _, q := range s.mate[3*queue[k]:][:3] {
				if s.depth[q/3] == 0 {
					s.up[q/3], s.depth[q/3], queue = q, s.depth[queue[k]]+1, append(queue, q/3)
				}
			}
		}
	}
}

// remove takes the nodes psi out, until restore, and sets cut. With the cut
// edges negated, every matching M of the rest has the returned sign in the
// Pfaffian whose rows are psi's ports and then M's pairs. It is 0 if there
// plainly is no matching.
func (s *signs) remove(psi []int32) int8 {
	for _, a := range psi {
		s.removed[a] = true
	}
	if s.strands(psi) {
		return 0
	}
	for _, a := range psi {
		s.home[a] = -1
		s.wait(a, 1)
	}
	paired := true
	for _, a := range psi {
		if s.home[a] >= 0 {
			continue
		}
		if b := s.pair(a, psi); b >= 0 {
			s.climb(a, b)
		} else {
			paired = false
		}
	}
	if !paired {
		return 0
	}
	s.cut.settle()
	s.join.settle()
	return s.joinSign(psi)
}

func (s *signs) restore(psi []int32) {
	for _, a := range psi {
		s.removed[a] = false
	}
	s.cut.clear(s.mate)
	s.join.clear(s.mate)
}

// strands reports whether psi forces all three edges on a node outside it.
func (s *signs) strands(psi []int32) bool {
	for _, a := range psi {
		for _, q := range s.mate[3*a:][:3] {
			if m := s.mate[q-q%3:][:3]; !s.removed[q/3] && s.removed[m[0]/3] && s.removed[m[1]/3] && s.removed[m[2]/3] {
				return true
			}
		}
	}
	return false
}

func (s *signs) wait(a, change int32) {
	for _, f := range s.of[3*a:][:3] {
		s.waiting[f] += change
	}
}

// pair cuts a shortest path of faces from a to another node of psi that has no
// path yet, and returns that node, or −1 if a's component has none.
func (s *signs) pair(a int32, psi []int32) int32 {
	const source = -1
	s.home[a], s.queue = 3*a, s.queue[:0]
	s.wait(a, -1)
	defer func() {
		for _, f := range s.queue {
			s.via[f] = 0
		}
	}()
	goal := int32(-1)
	reach := func(f, via int32) {
		if s.via[f] == 0 {
			s.via[f], s.queue = via, append(s.queue, f)
			if s.waiting[f] > 0 {
				goal = f
			}
		}
	}
	for _, f := range s.of[3*a:][:3] {
		reach(f, source)
	}
	for k := 0; goal < 0; k++ {
		if k == len(s.queue) {
			return -1
		}
		for _, p := range s.corners.At(s.queue[k]) {
			if reach(s.of[prev(p)], p+1); goal >= 0 {
				break
			}
		}
	}
	corner := func(v, f int32) int32 { return 3*v + int32(slices.Index(s.of[3*v:][:3], f)) }
	b := psi[slices.IndexFunc(psi, func(v int32) bool { return s.home[v] < 0 && corner(v, goal) >= 3*v })]
	s.home[b] = corner(b, goal)
	s.wait(b, -1)
	for s.via[goal] != source {
		p := s.via[goal] - 1
		s.cut.toggle(p, s.mate[p])
		goal = s.of[p]
	}
	s.home[a] = corner(a, goal)
	return b
}

// climb toggles in join the forest's path between a and b.
func (s *signs) climb(a, b int32) {
	for a != b {
		if s.depth[a] < s.depth[b] {
			a, b = b, a
		}
		p := s.up[a]
		s.join.toggle(p, s.mate[p])
		a = s.mate[p] / 3
	}
}

// joinSign returns the sign of the matching that join stands for, relative to
// that of the empty loop, which is +1. They differ only at join's ports.
//
// A node of psi may have just one edge of join, at port p. But removing only p
// there also leaves matchings of one sign, and ours are those among them that
// match the other two ports with each other. The path has to end at a face next
// to p for that, so from the opposite face it cuts one more edge.
func (s *signs) joinSign(psi []int32) int8 {
	sign, on := int8(1), s.join.has
	for k, p := range s.join.members {
		s.position[p], s.position[s.mate[p]] = int32(2*k), int32(2*k+1)
		sign *= s.outer[p]
	}
	for _, p := range s.cut.members {
		if !on[p] {
			sign = -sign
		}
	}
	s.order = s.order[:0]
	for _, a := range psi {
		p := 3*a + int32(slices.Index(on[3*a:][:3], true))
		if on[next(p)] {
			s.order = append(s.order, s.position[p:p+3]...)
			continue
		}
		s.order, sign = append(s.order, s.position[p]), sign*s.inner[next(p)]
		if s.home[a] == next(p) {
			sign = -sign
		}
	}
	for _, end := range s.join.members {
		for _, p := range [2]int32{end, s.mate[end]} {
			if !s.removed[p/3] && on[next(p)] {
				s.order, sign = append(s.order, s.position[p], s.position[next(p)]), sign*s.inner[p]
			}
		}
	}
	if graph.Odd(s.order) {
		sign = -sign
	}
	return sign
}
