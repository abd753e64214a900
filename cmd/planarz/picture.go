package main

import (
	"image"
	"image/color"
	"image/png"
	"io"
	"iter"
	"math"

	"github.com/planarz/planarz/model"
)

// pairs yields the ends, lower first, of each edge and each table of two variables.
func pairs(m *model.Model) iter.Seq2[int, int] {
	return func(yield func(u, v int) bool) {
		for _, e := range m.Edges {
			if !yield(int(min(e[0], e[1])), int(max(e[0], e[1]))) {
				return
			}
		}
		for _, f := range m.Factors {
			if v := f.Vars; len(v) == 2 && !yield(int(min(v[0], v[1])), int(max(v[0], v[1]))) {
				return
			}
		}
	}
}

// gridColumns returns the width of the grid or torus that m lies on when its
// variables are laid out row by row, or 0 if there is none. Edges may be missing.
func gridColumns(m *model.Model) int {
	if m.Lattice != nil {
		return m.Lattice.Cols
	}
	// The commonest step above 1 is that to the row below; a chain has none.
	cols, count := m.NumVars, map[int]int{}
	for u, v := range pairs(m) {
		if step := v - u; step > 1 {
			if count[step]++; count[step] > count[cols] {
				cols = step
			}
		}
	}
	if cols == 0 || m.NumVars%cols != 0 {
		return 0
	}
	for u, v := range pairs(m) {
		step := v - u
		across := u/cols == v/cols && (step == 1 || step == cols-1)
		if !across && step != cols && step != m.NumVars-cols {
			return 0
		}
	}
	return cols
}

// writePNG draws a square for each variable, from blue at P = 0 through white to
// red at P = 1. Small grids are enlarged.
func writePNG(w io.Writer, p1 []float64, cols int) error {
	const half, smallest = 127, 512
	palette := make(color.Palette, 2*half+1)
	for i := range palette {
		end := [3]float64{33, 102, 172}
		if i > half {
			end = [3]float64{178, 24, 43}
		}
		t := math.Abs(float64(i-half)) / half
		shade := func(k int) uint8 { return uint8(math.Round(255 + t*(end[k]-255))) }
		palette[i] = color.RGBA{shade(0), shade(1), shade(2), 255}
	}
	rows := len(p1) / cols
	zoom := max(1, smallest/max(rows, cols))
	img := image.NewPaletted(image.Rect(0, 0, cols*zoom, rows*zoom), palette)
	for y := range rows * zoom {
		for x := range cols * zoom {
			img.SetColorIndex(x, y, uint8(math.Round(2*half*p1[y/zoom*cols+x/zoom])))
		}
	}
	return png.Encode(w, img)
}
