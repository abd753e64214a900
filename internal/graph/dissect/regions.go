package dissect

import (
	"context"
	"math/bits"

	"github.com/planarz/planarz/internal/graph"
	"github.com/planarz/planarz/internal/sys/mem"
	"github.com/planarz/planarz/internal/sys/par"
)

// Regions returns a binary tree of edge cuts. Its leaves own all the vertices,
// at most leaf each, and its regions are compact if the degrees are small.
//
// The graph is contracted once, to a hierarchy. On the way back from its
// coarsest level to its finest, the cuts made so far are refined and the leaves
// that now have too many vertices are split. So every cut is first made in a
// small graph, and the time is linear. The only error is that of ctx.
func Regions(ctx context.Context, g graph.Adjacency, leaf, threads int) (Tree, error) {
	leaf = max(leaf, 1)
	order, ends, err := components(ctx, g, nil)
	if err != nil {
		return Tree{}, err
	}
	if len(order) <= leaf {
		return Tree{Order: order, Nodes: []Node{{End: int32(len(order))}}}, nil
	}
	fine, err := relabel(ctx, g, order, threads)
	if err != nil {
		return Tree{}, err
	}
	levels := new(coarsener).coarsen(ctx, fine, 1024)
	if err := ctx.Err(); err != nil {
		return Tree{}, err
	}
	a := newAtlas(len(order), pack(ends, leaf), levels)
	a.leaf, a.threads = leaf, threads
	for i := len(levels); i >= 0; i-- {
		a.g = finer(fine, levels, i)
		if i < len(levels) {
			a.part = levels[i].project(a.part)
			levels[i] = nil
			if err := a.refine(ctx); err != nil {
				return Tree{}, err
			}
		}
		if err := a.split(ctx, i); err != nil {
			return Tree{}, err
		}
	}
	for i, v := range a.order {
		a.order[i] = order[v]
	}
	return Tree{Order: a.order, Nodes: a.nodes()}, nil
}

// pack joins runs of components, given by their ends, that fit one leaf together.
func pack(ends []int32, leaf int) []int32 {
	packed, start := ends[:0], int32(0)
	for i, end := range ends {
		if i+1 == len(ends) || int(ends[i+1]-start) > leaf {
			packed, start = append(packed, end), end
		}
	}
	return packed
}

// atlas is a binary tree of regions over one level of the hierarchy. Its leaves,
// the parts, are numbered from left to right, and cut i lies between the parts
// i-1 and i. The depths of the cuts give the shape of the tree: the root of a
// range of parts is its shallowest cut.
type atlas struct {
	layout
	g     *weighted
	depth []int32 // of each cut; depth[0] is -1
	state []standing
	spare []seed // storage kept from one refinement to the next
	crew  crew

	leaf, threads int
}

// newAtlas returns a balanced tree over the coarsest level, whose parts are the
// ranges of the n finest vertices that have the given ends. No edge joins two.
func newAtlas(n int, ends []int32, levels []*level) *atlas {
	a := &atlas{
		layout: layout{place: mem.Make[int32](n), part: mem.Make[int32](n)},
		depth:  make([]int32, len(ends)),
		state:  mem.Make[standing](n),
	}
	start := int32(0)
	for i, end := range ends {
		graph.Fill(a.part[start:end], int32(i))
		a.depth[i], start = int32(31-bits.TrailingZeros32(uint32(i))), end
	}
	for _, l := range levels {
		for v, image := range l.image {
			a.part[image] = a.part[v]
		}
		a.part = a.part[:l.len()]
	}
	return a
}

// gather lays the vertices out part by part, and returns where each part starts,
// followed by the number of vertices.
func (a *atlas) gather() []int32 {
	parts := graph.Group(len(a.depth), func(b *graph.Builder[int32]) {
		for v, p := range a.part {
			b.Add(p, int32(v))
		}
	})
	a.order = parts.Items
	for i, v := range a.order {
		a.place[v] = int32(i)
	}
	return parts.Start
}

// piece is a range of places, and the depth of the cut on its left.
type piece struct{ lo, hi, depth int32 }

// split bisects the parts that are too large for the given level, 0 being the
// finest, and drops those that refinement has emptied. High levels have few
// vertices and decide the costly cuts, so they get larger parts and more tries.
func (a *atlas) split(ctx context.Context, height int) error {
	limit, tries := a.leaf, 1
	if height > 0 {
		limit, tries = min(4+height*height*height/8, 256), min(1+height*height/8, 12)
	}
	const chunk = 32
	starts, parts := a.gather(), len(a.depth)
	pieces := make([][]piece, (parts+chunk-1)/chunk)
	err := par.For(ctx, a.threads, parts, chunk, func(lo, hi int) {
		w := a.crew.get()
		defer a.crew.Put(w)
		out := make([]piece, 0, 3*(hi-lo))
		for p := lo; p < hi; p++ {
			below := max(a.depth[p], a.depth[min(p+1, parts-1)]) + 1
			out = a.divide(ctx, w, out, piece{starts[p], starts[p+1], a.depth[p]}, below, limit, tries)
		}
		pieces[lo/chunk] = out
	})
	if err != nil {
		return err
	}
	a.depth = a.depth[:0]
	const none = 1 << 30
	depth := int32(none)
	for _, run := range pieces {
		for _, p := range run {
			if depth = min(depth, p.depth); p.lo == p.hi {
				continue
			}
			for _, v := range a.order[p.lo:p.hi] {
				a.part[v] = int32(len(a.depth))
			}
			a.depth, depth = append(a.depth, depth), none
		}
	}
	return nil
}

// divide cuts p, at the given depth and below, into pieces of at most limit
// vertices, and appends them to out. It recurses to a logarithmic depth.
func (a *atlas) divide(ctx context.Context, w *worker, out []piece, p piece, depth int32, limit, tries int) []piece {
	if int(p.hi-p.lo) <= limit || ctx.Err() != nil {
		return append(out, p)
	}
	a.induce(&w.region, a.g, p.lo, p.hi)
	if w.region.total <= a.leaf {
		return append(out, p)
	}
	mid, _ := a.arrange(p.lo, w.bisect(ctx, &w.region, tries))
	out = a.divide(ctx, w, out, piece{p.lo, mid, p.depth}, depth+1, limit, tries)
	return a.divide(ctx, w, out, piece{mid, p.hi, depth}, depth+1, limit, tries)
}

// nodes returns the tree in postorder, with subtrees that fit one leaf made one.
func (a *atlas) nodes() []Node {
	size := make([]int32, len(a.depth))
	for _, p := range a.part {
		size[p]++
	}
	nodes := make([]Node, 0, 2*len(size))
	type subtree struct{ start, depth int32 }
	var open []subtree
	end := int32(0)
	for p := range size {
		open = append(open, subtree{end, a.depth[p]})
		end += size[p]
		nodes = append(nodes, Node{End: end})
		for len(open) > 1 && (p+1 == len(size) || open[len(open)-1].depth > a.depth[p+1]) {
			open = open[:len(open)-1]
			if int(end-open[len(open)-1].start) <= a.leaf {
				nodes = append(nodes[:len(nodes)-2], Node{End: end})
			} else {
				nodes = append(nodes, Node{End: end, Children: 2})
			}
		}
	}
	return nodes
}
