package loops

import (
	"github.com/planarz/planarz/internal/graph"
	"github.com/planarz/planarz/internal/graph/dissect"
	"github.com/planarz/planarz/internal/pfaffian/frontal"
	"github.com/planarz/planarz/internal/sys/mem"
)

// leafNodes is the size of the regions that are eliminated as one front.
const leafNodes = 16

// oneFront is the tree that does not dissect at all.
func oneFront(nodes int) dissect.Tree {
	return dissect.Tree{Order: graph.Indices(nodes), Nodes: []dissect.Node{{End: int32(nodes)}}}
}

// reorder returns the mesh with its nodes in the order of t and its wires in
// the order of their elimination, and the tree for that.
func (m *mesh) reorder(t dissect.Tree) (*mesh, []frontal.Node) {
	out := newMesh(m.nodes(), len(m.wire))
	out.wires = m.wires
	for _, v := range t.Order {
		for l := m.start[v]; l < m.start[v+1]; l++ {
			out.addLeg(m.wire[l], m.weight[l], m.flags[l])
		}
		out.endNode()
	}
	return out, out.numberWires(t.Nodes)
}

// numberWires puts the wires in the order of their elimination, given regions over
// the nodes as they stand. A wire belongs to the lowest region that holds both its
// ends, and there they follow the order in which they are first met.
func (m *mesh) numberWires(regions []dissect.Node) []frontal.Node {
	parent, _ := regionsOf(dissect.Tree{Nodes: regions})
	owner := mem.Make[int32](m.wires) // plus 1
	next := make([]int32, len(regions)+1)
	lo := int32(0)
	for r, region := range regions {
		for _, w := range m.wire[lo:m.start[region.End]] {
			at := int32(r)
			if owner[w] != 0 {
				next[owner[w]]--
				for at = owner[w] - 1; at < int32(r); {
					at = parent[at]
				}
			}
			owner[w] = at + 1
			next[at+1]++
		}
		lo = m.start[region.End]
	}
	nodes := make([]frontal.Node, len(regions))
	for r, n := range regions {
		next[r+1] += next[r]
		nodes[r] = frontal.Node{Vars: next[r+1], Elements: n.End, Children: n.Children}
	}
	for l, w := range m.wire {
		if r := owner[w] - 1; r >= 0 { // from here on it holds the complement of the wire's number
			owner[w] = ^next[r]
			next[r]++
		}
		m.wire[l] = ^owner[w]
	}
	return nodes
}

// regionsOf returns each region's parent, and where its subtree starts in t.Order.
func regionsOf(t dissect.Tree) (parent, first []int32) {
	parent, first = make([]int32, len(t.Nodes)), make([]int32, len(t.Nodes))
	var open []int32
	for r, n := range t.Nodes {
		if r > 0 {
			first[r] = t.Nodes[r-1].End
		}
		rest := len(open) - int(n.Children)
		for _, c := range open[rest:] {
			parent[c], first[r] = int32(r), min(first[r], first[c])
		}
		open = append(open[:rest], int32(r))
	}
	return parent, first
}
