package loops

import (
	"sync"

	"github.com/planarz/planarz/internal/pfaffian/frontal"
	"github.com/planarz/planarz/internal/pfaffian/lanes"
)

// A tile is a square of cells, each with a wire through each side. It is eliminated with
// pivots that are fixed beforehand.
//
// In the plain matrix that would fail: to leave out a region's head wires is to take all
// their edges, which in a warm model has next to no weight. So the wires cross from one
// block of 2×2 cells to the next in pairs (a, b), through new variables (α, β). The head
// side gets the term −(a − α)(b − β), and the tail side its negative, which together
// change nothing. But now a region without its outer variables is an Ising model again,
// in which each pair of wires on the rim is joined by a bond. Every pivot is a ratio of
// two partition functions, and near 1 unless the model is cold.

// tileShape tells the scripts apart.
type tileShape struct {
	side int // in cells

	// A cell is a spin with its edges to the right and down, unless rings is set. Then it
	// is the four edges round a black square of the chessboard, and its wires are the
	// spins at the corners. Such a tile stands on a corner. It has twice the spins within
	// as many wires, which halves the work above the tiles.
	rings bool
}

// edges returns the number of edges in a tile.
func (s tileShape) edges() int {
	if s.rings {
		return 4 * s.side * s.side
	}
	return 2 * s.side * s.side
}

// The weights of a tile's script.
const (
	weightOne     = 0
	weightWired   = 1                          // for each side: 1 if it has a neighbour, else 0
	weightProbes  = weightWired + 4            // fixed random numbers
	weightShuffle = weightProbes + fixedProbes // and some that differ from tile to tile
	weightEdges   = weightShuffle + ownProbes  // cell by cell, in the order of the lattice's rows

	fixedProbes, ownProbes = 61, 8
)

// The sides of a region. The wires of each are listed from the top or the left.
const (
	leftSide = iota
	topSide
	rightSide
	bottomSide
)

type rim [4][]lanes.Var

var tileScripts = func() map[tileShape]func() *lanes.Script {
	scripts := map[tileShape]func() *lanes.Script{}
	for _, offer := range tileOffers {
		scripts[offer.tileShape] = sync.OnceValue(offer.script)
	}
	return scripts
}()

// script returns the elimination of a tile. It leaves the four sides, and the probes.
func (s tileShape) script() *lanes.Script {
	w, side := &tileWriter{tileShape: s}, s.side
	w.probes = w.some(frontal.Probes)
	outer := rim{w.some(side), w.some(side), w.some(side), w.some(side)}
	w.region(0, 0, outer)
	var left []lanes.Var
	for _, wires := range outer {
		left = append(left, wires...)
	}
	return w.Finish(append(left, w.probes...))
}

type tileWriter struct {
	lanes.Writer
	tileShape
	probes []lanes.Var
	probed int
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
		w.block(top, left, r)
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

// block eliminates 2×2 cells.
func (w *tileWriter) block(top, left int, outer rim) {
	across := [3][]lanes.Var{w.some(2), w.some(2), w.some(2)} // by column, then row
	down := [3][]lanes.Var{w.some(2), w.some(2), w.some(2)}   // by row, then column
	w.gate(across[0], outer[leftSide], -1, w.wired(leftSide, left == 0))
	w.gate(down[0], outer[topSide], -1, w.wired(topSide, top == 0))
	for r := range 2 {
		for c := range 2 {
			if wires := [4]lanes.Var{across[c][r], down[r][c], across[c+1][r], down[r+1][c]}; w.rings {
				w.ring(top+r, left+c, wires)
			} else {
				w.spin(top+r, left+c, wires)
			}
		}
	}
	w.gate(across[2], outer[rightSide], 1, weightOne)
	w.Eliminate(across[2][0], across[2][1])
	w.gate(down[2], outer[bottomSide], 1, weightOne)
	w.Eliminate(down[2][0], down[2][1])
}

// wired returns the weight of the wires through one side of a region.
func (w *tileWriter) wired(side int, onRim bool) int {
	if onRim {
		return weightWired + side
	}
	return weightOne
}

// tileLeg is an end of a wire, with the index of its weight.
type tileLeg struct {
	wire   lanes.Var
	weight int
}

func headOf(wire lanes.Var) tileLeg { return tileLeg{wire, weightOne} }

func (w *tileWriter) node(legs ...tileLeg) {
	for k, a := range legs {
		for _, b := range legs[k+1:] {
			w.Add(a.wire, b.wire, 1, a.weight, b.weight)
		}
	}
}

// spin adds a cell of one spin, and eliminates its heads: the wires from the left and the top.
func (w *tileWriter) spin(row, col int, wires [4]lanes.Var) {
	edge := weightEdges + 2*(row*w.side+col)
	w.node(headOf(wires[leftSide]), headOf(wires[topSide]), tileLeg{wires[rightSide], edge}, tileLeg{wires[bottomSide], edge + 1})
	w.Eliminate(wires[leftSide], wires[topSide])
}

// ring is spin for a cell of four half spins, of which the left one is at the square's
// north-west corner. The legs of each start where they give the ring the signs of one spin.
func (w *tileWriter) ring(row, col int, wires [4]lanes.Var) {
	edge := weightEdges + 4*ringIndex(w.side, row, col)
	north, south, west, east := w.New(), w.New(), w.New(), w.New()
	right := tileLeg{wires[rightSide], w.wired(rightSide, col == w.side-1)}
	bottom := tileLeg{wires[bottomSide], w.wired(bottomSide, row == w.side-1)}
	w.node(headOf(west), headOf(wires[leftSide]), tileLeg{north, edge})
	w.node(headOf(wires[topSide]), tileLeg{east, edge + 3}, headOf(north))
	w.node(right, headOf(south), headOf(east))
	w.node(bottom, tileLeg{west, edge + 2}, tileLeg{south, edge + 1})
	w.Eliminate(east, south)
	w.Eliminate(wires[topSide], north)
	w.Eliminate(wires[leftSide], west)
}

// ringIndex numbers the cells along the lattice's rows, which are the tile's antidiagonals.
func ringIndex(side, row, col int) int {
	if d := row + col; d < side {
		return d*(d+1)/2 + col
	}
	return side*side - 1 - ringIndex(side, side-1-row, side-1-col)
}

// gate adds sign·weight·(a − α)(b − β).
func (w *tileWriter) gate(inner, outer []lanes.Var, sign, weight int) {
	w.Add(inner[0], inner[1], sign, weight, weightOne)
	w.Add(inner[0], outer[1], -sign, weight, weightOne)
	w.Add(outer[0], inner[1], -sign, weight, weightOne)
	w.Add(outer[0], outer[1], sign, weight, weightOne)
}
