package pfaff_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"github.com/planarz/planarz/pfaff"
)

func ExampleBatch() {
	two := []float64{
		0, 3, -3, 0,
		0, -5, 5, 0,
	}
	values, err := pfaff.Batch(context.Background(), 2, 2, two, pfaff.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.4g %.4g\n", values[0].Float64(), values[1].Float64())
	// Output: 3 -5
}

func ExampleLTL() {
	ctx := context.Background()
	a := []float64{
		0, 1, 2, 3,
		-1, 0, 4, 5,
		-2, -4, 0, 6,
		-3, -5, -6, 0,
	}
	f, err := pfaff.NewLTL(ctx, 4, a, 4, pfaff.Options{})
	if err != nil {
		log.Fatal(err)
	}
	x := make([]float64, 4)
	if err := f.Solve(ctx, x, []float64{20, 31, 14, -31}); err != nil {
		log.Fatal(err)
	}
	sign, logAbs := f.LogPfaffian()
	fmt.Printf("Pf = %.4g, x = %.4g\n", sign*math.Exp(logAbs), x)
	// Output: Pf = 8, x = [1 2 3 4]
}

// Each move replaces a row and its column, and is made only if it enlarges |Pf|.
func ExampleUpdater() {
	ctx := context.Background()
	a := []float64{
		0, 1, 2, 3,
		-1, 0, 4, 5,
		-2, -4, 0, 6,
		-3, -5, -6, 0,
	}
	u, err := pfaff.NewUpdater(ctx, 4, a, 4, pfaff.Options{})
	if err != nil {
		log.Fatal(err)
	}
	for _, row := range [][]float64{{0, 1, 2, 2}, {0, 1, 2, 7}} {
		ratio, err := u.ProposeRow(0, row)
		if err == nil && math.Abs(ratio) > 1 {
			err = u.Accept(ctx)
		}
		if err != nil {
			log.Fatal(err)
		}
		sign, logAbs := u.LogPfaffian()
		fmt.Printf("ratio %.4g, Pf = %.4g\n", ratio, sign*math.Exp(logAbs))
	}
	// Output:
	// ratio 0.5, Pf = 8
	// ratio 3, Pf = 24
}
