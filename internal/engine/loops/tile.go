package loops

import (
	"sync"

	"github.com/planarz/planarz/internal/pfaffian/frontal"
	"github.com/planarz/planarz/internal/pfaffian/lanes"
)

// A tile is eliminated with pivots that are fixed beforehand.
//
// In the plain matrix that would fail: to leave out a region's head wires is to take all
// their edges, which in a warm model has next to no weight. So the wires cross from one
// block of 2×2 spins to the next in pairs (a, b), through new variables (α, β). The head
// side gets the term −(a − α)(b − β), and the tail side its negative, which together
// change nothing. But now a region without its outer variables is an Ising model again:
// each pair of heads on its rim is joined by a rigid bond, and each pair of tails by a
// weak one. Every pivot is a ratio of two partition functions, and near 1 unless the
// model is cold.

// The weights of a tile's script: these, and then those of the spins' edges.
const (
	weightOne  = iota
	weightLeft // 1 if the left side has a neighbour, else 0
	weightTop
	weightProbes                               // fixed random numbers
	weightShuffle = weightProbes + fixedProbes // and some that differ from tile to tile
	weightEdges   = weightShuffle + ownProbes  // for each spin, to the right and down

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

// tileScripts has the scripts for the sides 4, 8 and 16.
var tileScripts = map[int]func() *lanes.Script{4: tileScript(4), 8: tileScript(8), 16: tileScript(16)}

// tileScript returns the elimination of a tile. It leaves the four sides, and the probes.
func tileScript(side int) func() *lanes.Script {
	return sync.OnceValue(func() *lanes.Script {
		w := &tileWriter{side: side}
		w.probes = w.some(frontal.Probes)
		outer := rim{w.some(side), w.some(side), w.some(side), w.some(side)}
		w.region(0, 0, outer)
		var left []lanes.Var
		for _, wires := range outer {
			left = append(left, wires...)
		}
		return w.Finish(append(left, w.probes...))
	})
}

type tileWriter struct {
	lanes.Writer
	side   int
	probes []lanes.Var
	probed int
}

func (w *tileWriter) some(n int) (vars []lanes.Var) {
	for range n {
		vars = append(vars, w.New())
	}
	return vars
}

// region halves a rectangle of spins, and then eliminates the cut.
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

// block eliminates 2×2 spins.
func (w *tileWriter) block(top, left int, outer rim) {
	across := [3][]lanes.Var{w.some(2), w.some(2), w.some(2)} // by column, then row
	down := [3][]lanes.Var{w.some(2), w.some(2), w.some(2)}   // by row, then column
	gateLeft, gateTop := weightOne, weightOne
	if left == 0 {
		gateLeft = weightLeft
	}
	if top == 0 {
		gateTop = weightTop
	}
	w.gate(across[0], outer[leftSide], -1, gateLeft)
	w.gate(down[0], outer[topSide], -1, gateTop)
	for r := range 2 {
		for c := range 2 {
			edge := weightEdges + 2*((top+r)*w.side+left+c)
			legs := [4]lanes.Var{across[c][r], down[r][c], across[c+1][r], down[r+1][c]}
			weights := [4]int{weightOne, weightOne, edge, edge + 1}
			for i := range legs {
				for j := i + 1; j < len(legs); j++ {
					w.Add(legs[i], legs[j], 1, weights[i], weights[j])
				}
			}
			w.Eliminate(legs[leftSide], legs[topSide])
		}
	}
	w.gate(across[2], outer[rightSide], 1, weightOne)
	w.Eliminate(across[2][0], across[2][1])
	w.gate(down[2], outer[bottomSide], 1, weightOne)
	w.Eliminate(down[2][0], down[2][1])
}

// gate adds sign·weight·(a − α)(b − β).
func (w *tileWriter) gate(inner, outer []lanes.Var, sign, weight int) {
	w.Add(inner[0], inner[1], sign, weight, weightOne)
	w.Add(inner[0], outer[1], -sign, weight, weightOne)
	w.Add(outer[0], inner[1], -sign, weight, weightOne)
	w.Add(outer[0], outer[1], sign, weight, weightOne)
}
