package loops

import (
	"context"
	"slices"

	"github.com/planarz/planarz/internal/graph"
	"github.com/planarz/planarz/internal/graph/dissect"
	"github.com/planarz/planarz/internal/sys/mem"
	"github.com/planarz/planarz/internal/sys/par"
)

// fewestAhead is the number of links from which it pays to cut a graph while it is drawn.
const fewestAhead = 1 << 10

// drawAndCut is Draw for all links. Given a second thread, it dissects the graph
// meanwhile, since the planarity test can use only one.
func drawAndCut(ctx context.Context, g Graph, o Layout) (d *Drawing, err error) {
	if o.Dense || par.Threads(o.Threads) == 1 || len(g.Edges) < fewestAhead {
		return Draw(ctx, g, nil)
	}
	cutting, stop := context.WithCancel(ctx)
	defer stop()
	var t *dissect.Tree
	var cutter par.Group
	cutter.Go(func() {
		n, links := g.Links()
		t, _ = cutVertices(cutting, n, links, o.Threads) // if it is stopped, Of will try again
	})
	if d, err = Draw(ctx, g, nil); err != nil {
		stop()
	}
	if cutter.Wait(); err == nil {
		d.cuts = t
	}
	return d, err
}

// cutVertices dissects a graph without its drawing. It returns nil for one that is
// small, or has hubs, which only the drawing can split, or many vertices on no loop.
func cutVertices(ctx context.Context, n int, links [][2]int32, threads int) (*dissect.Tree, error) {
	if len(links) < fewestAhead || 7*int64(len(links)) > maxLegCount {
		return nil, nil
	}
	degrees := mem.Make[uint8](n)
	for _, ends := range links {
		for _, v := range ends {
			degrees[v] = min(degrees[v], widest) + 1
		}
	}
	loose, nodes := 0, 0
	for _, degree := range degrees {
		if nodes += chainLength(int(degree)); degree < 2 {
			loose++
		}
	}
	if loose > n/16 || slices.Max(degrees) > widest || ctx.Err() != nil {
		return nil, ctx.Err()
	}
	t, err := dissect.Regions(ctx, graph.Adjacent(n, links), leafSize(n, nodes), threads)
	if err != nil {
		return nil, err
	}
	return &t, nil
}

// leafSize returns how many of some nodes a leaf may hold: fewer if they will later be more.
func leafSize(nodes, later int) int { return leafNodes * (nodes + later/2 + 1) / (later + later/2 + 1) }

// dissected returns the mesh of d, and regions over its nodes in their order.
func dissected(ctx context.Context, d *Drawing, o Layout) (m *mesh, regions []dissect.Node, err error) {
	cuts := d.cuts
	if cuts == nil && !o.Dense {
		if cuts, err = cutVertices(ctx, len(d.embedding.Start)-1, d.embedding.Edges, o.Threads); err != nil {
			return nil, nil, err
		}
	}
	var mate []int32
	if threads := par.Threads(o.Threads); cuts != nil {
		m, mate = wholeMesh(d, cuts.Order, threads)
	} else {
		m = meshOf(d, true, wide)
		m.threads = threads
		mate = m.mates()
	}
	if err := ctx.Err(); err != nil {
		return nil, nil, err
	}
	g := m.graph(mate)
	t := oneFront(g.Len())
	if cuts != nil {
		t.Nodes = m.regions(cuts)
	} else if !o.Dense {
		if t, err = dissect.Regions(ctx, g, leafSize(m.nodes(), m.narrowNodes()), o.Threads); err != nil {
			return nil, nil, err
		}
	}
	return m.split(ctx, g, t)
}

// regions carries a tree over the vertices to a mesh in its order, which lacks those on no loop.
func (m *mesh) regions(t *dissect.Tree) []dissect.Node {
	regions, place, node := slices.Clone(t.Nodes), int32(0), 0
	for r := range regions {
		for ; place < regions[r].End; place++ {
			if node < len(m.vertex) && m.vertex[node] == t.Order[place] {
				node++
			}
		}
		regions[r].End = int32(node)
	}
	return regions
}
