package main

import (
	"fmt"
	"io"
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/plotutil"
	"gonum.org/v1/plot/vg"
	canvas "gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"

	"github.com/planarz/planarz/internal/fileio/atomicfile"
)

// draw plots flops and time side by side, on logarithmic axes.
func draw(curves []curve, path string) error {
	flops, err := panel(curves, "flops", func(c curve) []float64 { return c.flops })
	if err != nil {
		return err
	}
	seconds, err := panel(curves, "seconds, one thread", func(c curve) []float64 { return c.seconds })
	if err != nil {
		return err
	}
	flops.Legend = plot.NewLegend()
	image := vgimg.New(26*vg.Centimeter, 12*vg.Centimeter)
	tiles := canvas.Tiles{Rows: 1, Cols: 2, PadX: vg.Centimeter, PadTop: vg.Centimeter / 4, PadRight: vg.Centimeter / 2}
	places := plot.Align([][]*plot.Plot{{flops, seconds}}, tiles, canvas.New(image))
	flops.Draw(places[0][0])
	seconds.Draw(places[0][1])
	return atomicfile.Write(path, func(w io.Writer) error {
		_, err := vgimg.PngCanvas{Canvas: image}.WriteTo(w)
		return err
	})
}

func panel(curves []curve, label string, values func(curve) []float64) (*plot.Plot, error) {
	p := plot.New()
	p.X.Label.Text, p.Y.Label.Text = "nodes", label
	for _, axis := range []*plot.Axis{&p.X, &p.Y} {
		axis.Scale, axis.Tick.Marker = plot.LogScale{}, plot.TickerFunc(decades)
	}
	p.Add(plotter.NewGrid())
	for k, c := range curves {
		points := make(plotter.XYs, len(c.nodes))
		for i, y := range values(c) {
			points[i] = plotter.XY{X: c.nodes[i], Y: y}
		}
		line, marks, err := plotter.NewLinePoints(points)
		if err != nil {
			return nil, err
		}
		line.Color = plotutil.DarkColors[k%len(plotutil.DarkColors)]
		line.Dashes = plotutil.Dashes(k / len(plotutil.DarkColors))
		marks.Color, marks.Shape = line.Color, plotutil.Shape(k)
		p.Add(line, marks)
		p.Legend.Add(c.name, line, marks)
	}
	return p, nil
}

func decades(lo, hi float64) (ticks []plot.Tick) {
	for e := math.Ceil(math.Log10(lo)); e <= math.Log10(hi); e++ {
		ticks = append(ticks, plot.Tick{Value: math.Pow(10, e), Label: fmt.Sprintf("1e%.0f", e+0)})
	}
	return ticks
}
