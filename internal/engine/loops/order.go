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
// the order of their elimination, and the tree for that. A wire belongs to the
// lowest region that holds both its ends.
func (m *mesh) reorder(t dissect.Tree) (*mesh, []frontal.Node) {
	parent, firstNode := regionsOf(t)
	out := newMesh(m.nodes(), len(m.wire))
	out.wires = m.wires
	// A wire gets a name when it is first met, so that the later passes are local.
	name := mem.Make[int32](m.wires)
	type meeting struct{ node, region int32 }
	met := mem.Make[meeting](m.wires)[:0]
	region := int32(0)
	for k, v := range t.Order {
		for int32(k) >= t.Nodes[region].End {
			region++
		}
		for l := m.start[v]; l < m.start[v+1]; l++ {
			w := name[m.wire[l]] - 1
			if w < 0 {
				w = int32(len(met))
				name[m.wire[l]], met = w+1, append(met, meeting{int32(k), region})
			} else {
				owner := region
				for firstNode[owner] > met[w].node {
					owner = parent[owner]
				}
				met[w].region = owner
			}
			out.addLeg(w, m.weight[l], m.flags[l])
		}
		out.endNode()
	}

	owned := graph.Group(len(t.Nodes), func(b *graph.Builder[int32]) {
		for w, at := range met {
			b.Add(at.region, int32(w))
		}
	})
	nodes := make([]frontal.Node, len(t.Nodes))
	for r, n := range t.Nodes {
		nodes[r] = frontal.Node{Vars: owned.Start[r+1], Elements: n.End, Children: n.Children}
	}
	for variable, w := range owned.Items {
		name[w] = int32(variable)
	}
	for l, w := range out.wire {
		out.wire[l] = name[w]
	}
	return out, nodes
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
