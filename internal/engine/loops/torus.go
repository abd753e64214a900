package loops

import (
	"context"

	"github.com/planarz/planarz/internal/graph/dissect"
	"github.com/planarz/planarz/internal/sys/mem"
	"github.com/planarz/planarz/internal/sys/par"
	"github.com/planarz/planarz/model"
	"github.com/planarz/planarz/orient"
)

// ofTorus puts a seam node on every edge that wraps round. The seams are the
// elements of a last front, above the tree of the open grid, and only that
// front differs between the four Pfaffians.
//
// The loops that cross the rows' seam x times and the columns' y times, modulo
// 2, all have one sign s(x, y), and the four signs multiply to −1. So the
// variant with the signs a and b on the seams counts ¼ Σ s(x, y) aˣ bʸ = ±½ times.
func ofTorus(ctx context.Context, l model.Lattice, m *mesh, t dissect.Tree, o Layout) (*Matrix, error) {
	for v := len(t.Order); v < m.nodes(); v++ {
		t.Order = append(t.Order, int32(v))
	}
	t.Nodes = append(t.Nodes, dissect.Node{End: int32(m.nodes()), Children: 1})
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	m, nodes := m.reorder(t)

	open := int32(l.NumEdges() - l.Rows - l.Cols)
	across := int32(l.Rows * (l.Cols - 1))
	paths := [...]func(edge int32) bool{ // the empty loop, the first row and the first column
		func(int32) bool { return false },
		func(e int32) bool { return int(e) < l.Cols-1 || e == open },
		func(e int32) bool {
			return e >= across && e < open && int(e-across)%l.Cols == 0 || e == open+int32(l.Rows)
		},
	}
	var signs [len(paths)]int
	err := par.For(ctx, o.Threads, len(signs), 1, func(k, _ int) { signs[k] = m.termSign(m.wiresOf(paths[k])) })
	if err != nil {
		return nil, err
	}
	x, err := newMatrix(ctx, m, nodes, signs[0], o)
	if err != nil {
		return nil, err
	}
	for variant := range 4 {
		a, b := x.sign*signs[1]*(1-variant&1*2), x.sign*signs[2]*(1-variant&2)
		x.variants = append(x.variants, (1+a+b-a*b)/2)
	}
	return x, nil
}

// wiresOf marks the wires of the chosen edges of a torus.
func (m *mesh) wiresOf(chosen func(edge int32) bool) []bool {
	taken := make([]bool, m.wires)
	for l, e := range m.weight {
		if e >= 0 && chosen(e) {
			taken[m.wire[l]] = true
			if m.flags[l]&fixed != 0 { // a seam: its other leg follows
				taken[m.wire[l+1]] = true
			}
		}
	}
	return taken
}

// torusTree dissects the spins of a torus along the lines of a tiling.
func torusTree(l model.Lattice, shift int, o Layout) dissect.Tree {
	if o.Dense {
		return oneFront(l.Rows * l.Cols)
	}
	across := (l.Cols + shift + tileSide - 1) / tileSide
	tiles := dissect.Grid((l.Rows+shift+tileSide-1)/tileSide, across, 1)
	return expand(tiles, l.Rows*l.Cols, func(order []int32, tile int32) []int32 {
		top, left := int(tile)/across*tileSide-shift, int(tile)%across*tileSide-shift
		for r := max(top, 0); r < min(top+tileSide, l.Rows); r++ {
			for c := max(left, 0); c < min(left+tileSide, l.Cols); c++ {
				order = append(order, int32(r*l.Cols+c))
			}
		}
		return order
	})
}

// torusMesh returns the mesh of l, signs and all. Node v is spin v, and the
// seams follow.
func torusMesh(l model.Lattice) *mesh { return meshOf(torusDrawing(l), false).signed() }

// torusDrawing is the torus with a vertex on each wrapping edge.
func torusDrawing(l model.Lattice) *Drawing {
	spins, seams := l.Rows*l.Cols, l.Rows+l.Cols
	edges := l.Edges()
	open, across := len(edges)-seams, l.Rows*(l.Cols-1)
	e := &orient.Embedding{Start: mem.Make[int32](spins + seams + 1), Darts: mem.Make[int32](4*spins + 2*seams)}
	ids := mem.Make[int32](len(edges) + seams)
	for k, ends := range edges {
		// Round a spin: right, below, left, above.
		side, seam := int32(1), int32(seamColumn)
		if k < across || k >= open && k < open+l.Rows {
			side, seam = 0, seamRow
		}
		ids[k] = int32(k)
		from, to := int32(2*k), int32(2*k+1)
		if s := k - open; s >= 0 {
			other := len(edges)
			edges = append(edges, [2]int32{int32(spins + s), ends[1]})
			edges[k], ids[other] = [2]int32{int32(spins + s), ends[0]}, seam
			e.Darts[4*spins+2*s], e.Darts[4*spins+2*s+1] = int32(2*k), int32(2*other)
			from, to = int32(2*k+1), int32(2*other+1)
		}
		e.Darts[4*ends[0]+side], e.Darts[4*ends[1]+side+2] = from, to
	}
	for v := range e.Start {
		e.Start[v] = int32(2*v + 2*min(v, spins))
	}
	e.Edges = edges
	return &Drawing{spins: spins, edges: l.NumEdges(), embedding: e, ids: ids}
}
