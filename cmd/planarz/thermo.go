package main

import (
	"fmt"

	"github.com/planarz/planarz"
	"github.com/planarz/planarz/cmd/planarz/internal/sweep"
)

// thermoRows returns the lines of logz for t, which may be nil.
func thermoRows(t *planarz.Thermo) (rows table) {
	if t != nil {
		rows.add("energy", digits(t.Energy, 15)+plusMinus(&t.EnergyError))
		rows.add("entropy", digits(t.Entropy, 15)+plusMinus(&t.EntropyError))
		rows.add("specific heat", digits(t.SpecificHeat, 15)+plusMinus(&t.SpecificHeatError))
	}
	return rows
}

// printThermo prints a sweep's second table, if it has the derivatives.
func (a *app) printThermo(points []sweep.Average) {
	if len(points) == 0 || points[0].Thermo == nil {
		return
	}
	t := table{{"size", "beta", "theta", "energy per spin", "std error", "entropy per spin", "std error", "specific heat per spin", "std error"}}
	for _, p := range points {
		row := []string{fmt.Sprintf("%dx%d", p.Rows, p.Cols), full(p.Beta), full(p.Theta)}
		for _, e := range []sweep.Estimate{p.Thermo.Energy, p.Thermo.Entropy, p.Thermo.SpecificHeat} {
			row = append(row, optional(e.Mean, 10), optional(e.StdErr, 3))
		}
		t.add(row...)
	}
	a.printf("\n")
	a.printTable(t)
}
