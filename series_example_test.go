package planarz_test

import (
	"context"
	"fmt"
	"log"

	"github.com/planarz/planarz"
	"github.com/planarz/planarz/model"
)

func ExampleSeries() {
	// Four spins, each joined to all the others, are four triplets.
	m := &model.Model{
		NumVars:   4,
		Fields:    []float64{0.5, -0.2, 0.3, 0.1},
		Edges:     [][2]int32{{0, 1}, {0, 2}, {0, 3}, {1, 2}, {1, 3}, {2, 3}},
		Couplings: []float64{0.6, -0.4, 0.5, 0.7, -0.3, 0.4},
	}
	ctx := context.Background()
	series, err := planarz.NewSeries(ctx, m, planarz.Options{})
	if err != nil {
		log.Fatal(err)
	}
	for term, err := range series.Terms(ctx) {
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%.6f after %v\n", term.LogZ, term.Psi)
	}
	r, err := series.Result()
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("ln Z = %.6f, exact: %v\n", r.LogZ, r.Exact)
	// Output:
	// 3.395842 after []
	// 3.391078 after [0 2]
	// 3.394103 after [0 3]
	// 3.395883 after [2 3]
	// 3.397208 after [0 1]
	// 3.396210 after [1 3]
	// 3.396759 after [1 2]
	// 3.396837 after [0 1 2 3]
	// ln Z = 3.396837, exact: true
}
