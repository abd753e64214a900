// Denseplot draws the speed of the real dense Pfaffian against its order.
//
//	planarz bench --json | go run ./bench/denseplot docs/dense.png
//
// The file's extension chooses the format.
package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"image/color"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/planarz/planarz/internal/fileio/atomicfile"
	"github.com/planarz/planarz/internal/speed"
)

// curves are drawn in this order, each from the fastest of its rows at every n.
var curves = []struct {
	label    string
	impls    []string
	color    color.RGBA
	baseline bool
}{
	{"planarz, AVX-512", []string{"avx512"}, color.RGBA{0, 90, 181, 255}, false},
	{"planarz, NEON", []string{"neon"}, color.RGBA{0, 90, 181, 255}, false},
	{"planarz, AVX2", []string{"avx2"}, color.RGBA{86, 180, 233, 255}, false},
	{"planarz on OpenBLAS dgemm", []string{"openblas"}, color.RGBA{204, 121, 167, 255}, false},
	{"planarz, pure Go", []string{"go"}, color.RGBA{0, 158, 115, 255}, false},
	{"OpenBLAS dpotrf", speed.Cholesky, color.RGBA{213, 94, 0, 255}, true},
	{"√det, OpenBLAS dgetrf", []string{"getrf"}, color.RGBA{230, 159, 0, 255}, true},
	{"√det, gonum", []string{"gonum-lu"}, color.RGBA{90, 90, 90, 255}, true},
}

func main() {
	if len(os.Args) != 2 {
		fmt.Fprintln(os.Stderr, "usage: planarz bench --json | denseplot OUT.png")
		os.Exit(2)
	}
	if err := run(os.Stdin, os.Args[1]); err != nil {
		fmt.Fprintln(os.Stderr, "denseplot:", err)
		os.Exit(1)
	}
}

func run(in io.Reader, path string) error {
	var report speed.Report
	if err := json.NewDecoder(in).Decode(&report); err != nil {
		return fmt.Errorf("reading the report: %w", err)
	}
	p, err := chart(report)
	if err != nil {
		return err
	}
	image, err := draw.NewFormattedCanvas(20*vg.Centimeter, 13*vg.Centimeter, strings.TrimPrefix(filepath.Ext(path), "."))
	if err != nil {
		return err
	}
	const margin = 3 * vg.Millimeter
	p.Draw(draw.Crop(draw.New(image), margin, -margin, margin, -margin))
	return atomicfile.Write(path, func(w io.Writer) error {
		_, err := image.WriteTo(w)
		return err
	})
}

// fastest returns the best rate among the impls at each order.
func fastest(rows []speed.Row, impls []string) (points plotter.XYs) {
	for _, row := range rows {
		if row.Op != "Pfaffian" || row.N < 1 || !slices.Contains(impls, row.Impl) {
			continue
		}
		if last := len(points) - 1; last >= 0 && points[last].X == float64(row.N) {
			points[last].Y = max(points[last].Y, row.Rate)
		} else {
			points = append(points, plotter.XY{X: float64(row.N), Y: row.Rate})
		}
	}
	return points
}

func chart(report speed.Report) (*plot.Plot, error) {
	p := plot.New()
	p.Title.Text = fmt.Sprintf("Dense Pfaffian on %s, threads: %d", report.CPU, report.Threads)
	p.X.Label.Text, p.X.Scale = "order n", plot.LogScale{}
	p.Y.Label.Text = "GFLOP/s, counting n³/3"
	p.Legend.Top, p.Legend.Left, p.Legend.XOffs = true, true, 3*vg.Millimeter
	p.Title.Padding, p.Legend.Padding = 3*vg.Millimeter, vg.Millimeter
	var ticks plot.ConstantTicks
	for _, c := range curves {
		points := fastest(report.Results, c.impls)
		if len(points) == 0 {
			continue
		}
		line, marks, err := plotter.NewLinePoints(points)
		if err != nil {
			return nil, err
		}
		line.Color, line.Width, marks.Color, marks.Shape = c.color, vg.Points(1.5), c.color, draw.CircleGlyph{}
		if c.baseline {
			line.Dashes, marks.Shape = []vg.Length{vg.Points(4), vg.Points(3)}, draw.SquareGlyph{}
		}
		p.Add(line, marks)
		p.Legend.Add(c.label, line, marks)
		for _, point := range points {
			if len(ticks) == 0 || point.X > 1.3*ticks[len(ticks)-1].Value {
				ticks = append(ticks, plot.Tick{Value: point.X, Label: strconv.Itoa(int(point.X))})
			}
		}
	}
	if len(ticks) < 2 {
		return nil, errors.New("the report needs Pfaffians of at least two orders")
	}
	p.X.Tick.Marker, p.Y.Min = ticks, 0
	if peak := report.Peak * float64(report.Threads); peak > 0 {
		p.Y.Max = peak
		p.Y.Label.Text += fmt.Sprintf(" (top: the FMA peak, %.0f)", peak)
	}
	return p, nil
}
