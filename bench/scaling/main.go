// Scaling measures how the cost of log Z grows with the number of nodes, on the
// generator's lattice and on planar graphs with shuffled labels. It prints the
// fitted exponents as a Markdown table, and can draw them.
//
//	go run ./bench/scaling -plot docs/scaling.png
//	go run ./bench/scaling -family square -nodes 1048576 -write shuffled.uai
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"math"
	"os"
	"runtime/debug"
	"strings"

	"gonum.org/v1/gonum/stat"

	"github.com/planarz/planarz"
	"github.com/planarz/planarz/model"
)

func main() {
	nodes := flag.Int("nodes", 1_000_000, "the largest size; the study starts at a hundredth of it")
	name := flag.String("family", "square", "the family for -write")
	out := flag.String("write", "", "write one model to this file, and measure nothing")
	picture := flag.String("plot", "", "draw the study to this PNG file")
	flag.Parse()
	if err := run(context.Background(), *nodes, *name, *out, *picture); err != nil {
		fmt.Fprintln(os.Stderr, "scaling:", err)
		os.Exit(1)
	}
}

func run(ctx context.Context, nodes int, name, out, picture string) error {
	if nodes < 1000 {
		return errors.New("-nodes must be at least 1000")
	}
	if out != "" {
		f, err := familyNamed(name)
		if err != nil {
			return err
		}
		return model.WriteFile(ctx, out, f.model(nodes), "")
	}
	curves, err := study(ctx, nodes)
	if err != nil {
		return err
	}
	fmt.Print(table(curves))
	if picture == "" {
		return nil
	}
	return draw(curves, picture)
}

// curve is the cost of one kind of model at growing sizes.
type curve struct {
	name                  string
	nodes, flops, seconds []float64
}

// study measures every kind of model at five sizes, on one thread.
func study(ctx context.Context, most int) ([]curve, error) {
	lattice := func(nodes int) *model.Model {
		m, _ := model.Grid{Rows: side(nodes), Cols: side(nodes), Beta: 1, Seed: 1}.Generate(ctx, 1)
		return m // nil, which LogZ refuses, if it is too large
	}
	dense, err := measure(ctx, "lattice, dense", lattice, max(most/250, 100), planarz.Options{DensePfaffian: true})
	if err != nil {
		return nil, err
	}
	sparse, err := measure(ctx, "lattice", lattice, most, planarz.Options{})
	curves := []curve{dense, sparse}
	for _, f := range families {
		if err != nil {
			break
		}
		sparse, err = measure(ctx, f.name, f.model, most, planarz.Options{})
		curves = append(curves, sparse)
	}
	return curves, err
}

// measure takes the best of up to three runs at each size, in 53 bits, so that
// a size that would ask for more does not bend the curve.
func measure(ctx context.Context, name string, build func(int) *model.Model, most int, opts planarz.Options) (curve, error) {
	c, span := curve{name: name}, 100.0
	if opts.DensePfaffian {
		span = 10
	}
	opts.Method, opts.Threads, opts.Precision = planarz.Pfaffian, 1, 53
	for step := 4.0; step >= 0; step-- {
		m := build(int(float64(most) / math.Pow(span, step/4)))
		best, flops := math.Inf(1), 0.0
		for run, spent := 0, 0.0; run < 3 && spent < 3; run++ {
			debug.FreeOSMemory()
			r, err := planarz.LogZ(ctx, m, opts)
			if err != nil {
				return c, fmt.Errorf("%s: %w", name, err)
			}
			best, flops, spent = min(best, r.Times.Total.Seconds()), r.Flops, spent+r.Times.Total.Seconds()
		}
		c.nodes, c.flops, c.seconds = append(c.nodes, float64(m.NumVars)), append(c.flops, flops), append(c.seconds, best)
	}
	return c, nil
}

// exponent fits y = a·x^exponent by least squares on the logarithms.
func exponent(x, y []float64) float64 {
	logX, logY := make([]float64, len(x)), make([]float64, len(y))
	for k := range x {
		logX[k], logY[k] = math.Log(x[k]), math.Log(y[k])
	}
	_, slope := stat.LinearRegression(logX, logY, nil, false)
	return slope
}

func table(curves []curve) string {
	lines := []string{"| Graph | Nodes | Exponent of flops | Exponent of time | Gflop at the largest | Seconds at the largest |", "|---|---|---|---|---|---|"}
	for _, c := range curves {
		last := len(c.nodes) - 1
		lines = append(lines, fmt.Sprintf("| %s | %.0f to %.0f | %.2f | %.2f | %.3g | %.2f |", c.name, c.nodes[0], c.nodes[last],
			exponent(c.nodes, c.flops), exponent(c.nodes, c.seconds), c.flops[last]/1e9, c.seconds[last]))
	}
	return strings.Join(lines, "\n") + "\n"
}
