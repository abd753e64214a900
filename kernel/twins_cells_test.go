package kernel

import (
	"math"
	"testing"

	"github.com/planarz/planarz/internal/micro"
	"github.com/planarz/planarz/internal/testkit"
)

func TestCellsAgainstTwin(t *testing.T) {
	const plane = 3 * micro.CellLanes // a cell and a border on either side
	const row = 2 * micro.Planes * plane
	forTables(t, func(t trial) {
		for rule, cells := range [][2]micro.CellKernel{{t.fast.OddsCell, t.twin.OddsCell}, {t.fast.LinearCell, t.twin.LinearCell}} {
			for _, keep := range []float64{0, 0.3} {
				data := t.operand((micro.CellRows + 2) * row)
				for i, x := range data.fast {
					x = []float64{math.Exp(x), 3 * x}[rule] // some linear messages reach their bound
					data.fast[i], data.twin[i] = x, x
				}
				s := micro.Step{Plane: plane, Threshold: 0.5, Keep: keep, Take: 1 - keep}
				for sweep := range 8 {
					var got, want micro.Moves
					cells[0](data.fast, row+micro.CellLanes, row+micro.CellLanes, &s, &got)
					cells[1](data.twin, row+micro.CellLanes, row+micro.CellLanes, &s, &want)
					if got != want || !testkit.AllNear(data.fastAll, data.twinAll, 0) {
						t.Fatalf("rule %d, keeping %v, sweep %d: the moves are %x, want %x, and the messages differ by %g",
							rule, keep, sweep, got, want, testkit.MaxGap(data.fastAll, data.twinAll))
					}
				}
			}
		}
	})
}
