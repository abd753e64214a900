package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"math/big"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/planarz/planarz/model"
	"github.com/planarz/planarz/orient"
	"github.com/planarz/planarz/pfaff"
)

type matchingsJSON struct {
	LogCount      *float64     `json:"log_count"`
	Sign          int          `json:"sign"`
	Count         string       `json:"count,omitempty"`
	RoundingError *float64     `json:"rounding_error"`
	PrecisionBits int          `json:"precision_bits"`
	Vertices      int          `json:"vertices"`
	Edges         int          `json:"edges"`
	Format        model.Format `json:"format,omitempty"`
	Warnings      []string     `json:"warnings"`
	Seconds       struct {
		Read  float64 `json:"read"`
		Total float64 `json:"total"`
	} `json:"seconds"`
}

func (a *app) matchingsCommand() *cobra.Command {
	var format model.Format
	var exact bool
	cmd := &cobra.Command{
		Use:   "matchings GRAPH",
		Short: "Count the perfect matchings of a planar graph",
		Long: `Sum, over the perfect matchings of a planar graph, the product of their edges' weights.
For integer weights the count is given to the last digit, if that is quick or asked for.

GRAPH is a list of two vertices and a weight in each row (rudy or coo, gzipped or not),
"-" for standard input, or grid:ROWS[xCOLS], whose weights are 1.`,
		Example: "  planarz matchings grid:8\n  planarz matchings grid:128 --exact\n  planarz matchings mesh.rudy --json",
		Args:    operands("GRAPH"),
		RunE: func(cmd *cobra.Command, args []string) error {
			return a.matchings(cmd.Context(), args[0], format, exact)
		},
	}
	choiceFlag(cmd, cmd.Flags(), &format, "format", "format of GRAPH, if the file does not tell", model.Rudy, model.COO)
	cmd.Flags().BoolVar(&exact, "exact", false, "give every digit of the count, however long that takes")
	return cmd
}

func (a *app) matchings(ctx context.Context, source string, format model.Format, exact bool) error {
	g, err := a.loadGraph(ctx, source, format)
	if err != nil {
		return err
	}
	a.read = time.Since(a.start)
	if exact && g.Integers == nil {
		return fractionError(g)
	}
	out := matchingsJSON{Vertices: g.NumVertices, Edges: len(g.Edges), Format: g.Source.Format}
	var r pfaff.Result
	opts := pfaff.Options{Threads: a.threads, Kernel: a.kernel, MaxMemory: a.maxMemory}
	if exact || g.Integers != nil && countsExactly(g) {
		var count *big.Int
		if count, err = orient.ExactMatchings(ctx, g.NumVertices, g.Edges, g.Integers, opts); err == nil {
			r.Value, out.Count = pfaff.Value{Sign: count.Sign(), LogAbs: logAbs(count)}, count.String()
		}
	} else if r, err = orient.Matchings(ctx, g.NumVertices, g.Edges, g.Weights, opts); r.Sign == 0 && r.RoundingError == 0 && g.Integers != nil {
		out.Count = "0"
	}
	if crossing, ok := errors.AsType[*orient.NotPlanarError](err); ok {
		return fmt.Errorf("the graph is not planar: %s is among those that cannot be drawn without a crossing", edgeName(g, crossing.Edge))
	} else if err != nil {
		return err
	}
	out.LogCount, out.Sign, out.RoundingError, out.PrecisionBits = finite(r.LogAbs), r.Sign, finite(r.RoundingError), r.PrecisionBits
	out.Warnings = append([]string{}, g.Source.Warnings...)
	if r.RoundingError > noticeableError {
		out.Warnings = append(out.Warnings, fmt.Sprintf("in %d bits ln |count| may be off by %.1g", r.PrecisionBits, r.RoundingError))
	}
	out.Seconds.Read, out.Seconds.Total = a.read.Seconds(), time.Since(a.start).Seconds()
	a.warn(out.Warnings...)
	return a.show(func() any { return out }, func() {
		a.printTable(table{
			{"count", cmp.Or(out.Count, "about "+pfValue{sign: r.Sign, phase: 1, logAbs: r.LogAbs}.String())},
			{"ln |count|", digits(r.LogAbs, 15)},
			{"time", fmt.Sprintf("%s (%d vertices, %d edges)", seconds(time.Since(a.start)), out.Vertices, out.Edges)},
		})
	})
}

// countsExactly tells whether integer weights are counted exactly unasked: if that takes
// a fraction of a second, or if their rounding might overflow or be left by a cancellation.
func countsExactly(g *model.Graph) bool {
	const cheap = 1 << 26 // the number of primes, and the work for each, grow with the vertices
	bits, negative := 0, false
	for _, w := range g.Integers {
		bits, negative = max(bits, w.BitLen()), negative || w.Sign() < 0
	}
	return math.Pow(float64(g.NumVertices), 2)*float64(bits+1) <= cheap || bits > 53 && negative || bits > 1023
}

func (a *app) loadGraph(ctx context.Context, source string, format model.Format) (*model.Graph, error) {
	if !strings.HasPrefix(strings.ToLower(source), "grid:") {
		return readInput(a, source, func(r io.Reader) (*model.Graph, error) {
			return model.ReadGraph(ctx, r, cmp.Or(format, model.FormatOf(source)))
		})
	}
	switch grid, err := model.ParseGrid(source); {
	case err != nil:
		return nil, err
	case strings.Contains(source, "="):
		return nil, usagef("the weights of a grid are 1 here: write grid:%dx%d", grid.Rows, grid.Cols)
	case grid.Periodic && min(grid.Rows, grid.Cols) > 2:
		return nil, errors.New("a periodic grid is a torus, which is not planar")
	default:
		const edgeBytes = 160 // up to the orientation
		if err := a.checkMemory(fmt.Sprintf("a %d×%d grid", grid.Rows, grid.Cols), edgeBytes*int64(grid.NumEdges())); err != nil {
			return nil, err
		}
	}
	m, err := a.generate(ctx, source, modelFlags{read: model.ReadOptions{Format: format}}, work{})
	if err != nil {
		return nil, err
	}
	return &model.Graph{NumVertices: m.NumVars, Edges: m.Edges,
		Weights: slices.Repeat([]float64{1}, len(m.Edges)), Integers: slices.Repeat([]*big.Int{big.NewInt(1)}, len(m.Edges))}, nil
}

func fractionError(g *model.Graph) error {
	if e := slices.IndexFunc(g.Weights, func(w float64) bool { return w != math.Trunc(w) }); e >= 0 {
		return fmt.Errorf("%s has the weight %v, but --exact takes integers", edgeName(g, e), g.Weights[e])
	}
	return errors.New("a weight has a fraction beyond its 15th digit, but --exact takes integers")
}

// edgeName names edge e by the file's labels.
func edgeName(g *model.Graph, e int) string {
	var ends [2]string
	for k, v := range g.Edges[e] {
		label := int64(v)
		if g.Source.Labels != nil {
			label = g.Source.Labels[v]
		} else if g.Source.Format == model.Rudy {
			label++
		}
		ends[k] = strconv.FormatInt(label, 10)
	}
	return "the edge from " + ends[0] + " to " + ends[1]
}
