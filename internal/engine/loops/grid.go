package loops

import (
	"context"

	"github.com/planarz/planarz/internal/pfaffian/frontal"
	"github.com/planarz/planarz/internal/sys/mem"
	"github.com/planarz/planarz/internal/sys/par"
	"github.com/planarz/planarz/model"
)

// OfLattice returns the matrix of l. Its weights are in the order of l.Edges,
// and none is above 1 in size.
func OfLattice(ctx context.Context, l model.Lattice, o Layout) (*Matrix, error) {
	if l.Periodic {
		m, err := torusMesh(ctx, l)
		if err != nil {
			return nil, err
		}
		deep := deepSeam(l, o)
		return ofTorus(ctx, m, torusTree(l, 0, deep, o), deep, o)
	}
	return newGrid(l, 0, o).matrix(ctx, o)
}

// tileSide is the side of the leaves of a lattice's tree.
const tileSide = 4

// grid is the dissection of an open lattice along the lines of a tiling. Every
// count and place in it has a closed form, so its mesh is written once, in
// order and in parallel. Its twin is Of on the lattice's drawing.
//
// A spin is the head of the wires from its left and from above, which are stubs
// at the border, and the tail of those to its right and below. Each face then
// has three positive corners, so no sign is needed.
type grid struct {
	rows, cols  int32
	side, shift int32  // the lines lie at the multiples of side, less shift
	tiles       []tile // in the order of the tree
}

// tile is a leaf. Its elements are its spins, row by row.
type tile struct{ element, top, left, height, width int32 }

func newGrid(l model.Lattice, shift int, o Layout) *grid {
	g := &grid{rows: int32(l.Rows), cols: int32(l.Cols), side: tileSide, shift: int32(shift)}
	if o.Dense {
		g.side = max(g.rows, g.cols)
	}
	return g
}

// region is a rectangle of tiles, and where its subtree starts in each list.
type region struct {
	tile
	node, leaf, variable, leg int32

	// The variable of the first wire through each side; the others follow it.
	leftWire, topWire, rightWire, bottomWire int32
}

// across returns the number of tiles that the given lines of spins span.
func (g *grid) across(from, length int32) int32 {
	return (from+length-1+g.shift)/g.side - (from+g.shift)/g.side + 1
}

// after returns r with its starts moved past its own subtree.
func (g *grid) after(r region) region {
	spins, tiles := r.height*r.width, g.across(r.top, r.height)*g.across(r.left, r.width)
	r.element, r.leaf, r.node = r.element+spins, r.leaf+tiles, r.node+2*tiles-1
	r.variable += 2*spins - min(r.left, 1)*r.height - min(r.top, 1)*r.width
	r.leg += 4*spins - (r.left+r.width)/g.cols*r.height - (r.top+r.height)/g.rows*r.width
	return r
}

// halves cuts r across its longer side. The wires of the cut are r's own
// variables, the last of its subtree.
func (g *grid) halves(r region) (a, b region) {
	a = r
	end := g.after(r).variable
	if down, along := g.across(r.top, r.height), g.across(r.left, r.width); down >= along {
		a.height, a.bottomWire = down/2*g.side-(r.top+g.shift)%g.side, end-r.width
		b = g.after(a)
		b.top, b.height, b.topWire, b.bottomWire = r.top+a.height, r.height-a.height, a.bottomWire, r.bottomWire
		b.leftWire, b.rightWire = r.leftWire+a.height, r.rightWire+a.height
	} else {
		a.width, a.rightWire = along/2*g.side-(r.left+g.shift)%g.side, end-r.height
		b = g.after(a)
		b.left, b.width, b.leftWire, b.rightWire = r.left+a.width, r.width-a.width, a.rightWire, r.rightWire
		b.topWire, b.bottomWire = r.topWire+a.width, r.bottomWire+a.width
	}
	return a, b
}

// gridTask is the most spins of a region that one goroutine writes alone.
const gridTask = 1 << 15

func (g *grid) matrix(ctx context.Context, o Layout) (*Matrix, error) {
	whole := region{tile: tile{height: g.rows, width: g.cols}}
	if 4*int64(g.rows)*int64(g.cols) > maxLegCount {
		return nil, errTooLarge
	}
	end := g.after(whole)
	w := gridWriter{grid: g, nodes: mem.Make[frontal.Node](int(end.node))}
	w.start, w.wire = mem.Make[int32](int(end.element)+1), mem.Make[int32](int(end.leg))
	w.weight, w.flags = mem.Make[int32](int(end.leg)), mem.Make[uint8](int(end.leg))
	g.tiles = mem.Make[tile](int(end.leaf))
	var tasks []region
	w.write(whole, &tasks)
	if err := par.For(ctx, o.Threads, len(tasks), 1, func(t, _ int) { w.write(tasks[t], nil) }); err != nil {
		return nil, err
	}
	// With no weight above 1, z∅ is the partition function of an Ising model.
	return newMatrix(ctx, &w.mesh, w.nodes, 0, o)
}

type gridWriter struct {
	*grid
	mesh
	nodes []frontal.Node
}

// write fills in the subtree of r, but leaves small regions to later if it can.
func (w *gridWriter) write(r region, later *[]region) {
	if later != nil && r.height*r.width <= gridTask {
		*later = append(*later, r)
		return
	}
	end := w.after(r)
	w.nodes[end.node-1] = frontal.Node{Vars: end.variable, Elements: end.element}
	if end.leaf == r.leaf+1 {
		w.writeTile(r)
		return
	}
	w.nodes[end.node-1].Children = 2
	a, b := w.halves(r)
	w.write(a, later)
	w.write(b, later)
}

func (w *gridWriter) writeTile(r region) {
	w.tiles[r.leaf] = r.tile
	wire, weight, flags := w.wire, w.weight, w.flags
	leg, variable, element := r.leg, r.variable, r.element
	var room [tileSide]int32
	above := append(room[:0], make([]int32, r.width)...) // in each column, the leg that waits for the spin below
	for i := range r.height {
		row := r.top + i
		for j := range r.width {
			col := r.left + j
			// A wire within the tile, or a stub, is numbered at its head.
			if wire[leg] = r.leftWire + i; j > 0 || col == 0 {
				if wire[leg] = variable; j > 0 {
					wire[w.rightLeg(leg, row)] = variable
				}
				variable++
			}
			if wire[leg+1] = r.topWire + j; i > 0 || row == 0 {
				if wire[leg+1] = variable; i > 0 {
					wire[above[j]] = variable
				}
				variable++
			}
			weight[leg], weight[leg+1] = unit, unit
			if leg += 2; col < w.cols-1 {
				wire[leg], weight[leg], flags[leg] = r.rightWire+i, row*(w.cols-1)+col, tail
				leg++
			}
			if row < w.rows-1 {
				wire[leg], weight[leg], flags[leg] = r.bottomWire+j, w.rows*(w.cols-1)+row*w.cols+col, tail
				above[j] = leg
				leg++
			}
			element++
			w.start[element] = leg
		}
	}
}

// rightLeg returns the rightward leg of the spin whose legs end at leg.
func (g *grid) rightLeg(leg, row int32) int32 {
	if row < g.rows-1 {
		return leg - 2
	}
	return leg - 1
}
