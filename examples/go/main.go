// The Go example takes a dense and a sparse Pfaffian, then log Z and the
// marginals of a model.
package main

import (
	"context"
	"fmt"
	"log"

	"github.com/planarz/planarz"
	"github.com/planarz/planarz/model"
	"github.com/planarz/planarz/pfaff"
)

func main() {
	if err := tour(context.Background()); err != nil {
		log.Fatal(err)
	}
}

func tour(ctx context.Context) error {
	a := []float64{
		0, 1, 2, 3,
		-1, 0, 4, 5,
		-2, -4, 0, 6,
		-3, -5, -6, 0,
	}
	pf, err := pfaff.Dense(ctx, 4, a, 4, pfaff.Options{})
	if err != nil {
		return err
	}
	fmt.Printf("Pfaffian: %.6f\n", pf.Float64())

	// Kasteleyn's signs: the vertical edges alternate from column to column.
	board := model.Lattice{Rows: 8, Cols: 8}.Edges()
	signs := make([]float64, len(board))
	for k, e := range board {
		signs[k] = 1
		if e[1]-e[0] == 8 && e[0]%2 == 1 {
			signs[k] = -1
		}
	}
	tilings, err := pfaff.Sparse(ctx, 64, board, signs, pfaff.Options{})
	if err != nil {
		return err
	}
	fmt.Printf("domino tilings of the chessboard: %.0f\n", tilings.Float64())

	square := &model.Model{
		NumVars:   4,
		Edges:     [][2]int32{{0, 1}, {1, 2}, {2, 3}, {3, 0}},
		Couplings: []float64{1, 1, 1, -1},
		Fields:    []float64{0.5, 0, 0, 0},
	}
	result, err := planarz.LogZ(ctx, square, planarz.Options{})
	if err != nil {
		return err
	}
	fmt.Printf("log Z of a frustrated square: %.6f\n", result.LogZ)

	marginals, err := planarz.Marginals(ctx, square, planarz.Options{})
	if err != nil {
		return err
	}
	fmt.Printf("P(spin 0 is up): %.6f\n", marginals.P1[0])
	return glass(ctx)
}

// glass asks for an accuracy, on a model too wide for an exact sum.
func glass(ctx context.Context) error {
	grid, err := model.ParseGrid("grid:32,theta=0.1")
	if err != nil {
		return err
	}
	m, err := grid.Generate(ctx, 0)
	if err != nil {
		return err
	}
	result, err := planarz.LogZ(ctx, m, planarz.Options{Accuracy: 1e-6})
	if err != nil {
		return err
	}
	if result.ErrorEstimate != nil && *result.ErrorEstimate <= 1e-6 {
		fmt.Printf("log Z of a glass with fields, within 1e-6: %.4f\n", result.LogZ)
	}
	return nil
}
