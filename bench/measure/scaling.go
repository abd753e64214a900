package main

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"time"

	"gonum.org/v1/gonum/stat"

	"github.com/planarz/planarz"
	"github.com/planarz/planarz/bench/internal/report"
	"github.com/planarz/planarz/internal/testkit/graphs"
	"github.com/planarz/planarz/model"
)

// family is a kind of planar graph, with about side² nodes.
type family struct {
	name  string
	graph func(side int) (int, [][2]int32)
	dense bool // eliminated as one block, and so at an eighth of the sides
}

func square(side int) (int, [][2]int32) { return graphs.Grid(side, side) }

func diagonals(side int) (int, [][2]int32) { return graphs.Mesh(side, side, 1) }

var families = []family{
	{"square grid, `--pfaffian dense`", square, true},
	{"square grid", square, false},
	{"triangular grid", func(s int) (int, [][2]int32) { return graphs.Triangular(s, s) }, false},
	{"grid with random diagonals", diagonals, false},
	{"random triangulation", func(s int) (int, [][2]int32) { return graphs.Triangulation(s*s, 1) }, false},
	{"Apollonian network", func(s int) (int, [][2]int32) { return graphs.Apollonian(s*s, 1) }, false},
	{"wheel", func(s int) (int, [][2]int32) { return graphs.Wheel(s * s) }, false},
	{"strip", func(s int) (int, [][2]int32) { return graphs.Strip(s * s) }, false},
}

func (f family) String() string { return f.name }

// model returns a graph of the family with shuffled labels, no fields, and the
// normal couplings of the generator's beta=1.
func (f family) model(side int) *model.Model {
	n, edges := f.graph(side)
	n, edges = graphs.Shuffle(n, edges, 1)
	m := &model.Model{NumVars: n, Edges: edges, Couplings: make([]float64, len(edges))}
	rng := rand.New(rand.NewPCG(1, 1))
	for e := range m.Couplings {
		m.Couplings[e] = rng.NormFloat64() / 2
	}
	return m
}

// measure fits powers of the number of nodes to the flops and the time of ln Z.
func (f family) measure(ctx context.Context, s *session) ([]any, error) {
	sides := []int{96, 192, 384}
	if s.quick {
		sides = []int{24, 48}
	}
	var nodes, flops, seconds []float64
	for _, side := range sides {
		if f.dense {
			side /= 8
		}
		m := f.model(side)
		var r *planarz.Result
		best, err := report.LeastTime(3, time.Second, func() (err error) { r, err = f.solve(ctx, m); return err })
		if err != nil {
			return nil, err
		}
		nodes, flops, seconds = append(nodes, float64(m.NumVars)), append(flops, r.Flops), append(seconds, best)
	}
	last := len(sides) - 1
	return []any{f, fmt.Sprintf("%.0f to %.0f", nodes[0], nodes[last]), fmt.Sprintf("%.2f", exponent(nodes, flops)),
		fmt.Sprintf("%.2f", exponent(nodes, seconds)), flops[last] / 1e9, seconds[last]}, nil
}

// solve keeps to 53 bits, so that a size that would ask for more does not bend the curve.
func (f family) solve(ctx context.Context, m *model.Model) (*planarz.Result, error) {
	return planarz.LogZ(ctx, m, planarz.Options{Method: planarz.Pfaffian, Threads: 1, Precision: 53, DensePfaffian: f.dense})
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
