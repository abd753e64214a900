package loops

import (
	"context"

	"github.com/planarz/planarz/internal/graph"
	"github.com/planarz/planarz/internal/graph/dissect"
	"github.com/planarz/planarz/internal/sys/mem"
)

// A mesh is dissected while its spins are whole, but for hubs, and they are split
// afterwards. That leaves fewer nodes to dissect, and the splits can follow the
// cuts: the legs that a spin sends across a cut become a node on the far side,
// and only its joint crosses. In a triangulation that halves the cut.
const (
	narrow = 4  // the most legs of a node, without a stub
	wide   = 10 // and of a part of a hub, until it is split
	widest = 24 // and of a whole spin in a graph without hubs
)

// smallRegion is the number of nodes up to which a region's cut is not worth more joints.
const smallRegion = 32

// leg is one entry of a mesh's lists.
type leg struct {
	wire, weight int32
	flags        uint8
}

// outpost is a run of a node's legs that waits for its place beyond a cut.
type outpost struct {
	node, first, count int32 // first counts from the node's first leg, and the run may wrap round
	joint              int32
	next               int32 // 1 + the next outpost at the same place
}

// splitter is the state of mesh.split.
type splitter struct {
	in, out  *mesh
	regions  []dissect.Node
	parent   []int32 // of each region
	target   []int32 // the place of the node that each leg leads to
	name     []int32 // 1 + the number in out of each wire
	waiting  []int32 // 1 + the first outpost at each place
	outposts []outpost
	legs     [widest]leg // of the node at hand
}

// split returns the mesh with narrow nodes in the order of t, and the regions of t
// over those. It overwrites g, which is the graph of m.
func (m *mesh) split(ctx context.Context, g graph.Adjacency, t dissect.Tree) (*mesh, []dissect.Node, error) {
	place := mem.Make[int32](m.nodes())
	for k, v := range t.Order {
		place[v] = int32(k)
	}
	m.inParallel(len(g.Items), func(lo, hi int) {
		for l, v := range g.Items[lo:hi] {
			g.Items[lo+l] = place[v]
		}
	})
	clear(place)
	joints := m.narrowNodes() - m.nodes() + m.nodes()/4
	s := splitter{in: m, out: newMesh(m.nodes()+joints, len(m.wire)+2*joints), regions: t.Nodes,
		target: g.Items, name: mem.Make[int32](m.wires), waiting: place}
	s.out.threads = m.threads
	var first []int32
	s.parent, first = regionsOf(t)
	regions, k := make([]dissect.Node, len(t.Nodes)), int32(0)
	for r, region := range t.Nodes {
		small := int32(r)
		for up := s.parent[small]; up > small && t.Nodes[up].End-first[up] <= smallRegion; up = s.parent[up] {
			small = up
		}
		for ; k < region.End; k++ {
			if graph.Ended(ctx, k) {
				return nil, nil, ctx.Err()
			}
			s.addNode(t.Order[k], small)
			for o := s.waiting[k]; o != 0; o = s.outposts[o-1].next {
				s.addOutpost(s.outposts[o-1])
			}
		}
		regions[r] = dissect.Node{End: int32(s.out.nodes()), Children: region.Children}
	}
	return s.out, regions, ctx.Err()
}

// narrowNodes returns how many nodes there are if each becomes a chain.
func (m *mesh) narrowNodes() (n int) {
	for v, end := range m.start[1:] {
		n += chainLength(int(end - m.start[v]))
	}
	return n
}

// chainLength returns how many narrow nodes it takes to hold some legs.
func chainLength(legs int) int { return max(1, (legs-1)/2) }

// leg returns leg l of the input. A wire gets its name when it is first met, so that
// the later passes are local.
func (s *splitter) leg(l int32) leg {
	name := &s.name[s.in.wire[l]]
	if *name == 0 {
		*name = s.out.newWire() + 1
	}
	return leg{*name - 1, s.in.weight[l], s.in.flags[l]}
}

// addNode adds node v of the given region, less the runs of its legs that cross one
// cut to a later region.
func (s *splitter) addNode(v, region int32) {
	lo, n := s.in.start[v], s.in.start[v+1]-s.in.start[v]
	var cut [widest]int32 // the region whose cut each leg crosses, or 0
	for i, to := range s.target[lo : lo+n] {
		for r := region; to >= s.regions[r].End; cut[i] = r {
			r = s.parent[r]
		}
	}
	i := int32(0)
	for cut[0] != 0 && i < n-1 && cut[i] == cut[n-1] { // start where a run does
		i++
	}
	legs := s.legs[:0]
	for left := n; left > 0; {
		count := int32(1)
		for cut[i] != 0 && count < min(left, n-2) && n >= narrow && cut[(i+count)%n] == cut[i] { // a factor has fewer legs
			count++
		}
		if count == 1 {
			legs = append(legs, s.leg(lo+i))
		} else {
			joint, host := s.out.newWire(), s.target[lo+(i+count/2)%n]
			s.outposts = append(s.outposts, outpost{v, i, count, joint, s.waiting[host]})
			s.waiting[host], legs = int32(len(s.outposts)), append(legs, leg{joint, unit, tail})
		}
		if i, left = i+count, left-count; i >= n {
			i -= n
		}
	}
	s.out.addChain(legs, narrow)
}

func (s *splitter) addOutpost(o outpost) {
	lo, n := s.in.start[o.node], s.in.start[o.node+1]-s.in.start[o.node]
	legs := append(s.legs[:0], leg{o.joint, unit, 0})
	for i := range o.count {
		legs = append(legs, s.leg(lo+(o.first+i)%n))
	}
	s.out.addChain(legs, narrow)
}

// addChain adds a spin as a chain of nodes of at most width legs, along its
// cyclic order. That keeps the even subgraphs, and gives hubs small edge cuts.
func (m *mesh) addChain(legs []leg, width int) {
	room := width
	for k, l := range legs {
		if room == 1 && k < len(legs)-1 {
			joint := m.newWire()
			m.addLeg(joint, unit, tail)
			m.endNode()
			m.addLeg(joint, unit, 0)
			room = width - 1
		}
		room--
		m.addLeg(l.wire, l.weight, l.flags)
	}
	m.endNode()
}
