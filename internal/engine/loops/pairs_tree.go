package loops

import (
	"context"

	"github.com/planarz/planarz/internal/graph"
	"github.com/planarz/planarz/internal/graph/dissect"
	"github.com/planarz/planarz/internal/sys/mem"
)

// expand turns a tree over clusters into one over their nodes, which members appends.
func expand(t dissect.Tree, nodes int, members func(order []int32, cluster int32) []int32) dissect.Tree {
	order, from := mem.Make[int32](nodes)[:0], int32(0)
	for k, n := range t.Nodes {
		for _, cluster := range t.Order[from:n.End] {
			order = members(order, cluster)
		}
		from, t.Nodes[k].End = n.End, int32(len(order))
	}
	return dissect.Tree{Order: order, Nodes: t.Nodes}
}

// clusterNodes is the most nodes that keepTogether ties into one. Any term fits.
const clusterNodes = 2*groupNodes + 2

// keepTogether returns a tree that splits no group, and has the nodes of many of
// the terms in one leaf: of the first at least.
func (p *Pairs) keepTogether(ctx context.Context, terms []term, nodes graph.Adjacency, groupOf []int32, threads int) (dissect.Tree, error) {
	// A cluster is a ring of groups, and its leader is their root in clusters.
	clusters, ring, size := graph.NewSets(len(p.groups)), graph.Indices(len(p.groups)), make([]int32, len(p.groups))
	for k, g := range p.groups {
		size[k] = g.end - g.first
	}
	if len(p.rounds) == 0 {
		terms = nil // the leaves of a free dissection hold most of them
	}
	for _, t := range terms {
		a := clusters.Find(t.u)
		for _, k := range [2]int32{t.v, t.factor} {
			if k == none {
				continue
			}
			if b := clusters.Find(k); a != b && size[a]+size[b] <= clusterNodes {
				clusters[b], ring[a], ring[b], size[a] = a, ring[b], ring[a], size[a]+size[b]
			}
		}
	}

	var leaders []int32
	index := size
	for k, l := range clusters {
		if int(l) == k {
			index[k], leaders = int32(len(leaders)), append(leaders, l)
		}
	}
	var edges [][2]int32
	for node, g := range groupOf {
		for _, other := range nodes.At(int32(node)) {
			if a, b := index[clusters.Find(g)], index[clusters.Find(groupOf[other])]; a < b {
				edges = append(edges, [2]int32{a, b})
			}
		}
	}
	leaf := max(2, 2*leafNodes*len(leaders)/max(len(groupOf), 1))
	t, err := dissect.Regions(ctx, graph.Adjacent(len(leaders), edges), leaf, threads)
	if err != nil {
		return t, err
	}
	return expand(t, len(groupOf), func(order []int32, cluster int32) []int32 {
		for k := leaders[cluster]; ; {
			for node := p.groups[k].first; node < p.groups[k].end; node++ {
				order = append(order, node)
			}
			if k = ring[k]; k == leaders[cluster] {
				return order
			}
		}
	}), nil
}
