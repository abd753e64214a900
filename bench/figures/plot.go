package main

import (
	"fmt"
	"image"
	"image/color"
	"image/png"
	"io"
	"math"
	"path/filepath"
	"slices"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"

	"github.com/planarz/planarz/internal/fileio/atomicfile"
)

// picture is a grid of panels with one legend at its right.
type picture struct {
	rows    [][]*plot.Plot
	heights []vg.Length // of the rows
	width   vg.Length   // of a panel
	legend  plot.Legend
	labels  []string // in the legend
	err     error    // the first
}

func newPicture(width vg.Length, heights ...vg.Length) *picture {
	p := &picture{rows: make([][]*plot.Plot, len(heights)), heights: heights, width: width, legend: plot.NewLegend()}
	p.legend.Top, p.legend.Left = true, true
	p.legend.YOffs, p.legend.Padding = -8*vg.Millimeter, vg.Millimeter
	p.legend.TextStyle.Font.Size = 11
	return p
}

// panel adds a panel to a row.
func (p *picture) panel(row int, title, x, y string) *plot.Plot {
	panel := plot.New()
	panel.Title.Text, panel.X.Label.Text, panel.Y.Label.Text = title, x, y
	grid := plotter.NewGrid()
	grid.Vertical.Color, grid.Horizontal.Color = color.Gray{210}, color.Gray{210}
	panel.Add(grid)
	p.rows[row] = append(p.rows[row], panel)
	return panel
}

// curve draws the points that are numbers, in the style of m.
func (p *picture) curve(panel *plot.Plot, m method, x, y []float64, dots bool) {
	var points plotter.XYs
	for i := range x {
		if !math.IsNaN(x[i] + y[i]) {
			points = append(points, plotter.XY{X: x[i], Y: y[i]})
		}
	}
	if len(points) == 0 || p.err != nil {
		return
	}
	line, marks, err := plotter.NewLinePoints(points)
	if p.err = err; err != nil {
		return
	}
	line.Color, line.Width = m.color, 1.3
	marks.Color, marks.Shape, marks.Radius = m.color, draw.CircleGlyph{}, 1.8
	if m.dashed {
		line.Dashes = []vg.Length{4, 2.5}
	}
	if len(points) == 1 {
		marks.Shape, marks.Radius = draw.RingGlyph{}, 4
		if m.dashed {
			marks.Shape = draw.SquareGlyph{}
		}
	}
	if panel.Add(line); dots {
		panel.Add(marks)
	}
	if m.label != "" && !slices.Contains(p.labels, m.label) {
		p.labels = append(p.labels, m.label)
		if len(points) == 1 {
			p.legend.Add(m.label, marks)
		} else {
			p.legend.Add(m.label, line)
		}
	}
}

// leastError stands in for smaller errors, which a logarithmic axis cannot show.
const leastError = 1e-16

func floored(values []float64) []float64 {
	for i, x := range values {
		values[i] = max(x, leastError)
	}
	return values
}

// decades makes an axis that has its data logarithmic, with powers of ten as ticks.
func decades(a *plot.Axis) {
	if a.Min > a.Max { // no data
		return
	}
	low, high := math.Floor(math.Log10(a.Min)), math.Floor(math.Log10(a.Max))+1
	var ticks plot.ConstantTicks
	for e, step := high, math.Ceil((high-low)/8); e >= low; e -= step {
		ticks = append(ticks, plot.Tick{Value: math.Pow(10, e), Label: fmt.Sprintf("1e%.0f", e)})
	}
	a.Min, a.Max, a.Scale, a.Tick.Marker = math.Pow(10, low), math.Pow(10, high), plot.LogScale{}, ticks
}

// ticksAt puts the ticks of an axis at the given values.
func ticksAt(a *plot.Axis, scale plot.Normalizer, values ...float64) {
	if a.Min >= a.Max {
		return
	}
	var ticks plot.ConstantTicks
	for _, x := range values {
		if a.Min <= x && x <= a.Max {
			ticks = append(ticks, plot.Tick{Value: x, Label: strconv.FormatFloat(x, 'g', -1, 64)})
		}
	}
	a.Scale, a.Tick.Marker = scale, ticks
}

func (s *study) savePicture(name string, p *picture) error {
	if p.err != nil {
		return fmt.Errorf("%s: %w", name, p.err)
	}
	const legendWidth, gap = 4 * vg.Centimeter, 3 * vg.Millimeter
	var height vg.Length
	for _, h := range p.heights {
		height += h
	}
	width := p.width * vg.Length(len(p.rows[0]))
	canvas := vgimg.NewWith(vgimg.UseWH(width+legendWidth, height), vgimg.UseDPI(100))
	whole, above := draw.New(canvas), vg.Length(0)
	for r, row := range p.rows {
		for c, panel := range row {
			left := p.width * vg.Length(c)
			drawPanel(draw.Crop(whole, left+gap, left+p.width-width-legendWidth-gap, height-above-p.heights[r]+gap/2, -above-gap/2), panel)
		}
		above += p.heights[r]
	}
	p.legend.Draw(draw.Crop(whole, width, 0, 0, 0))
	return atomicfile.Write(filepath.Join(s.dir, name), func(w io.Writer) error {
		return (&png.Encoder{CompressionLevel: png.BestCompression}).Encode(w, paletted(canvas.Image()))
	})
}

// drawPanel writes the y label itself, since plot would leave half the label's
// length blank above the panel.
func drawPanel(c draw.Canvas, panel *plot.Plot) {
	style, label := panel.Y.Label.TextStyle, panel.Y.Label.Text
	style.Rotation, style.YAlign, panel.Y.Label.Text = math.Pi/2, draw.YTop, ""
	c.FillText(style, vg.Point{X: c.Min.X, Y: c.Center().Y + 4*vg.Millimeter}, label)
	panel.Draw(draw.Crop(c, 6*vg.Millimeter, 0, 0, 0))
}

// paletted reduces a picture to the curves' colours and their blends with white,
// which makes its file a third of the size.
func paletted(in image.Image) image.Image {
	const tints = 10
	palette := color.Palette{color.White}
	for _, c := range []color.RGBA{black, grey, blue, sky, green, orange, red, pink} {
		for k := 1; k <= tints; k++ {
			blend := func(x uint8) uint8 { return uint8(255 - (255-int(x))*k/tints) }
			palette = append(palette, color.RGBA{blend(c.R), blend(c.G), blend(c.B), 255})
		}
	}
	out, nearest := image.NewPaletted(in.Bounds(), palette), map[color.Color]uint8{}
	for y := range in.Bounds().Dy() {
		for x := range in.Bounds().Dx() {
			c := in.At(x, y)
			if _, known := nearest[c]; !known {
				nearest[c] = uint8(palette.Index(c))
			}
			out.SetColorIndex(x, y, nearest[c])
		}
	}
	return out
}
