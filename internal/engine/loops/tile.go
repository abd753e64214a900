package loops

import (
	"slices"
	"sync"

	"github.com/planarz/planarz/internal/pfaffian/frontal"
	"github.com/planarz/planarz/internal/pfaffian/lanes"
)

// A cell is the four edges round a black square of the lattice's chessboard. It shares the spin
// at each corner with one other cell, so that the cells form a square lattice that stands on
// a corner, with the spins as its wires. A cut between cells has a wire for every √2 of its
// length, where one between spins has one for every 1. That halves the work.
//
// A tile is a square of cells. It is eliminated with pivots that are fixed beforehand.
//
// In the plain matrix that would fail: to leave out a region's head wires is to take all
// their edges, which in a warm model has next to no weight. So the wires cross from one
// block of 2×2 cells to the next in pairs (a, b), through new variables (α, β). The head
// side gets the term −(a − α)(b − β), and the tail side its negative, which together
// change nothing. But now a region without its outer variables is an Ising model again,
// in which each pair of wires on the rim is joined by a bond. Every pivot is a ratio of
// two partition functions, and near 1 unless the model is cold.

// The weights of a tile's script.
const (
	weightProbes  = lanes.One + 1              // fixed random numbers
	weightShuffle = weightProbes + fixedProbes // and some that differ from tile to tile

	fixedProbes, ownProbes = 61, 8
)

// The edges of a cell, in the order of its weights.
const (
	north = iota
	south
	west
	east
	cellEdges
)

// The sides of a region. The wires of each are listed from the top or the left. That on the
// left of a cell is the spin at its north-west corner.
const (
	leftSide = iota
	topSide
	rightSide
	bottomSide
)

type rim [4][]lanes.Var

// tileScript is the elimination of a tile. It leaves the four sides, and the probes.
type tileScript struct {
	*lanes.Script
	cells []int32 // the first weight of each, along the lattice's rows
}

// tileScripts has them by the number of cells along a side.
var tileScripts = map[int]func() tileScript{4: writeTile(4), 8: writeTile(8), 16: writeTile(16)}

func writeTile(side int) func() tileScript {
	return sync.OnceValue(func() tileScript {
		w := &tileWriter{side: side, cells: make([]int32, side*side)}
		w.Weights, w.probes = weightShuffle+ownProbes, w.some(frontal.Probes)
		outer := w.rim(side)
		w.region(0, 0, outer)
		return tileScript{w.Finish(append(slices.Concat(outer[:]...), w.probes...)), w.cells}
	})
}

type tileWriter struct {
	lanes.Writer
	side   int
	cells  []int32
	probes []lanes.Var
	probed int
}

func (w *tileWriter) rim(side int) rim {
	return rim{w.some(side), w.some(side), w.some(side), w.some(side)}
}

func (w *tileWriter) some(n int) (vars []lanes.Var) {
	for range n {
		vars = append(vars, w.New())
	}
	return vars
}

// region halves a rectangle of cells, and then eliminates the cut.
func (w *tileWriter) region(top, left int, r rim) {
	height, width := len(r[leftSide]), len(r[topSide])
	if height == 2 && width == 2 {
		first := w.Include(blockFormula(), slices.Concat(r[:]...))
		for k := range 4 {
			w.cells[cellIndex(w.side, top+k/2, left+k%2)] = int32(first + k*cellEdges*lanes.CopyStride)
		}
		return
	}
	var cut []lanes.Var
	if h, v := height/2, width/2; height >= width {
		cut = w.some(width)
		w.region(top, left, rim{r[leftSide][:h], r[topSide], r[rightSide][:h], cut})
		w.region(top+h, left, rim{r[leftSide][h:], cut, r[rightSide][h:], r[bottomSide]})
	} else {
		cut = w.some(height)
		w.region(top, left, rim{r[leftSide], r[topSide][:v], cut, r[bottomSide][:v]})
		w.region(top, left+v, rim{cut, r[topSide][v:], r[rightSide], r[bottomSide][v:]})
	}
	for k := 0; k < len(cut); k += 2 {
		for _, v := range cut[k : k+2] {
			for _, probe := range w.probes {
				w.probed++
				w.Add(probe, v, 1, weightProbes+w.probed%fixedProbes, weightShuffle+(w.probed+w.probed/fixedProbes)%ownProbes)
			}
		}
		w.Eliminate(cut[k], cut[k+1])
	}
}

// cellIndex numbers the cells along the lattice's rows, which are the tile's antidiagonals.
func cellIndex(side, row, col int) int {
	if d := row + col; d < side {
		return d*(d+1)/2 + col
	}
	return side*side - 1 - cellIndex(side, side-1-row, side-1-col)
}

// blockFormula eliminates 2×2 cells, whose weights are row by row.
var blockFormula = sync.OnceValue(func() *lanes.Formula {
	var w tileWriter
	w.Weights = 1 + 4*cellEdges
	outer := w.rim(2)
	across := [3][]lanes.Var{w.some(2), w.some(2), w.some(2)} // by column, then row
	down := [3][]lanes.Var{w.some(2), w.some(2), w.some(2)}   // by row, then column
	w.gate(across[0], outer[leftSide], -1)
	w.gate(down[0], outer[topSide], -1)
	for r := range 2 {
		for c := range 2 {
			w.cell(1+(2*r+c)*cellEdges, across[c][r], down[r][c], across[c+1][r], down[r+1][c])
		}
	}
	w.gate(across[2], outer[rightSide], 1)
	w.Eliminate(across[2][0], across[2][1])
	w.gate(down[2], outer[bottomSide], 1)
	w.Eliminate(down[2][0], down[2][1])
	return w.Formula(slices.Concat(outer[:]...))
})

// cell adds the four halves of spins, given the first weight, and eliminates the edges and the
// wires of which it is the head. The legs of each half start where they give the whole cell
// the signs of one spin of the plain matrix.
func (w *tileWriter) cell(first int, left, top, right, bottom lanes.Var) {
	type leg struct {
		wire   lanes.Var
		weight int
	}
	edges := w.some(cellEdges)
	unit := func(wire lanes.Var) leg { return leg{wire, lanes.One} }
	tailOf := func(edge int) leg { return leg{edges[edge], first + edge} }
	for _, legs := range [4][3]leg{
		{unit(edges[west]), unit(left), tailOf(north)},
		{unit(top), tailOf(east), unit(edges[north])},
		{unit(right), unit(edges[south]), unit(edges[east])},
		{unit(bottom), tailOf(west), tailOf(south)},
	} {
		for k, a := range legs {
			for _, b := range legs[k+1:] {
				w.Add(a.wire, b.wire, 1, a.weight, b.weight)
			}
		}
	}
	w.Eliminate(edges[east], edges[south])
	w.Eliminate(top, edges[north])
	w.Eliminate(left, edges[west])
}

// gate adds sign·(a − α)(b − β).
func (w *tileWriter) gate(inner, outer []lanes.Var, sign int) {
	w.Add(inner[0], inner[1], sign, lanes.One, lanes.One)
	w.Add(inner[0], outer[1], -sign, lanes.One, lanes.One)
	w.Add(outer[0], inner[1], -sign, lanes.One, lanes.One)
	w.Add(outer[0], outer[1], sign, lanes.One, lanes.One)
}
