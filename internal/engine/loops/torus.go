package loops

import (
	"context"

	"github.com/planarz/planarz/internal/graph/dissect"
	"github.com/planarz/planarz/internal/pfaffian/frontal"
	"github.com/planarz/planarz/internal/sys/mem"
	"github.com/planarz/planarz/internal/sys/par"
	"github.com/planarz/planarz/model"
	"github.com/planarz/planarz/orient"
)

// A torus has a seam node on every edge that wraps round, in either direction. Its four
// variants give the seams the signs + +, − +, + − and − −. The seam nodes are the elements
// of a last front, and only that front differs between the variants; but a long seam would
// make it huge. Such a deep seam lies in the leaves, and the tree is eliminated twice.

// deepSeam returns the bit of the variant for the seam of l that is deep, or 0. Two passes
// over a cylinder are cheaper than the last front from about these proportions.
func deepSeam(l model.Lattice, o Layout) int {
	switch short, long := min(l.Rows, l.Cols), max(l.Rows, l.Cols); {
	case o.Dense || long < 2*short+32:
		return 0
	case long == l.Rows:
		return unit - seamRow
	}
	return unit - seamColumn
}

// ofTorus puts the nodes of m that t lacks into a last front.
func ofTorus(ctx context.Context, m *mesh, t dissect.Tree, deep int, o Layout) (*Matrix, error) {
	listed := mem.Make[bool](m.nodes())
	for _, v := range t.Order {
		listed[v] = true
	}
	for v, there := range listed {
		if !there {
			t.Order = append(t.Order, int32(v))
		}
	}
	t.Nodes = append(t.Nodes, dissect.Node{End: int32(m.nodes()), Children: 1})
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	m, nodes := m.reorder(t)
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	return withVariants(ctx, m, nodes, deep, o)
}

// withVariants is newMatrix for a mesh with seams.
//
// The loops that cross the rows' seam x times and the columns' y times, modulo
// 2, all have one sign s(x, y), and the four signs multiply to −1. So the
// variant with the signs a and b on the seams counts ¼ Σ s(x, y) aˣ bʸ = ±½ times.
func withVariants(ctx context.Context, m *mesh, nodes []frontal.Node, deep int, o Layout) (*Matrix, error) {
	loops := m.windingLoops()
	var signs [len(loops)]int
	if err := par.For(ctx, o.Threads, len(signs), 1, func(k, _ int) { signs[k] = m.termSign(loops[k]) }); err != nil {
		return nil, err
	}
	x, err := newMatrix(ctx, m, nodes, signs[0], o)
	if err != nil {
		return nil, err
	}
	x.deep = deep
	for variant := range 4 {
		a, b := x.sign*signs[1]*(1-variant&1*2), x.sign*signs[2]*(1-variant&2)
		x.variants = append(x.variants, (1+a+b-a*b)/2)
	}
	return x, nil
}

// twisted returns the signs of the variants for each boundary condition, given those for
// the first. To negate the couplings on a seam is to exchange the variants.
func twisted(signs []int, wanted bool) (sums [][]int) {
	if !wanted {
		return nil
	}
	for twist := range signs {
		sums = append(sums, make([]int, len(signs)))
		for variant := range signs {
			sums[twist][variant] = signs[variant^twist]
		}
	}
	return sums
}

// torusTree dissects the spins of a torus, and its deep seam, along the lines of a tiling.
func torusTree(l model.Lattice, shift, deep int, o Layout) dissect.Tree {
	spins := l.Rows * l.Cols
	if o.Dense {
		return oneFront(spins)
	}
	across := (l.Cols + shift + tileSide - 1) / tileSide
	tiles := dissect.Grid((l.Rows+shift+tileSide-1)/tileSide, across, 1)
	return expand(tiles, spins+l.Rows+l.Cols, func(order []int32, tile int32) []int32 {
		top, left := int(tile)/across*tileSide-shift, int(tile)%across*tileSide-shift
		for r := max(top, 0); r < min(top+tileSide, l.Rows); r++ {
			for c := max(left, 0); c < min(left+tileSide, l.Cols); c++ {
				switch order = append(order, int32(r*l.Cols+c)); {
				case deep == unit-seamRow && c == l.Cols-1:
					order = append(order, int32(spins+r))
				case deep == unit-seamColumn && r == l.Rows-1:
					order = append(order, int32(spins+l.Rows+c))
				}
			}
		}
		return order
	})
}

// torusMesh returns the mesh of l, signs and all. Node v is spin v, and the
// seams follow.
func torusMesh(ctx context.Context, l model.Lattice) (*mesh, error) {
	d := torusDrawing(l)
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	m := meshOf(d, false, narrow)
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	return m.signed(), ctx.Err()
}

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
