package planarz_test

import (
	"context"
	"fmt"
	"log"

	"github.com/planarz/planarz"
	"github.com/planarz/planarz/model"
)

// A planar model without fields has an exact answer at any size.
func ExampleLogZ() {
	ctx := context.Background()
	grid := model.Grid{Rows: 100, Cols: 100, Beta: 1, Seed: 1}
	m, err := grid.Generate(ctx, 0)
	if err != nil {
		log.Fatal(err)
	}
	r, err := planarz.LogZ(ctx, m, planarz.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("ln Z = %.6f by %s, exact: %v\n", r.LogZ, r.Method, r.Exact)
	// Output:
	// ln Z = 9166.282169 by pfaffian, exact: true
}

// With fields, each order of the loop series takes BP closer to the truth.
func ExampleLogZ_methods() {
	ctx := context.Background()
	grid := model.Grid{Rows: 12, Cols: 12, Beta: 1, Theta: 0.1, Seed: 1}
	m, err := grid.Generate(ctx, 0)
	if err != nil {
		log.Fatal(err)
	}
	for _, method := range []planarz.Method{planarz.BP, planarz.Pfaffian, planarz.Pfaffian2, planarz.Exact} {
		r, err := planarz.LogZ(ctx, m, planarz.Options{Method: method})
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%-9s %.4f\n", method, r.LogZ)
	}
	// Output:
	// bp        126.7425
	// pfaffian  126.6080
	// pfaffian2 126.6108
	// exact     126.6095
}

// A Plan analyses the graph once for a whole range of temperatures.
func ExamplePlan() {
	ctx := context.Background()
	torus := model.Lattice{Rows: 32, Cols: 32, Periodic: true}
	m := &model.Model{NumVars: 32 * 32, Edges: torus.Edges(), Couplings: make([]float64, torus.NumEdges()), Lattice: &torus}
	plan, err := planarz.NewPlan(ctx, m, planarz.Options{})
	if err != nil {
		log.Fatal(err)
	}
	for _, beta := range []float64{0.2, 0.4, 0.6} {
		for e := range m.Couplings {
			m.Couplings[e] = beta
		}
		r, err := plan.LogZ(ctx, m)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("β = %.1f: ln Z / N = %.6f\n", beta, r.LogZ/float64(m.NumVars))
	}
	// Output:
	// β = 0.2: ln Z / N = 0.734531
	// β = 0.4: ln Z / N = 0.879373
	// β = 0.6: ln Z / N = 1.210809
}

// Four spins in a ring, of which the first is seen in state 1.
func ExampleMarginals() {
	ring := &model.Model{
		NumVars:   4,
		Edges:     [][2]int32{{0, 1}, {1, 2}, {2, 3}, {3, 0}},
		Couplings: []float64{1, 1, 1, -0.5},
	}
	m, err := ring.Condition(model.Evidence{{Var: 0, State: 1}})
	if err != nil {
		log.Fatal(err)
	}
	r, err := planarz.Marginals(context.Background(), m, planarz.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("P(state 1): %.4f\ncorrelations: %.4f\nenergy: %.4f\n", r.P1, r.Correlations, r.Energy)
	// Output:
	// P(state 1): [1.0000 0.8101 0.6433 0.4872]
	// correlations: [0.6202 0.6202 0.6202 -0.0256]
	// energy: -1.8733
}
