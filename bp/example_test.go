package bp_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"github.com/planarz/planarz/bp"
	"github.com/planarz/planarz/model"
)

// A triangle has one loop, whose weight corrects BP to the exact ln Z.
func ExampleRun() {
	m := &model.Model{
		NumVars:   3,
		Fields:    []float64{0.2, 0, 0},
		Edges:     [][2]int32{{0, 1}, {1, 2}, {2, 0}},
		Couplings: []float64{0.5, 0.5, 0.5},
	}
	r, err := bp.Run(context.Background(), m, bp.Options{})
	if err != nil {
		log.Fatal(err)
	}
	c := r.Correlations()
	exact := math.Log(2 * math.Cosh(0.2) * (math.Exp(1.5) + 3*math.Exp(-0.5)))
	fmt.Printf("corrected %.6f, exact %.6f\n", r.LogZ+math.Log1p(c[0]*c[1]*c[2]), exact)
	// Output: corrected 2.553768, exact 2.553768
}
