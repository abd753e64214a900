package main

import (
	"fmt"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"

	"github.com/planarz/planarz/model"
)

// draw makes each picture for which there are data.
func (s *study) draw() error {
	data := map[string]table{}
	for _, p := range parts {
		var err error
		if data[p.name], err = s.load(p.name); err != nil {
			return err
		}
	}
	pictures := map[string]*picture{}
	if t := data["series"]; t.rows != nil {
		pictures["figure3.png"] = seriesPicture(t)
	}
	if t := data["grids"]; t.rows != nil {
		pictures["figure5.png"] = gridPicture(t, model.Attractive, 10*vg.Centimeter)
		pictures["figure6.png"] = gridPicture(t, model.Mixed, 10*vg.Centimeter, 4.5*vg.Centimeter)
	}
	if data["sizes"].rows != nil || data["times"].rows != nil {
		pictures["figure7.png"] = scalingPicture(data["sizes"], data["times"])
	}
	if t := data["race"]; t.rows != nil {
		pictures["race.png"] = racePicture(t)
	}
	for name, p := range pictures {
		if err := s.savePicture(name, p); err != nil {
			return err
		}
	}
	return nil
}

// byMethod draws one curve for each method, on a logarithmic y axis.
func (p *picture) byMethod(panel *plot.Plot, t table, x, y string) {
	for _, m := range methods {
		rows := t.where("method", m.name)
		p.curve(panel, m, rows.column(x), floored(rows.column(y)), true)
	}
	decades(&panel.Y)
}

// gridPicture shows the errors, and in a second row, if there is one, how often BP converged.
func gridPicture(t table, couplings model.Couplings, heights ...vg.Length) *picture {
	p := newPicture(10.5*vg.Centimeter, heights...)
	for _, theta := range thetas {
		rows := t.where("couplings", couplings).where("theta", theta)
		panel := p.panel(0, fmt.Sprintf("7×7, %v, Θ = %v", couplings, theta), "β", "mean relative error of ln Z")
		p.byMethod(panel, rows, "beta", "mean_error")
		ticksAt(&panel.X, plot.LogScale{}, 0.1, 0.2, 0.5, 1, 2, 5, 10)
		if len(heights) == 1 {
			continue
		}
		rows, panel = rows.where("method", "bp"), p.panel(1, "", "β", "BP converged")
		share := rows.column("converged")
		floats.Div(share, rows.column("instances"))
		p.curve(panel, methods[0], rows.column("beta"), share, true)
		panel.Y.Min, panel.Y.Max = 0, 1
		panel.Y.Tick.Marker = plot.ConstantTicks{{Value: 0, Label: "0%"}, {Value: 0.5, Label: "50%"}, {Value: 1, Label: "100%"}}
		ticksAt(&panel.X, plot.LogScale{}, 0.1, 0.2, 0.5, 1, 2, 5, 10)
	}
	return p
}

func scalingPicture(errors, times table) *picture {
	p := newPicture(10.5*vg.Centimeter, 10*vg.Centimeter)
	panel := p.panel(0, "mixed, β = 1, Θ = 0.01", "side", "median relative error of ln Z")
	p.byMethod(panel, errors, "side", "median_error")
	ticksAt(&panel.X, plot.LinearScale{}, 4, 6, 8, 10, 12, 14, 16, 18)
	panel = p.panel(0, "one thread", "side", "seconds")
	p.byMethod(panel, times, "side", "median_seconds")
	ticksAt(&panel.X, plot.LogScale{}, 4, 8, 16, 32, 64, 128, 256, 512, 1024)
	return p
}

func seriesPicture(t table) *picture {
	const height = 5.5 * vg.Centimeter
	p := newPicture(7.5*vg.Centimeter, height, height, height)
	for row, beta := range seriesBetas {
		title := fmt.Sprintf("β = %v", beta)
		loops := t.where("beta", beta).where("series", "loops")
		terms := t.where("beta", beta).where("series", "pfaffians")
		first := floored(terms.where("rank", 1).column("error"))
		if len(first) != 1 || loops.rows == nil {
			p.err = fmt.Errorf("series.csv lacks the rows for %s", title)
			return p
		}
		left, middle := p.panel(row, title, "loops", "error of ln Z"), p.panel(row, title, "Pfaffians", "")
		p.curve(left, method{label: "loop series", color: pink}, loops.column("rank"), floored(loops.column("error")), false)
		p.curve(left, method{label: "error of Zø", color: grey, dashed: true}, []float64{1, left.X.Max}, []float64{first[0], first[0]}, false)
		p.curve(middle, method{label: "Pfaffian series", color: blue}, terms.column("rank"), floored(terms.column("error")), false)
		p.curve(middle, method{label: "Zø", color: blue}, []float64{1}, first, true)
		middle.Y.Min, middle.Y.Max = min(left.Y.Min, middle.Y.Min), max(left.Y.Max, middle.Y.Max)
		left.Y.Min, left.Y.Max = middle.Y.Min, middle.Y.Max
		for _, panel := range []*plot.Plot{left, middle} {
			decades(&panel.Y)
			ticksAt(&panel.X, plot.LogScale{}, 1, 10, 100, 1000)
		}
		right, end := p.panel(row, title, "rank", "higher term"), min(len(terms.rows), everyTerm)
		p.curve(right, method{color: blue}, terms.column("rank")[1:end], terms.column("term")[1:end], true)
		right.Y.Tick.Marker = plot.TickerFunc(func(low, high float64) []plot.Tick {
			ticks := plot.DefaultTicks{}.Ticks(low, high)
			for i, tick := range ticks {
				if tick.Label != "" {
					ticks[i].Label = fmt.Sprintf("%.2g", tick.Value)
				}
			}
			return ticks
		})
	}
	return p
}
