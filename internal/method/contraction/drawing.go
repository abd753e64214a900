package contraction

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/planarz/planarz/internal/graph"
	"github.com/planarz/planarz/internal/graph/subgraph"
	"github.com/planarz/planarz/internal/sys/mem"
	"github.com/planarz/planarz/model"
	"github.com/planarz/planarz/orient"
)

// drawWhole embeds the graph. The error matches orient.ErrNotPlanar if it cannot.
func (n *network) drawWhole(ctx context.Context, drawing *orient.Embedding) (err error) {
	if l := n.Lattice; l != nil && !l.Periodic && len(n.Factors) == 0 {
		n.drawGrid(*l)
		return nil
	}
	if drawing == nil || !slices.Equal(drawing.Edges, n.links) || len(drawing.Start) != n.nodes()+1 {
		if drawing, err = orient.Embed(ctx, n.nodes(), n.links); err != nil {
			return err
		}
	}
	n.drawn = graph.Lists[int32]{Start: drawing.Start, Items: drawing.Darts}
	return nil
}

// drawGrid saves a grid the planarity test.
func (n *network) drawGrid(l model.Lattice) {
	n.drawn = graph.Lists[int32]{Start: mem.Make[int32](n.NumVars + 1)[:1], Items: mem.Make[int32](2 * len(n.links))[:0]}
	for r := range l.Rows {
		for c := range l.Cols {
			right, down := r*(l.Cols-1)+c, l.Rows*(l.Cols-1)+r*l.Cols+c
			darts := [4]int{2 * right, 2*(down-l.Cols) + 1, 2*right - 1, 2 * down}
			for k, there := range [4]bool{c+1 < l.Cols, r > 0, c > 0, r+1 < l.Rows} {
				if there {
					n.drawn.Items = append(n.drawn.Items, int32(darts[k]))
				}
			}
			n.drawn.Start = append(n.drawn.Start, int32(len(n.drawn.Items)))
		}
	}
}

// draw embeds the graph, or else a planar subgraph of strong links.
func (n *network) draw(ctx context.Context, given *orient.Embedding) error {
	if err := n.drawWhole(ctx, given); !errors.Is(err, orient.ErrNotPlanar) {
		return err
	}
	drawing, ids, err := n.drawPart(ctx)
	if err != nil {
		return err
	}
	n.drawn = graph.Lists[int32]{Start: drawing.Start, Items: drawing.Darts}
	for k, dart := range n.drawn.Items {
		n.drawn.Items[k] = 2*ids[dart>>1] + dart&1
	}
	n.crossing = graph.Group(n.nodes(), func(b *graph.Builder[int32]) {
		for l, ends := range n.links {
			if n.crosses[l] {
				b.Add(ends[0], int32(2*l))
				b.Add(ends[1], int32(2*l+1))
			}
		}
	})
	return nil
}

// drawPart also returns the link of each edge of the drawing.
func (n *network) drawPart(ctx context.Context) (_ *orient.Embedding, ids []int32, err error) {
	keep := make([]bool, len(n.links))
	if l := n.Lattice; l != nil && len(n.Factors) == 0 {
		graph.Fill(keep[:model.Lattice{Rows: l.Rows, Cols: l.Cols}.NumEdges()], true)
	} else {
		strength := graph.Fill(make([]float64, len(n.links)), 1)
		for e, j := range n.Couplings {
			strength[e] = math.Tanh(math.Abs(j))
		}
		if keep, err = subgraph.Planar(ctx, n.nodes(), n.links, strength); err != nil {
			return nil, nil, err
		}
	}
	var kept [][2]int32
	n.crosses = make([]bool, len(keep))
	for l, ends := range n.links {
		if n.crosses[l] = !keep[l]; keep[l] {
			kept, ids = append(kept, ends), append(ids, int32(l))
		}
	}
	drawing, err := orient.Embed(ctx, n.nodes(), kept)
	return drawing, ids, err
}

// shores returns the longest face of each component, as the darts along it from a
// node of least degree. On a lattice that is the rim, from a corner.
func (n *network) shores(ctx context.Context) (shores [][]int32, err error) {
	next := graph.Indices(2 * len(n.links))
	parts := graph.NewSets(n.nodes())
	for v := range int32(n.nodes()) {
		if graph.Ended(ctx, v) {
			return nil, ctx.Err()
		}
		darts := n.drawn.At(v)
		for i, dart := range darts {
			next[darts[(i+1)%len(darts)]^1] = dart
			parts.Join(v, n.head(dart))
		}
	}
	faces, _ := graph.Faces(len(next), func(dart int32) int32 { return next[dart] })
	shores = make([][]int32, parts.Number())
	for f := range int32(faces.Len()) {
		if graph.Ended(ctx, f) {
			return nil, ctx.Err()
		}
		face := faces.At(f)
		if longest := &shores[parts[n.head(face[0])]]; !n.isCrossing(face[0]) && len(face) > len(*longest) {
			*longest = face
		}
	}
	shores = slices.DeleteFunc(shores, func(face []int32) bool { return face == nil })
	for k, face := range shores {
		degree := func(dart int32) int { return len(n.drawn.At(n.head(dart ^ 1))) }
		corner := slices.Index(face, slices.MinFunc(face, func(a, b int32) int { return degree(a) - degree(b) }))
		shores[k] = slices.Concat(face[corner:], face[:corner])
	}
	return shores, nil
}
