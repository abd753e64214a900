package main

import (
	"fmt"
	"math"

	"github.com/spf13/cobra"

	"github.com/planarz/planarz/cmd/planarz/internal/sweep"
)

// boundariesFlag follows register. It counts as tuning, as --thermo does.
func (f *solverFlags) boundariesFlag(cmd *cobra.Command) {
	f.tuning.BoolVar(&f.opts.Boundaries, "boundaries", false, "add ln Z of a torus without fields under its antiperiodic boundary conditions")
	cmd.Flags().AddFlagSet(f.tuning)
}

var twistNames = [...]string{"rows", "columns", "both"}

// boundaryRows returns the lines of logz for the four values of ln Z, which may be nil.
func boundaryRows(logZ []float64) (rows table) {
	for k := 1; k < len(logZ); k++ {
		text := "lost in rounding"
		if !math.IsNaN(logZ[k]) {
			text = digits(logZ[k], 15)
		}
		rows.add("antiperiodic "+twistNames[k-1], text)
	}
	return rows
}

// printWalls prints a sweep's table of domain walls, if it has them.
func (a *app) printWalls(points []sweep.Average) {
	if len(points) == 0 || points[0].Walls == nil {
		return
	}
	t := table{{"size", "beta", "theta", "antiperiodic", "mean βΔF", "std error", "mean |βΔF|", "std error"}}
	for _, p := range points {
		for k, w := range []sweep.Wall{p.Walls.AP, p.Walls.PA, p.Walls.AA} {
			t.add(fmt.Sprintf("%dx%d", p.Rows, p.Cols), full(p.Beta), full(p.Theta), twistNames[k],
				optional(w.Signed.Mean, 8), optional(w.Signed.StdErr, 3), optional(w.Absolute.Mean, 8), optional(w.Absolute.StdErr, 3))
		}
	}
	a.printf("\n")
	a.printTable(t)
}
