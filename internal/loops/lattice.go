package loops

import (
	"context"

	"github.com/planarz/planarz/internal/dissect"
	"github.com/planarz/planarz/internal/mem"
	"github.com/planarz/planarz/model"
	"github.com/planarz/planarz/orient"
)

// OfLattice returns the matrix of l, whose weights are in the order of l.Edges.
func OfLattice(ctx context.Context, l model.Lattice, o Layout) (*Matrix, error) {
	return latticeMatrix(ctx, l, latticeMesh(l), latticeTree(l, o))
}

// latticeMesh returns the mesh of l, signs and all. Node v is spin v, and the
// seams of a torus follow.
func latticeMesh(l model.Lattice) *mesh {
	if l.Periodic {
		return meshOf(torusDrawing(l)).signed()
	}
	return gridMesh(int32(l.Rows), int32(l.Cols))
}

// latticeMatrix returns the matrix of l's mesh, given a tree over the spins.
func latticeMatrix(ctx context.Context, l model.Lattice, m *mesh, t dissect.Tree) (*Matrix, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	if l.Periodic {
		return ofTorus(ctx, l, m, t)
	}
	m, nodes := m.reorder(t)
	return newMatrix(ctx, m, nodes)
}

func latticeTree(l model.Lattice, o Layout) dissect.Tree {
	if o.Dense {
		return oneFront(l.Rows * l.Cols)
	}
	return dissect.Grid(l.Rows, l.Cols, leafNodes)
}

// gridMesh makes every spin the head of the wires from its left and from above,
// which are stubs at the border. Each face then has three positive corners, so
// no sign is needed.
func gridMesh(rows, cols int32) *mesh {
	m := newMesh(int(rows*cols), 4*int(rows*cols))
	m.wires = 2 * int(rows*cols)
	across, down := int32(0), rows*(cols-1)
	for r := range rows {
		for c := range cols {
			v := r*cols + c
			m.addLeg(2*v, unit, 0)
			m.addLeg(2*v+1, unit, 0)
			if c < cols-1 {
				m.addLeg(2*(v+1), across, tail)
				across++
			}
			if r < rows-1 {
				m.addLeg(2*(v+cols)+1, down+v, tail)
			}
			m.endNode()
		}
	}
	return m
}

// ofTorus puts a seam node on every edge that wraps round. The seams are the
// elements of a last front, above the tree of the open grid, and only that
// front differs between the four Pfaffians.
//
// The loops that cross the rows' seam x times and the columns' y times, modulo
// 2, all have one sign s(x, y), and the four signs multiply to −1. So the
// variant with the signs a and b on the seams counts ¼ Σ s(x, y) aˣ bʸ = ±½ times.
func ofTorus(ctx context.Context, l model.Lattice, m *mesh, t dissect.Tree) (*Matrix, error) {
	for v := len(t.Order); v < m.nodes(); v++ {
		t.Order = append(t.Order, int32(v))
	}
	t.Nodes = append(t.Nodes, dissect.Node{End: int32(m.nodes()), Children: 1})
	m, nodes := m.reorder(t)

	open := int32(l.NumEdges() - l.Rows - l.Cols)
	across := int32(l.Rows * (l.Cols - 1))
	row := m.termSign(m.wiresOf(func(e int32) bool { return int(e) < l.Cols-1 || e == open }))
	column := m.termSign(m.wiresOf(func(e int32) bool {
		return e >= across && e < open && int(e-across)%l.Cols == 0 || e == open+int32(l.Rows)
	}))
	x, err := newMatrix(ctx, m, nodes)
	if err != nil {
		return nil, err
	}
	for variant := range 4 {
		a, b := x.sign*row*(1-variant&1*2), x.sign*column*(1-variant&2)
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
