package pfaff_test

import (
	"context"
	"fmt"
	"log"

	"github.com/planarz/planarz/pfaff"
)

func ExampleSparse() {
	// Pf = a01·a23 − a02·a13 + a03·a12.
	entries := [][2]int32{{0, 1}, {2, 3}, {0, 2}, {1, 3}}
	pf, err := pfaff.Sparse(context.Background(), 4, entries, []float64{1, 2, 3, 4}, pfaff.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.6g in %d bits\n", pf.Float64(), pf.PrecisionBits)
	// Output: -10 in 53 bits
}

// A plan orders a pattern once. Here it is a ring of six sites, oriented so that
// the Pfaffian sums its two dimer coverings.
func ExampleSparsePlan() {
	ctx := context.Background()
	ring := [][2]int32{{0, 1}, {1, 2}, {2, 3}, {3, 4}, {4, 5}, {0, 5}}
	plan, err := pfaff.NewSparsePlan(ctx, 6, ring, pfaff.Options{})
	if err != nil {
		log.Fatal(err)
	}
	for _, weight := range []float64{1, 3} {
		factor, err := plan.Factorize(ctx, []float64{weight, 1, 1, 1, 1, 1})
		if err != nil {
			log.Fatal(err)
		}
		inverse := make([]float64, len(ring))
		if err := factor.SelectedInverse(ctx, inverse); err != nil {
			log.Fatal(err)
		}
		fmt.Printf("sum %.6g, first edge covered %.6g\n", factor.Pfaffian().Float64(), -weight*inverse[0])
	}
	// Output:
	// sum 2, first edge covered 0.5
	// sum 4, first edge covered 0.75
}
