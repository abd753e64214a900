// Package engine holds what all engines and methods share: the account of
// their work, and the rounding error of a model's own terms.
package engine

import (
	"math"
	"time"

	"github.com/planarz/planarz/internal/pfaffian/frontal"
	"github.com/planarz/planarz/model"
)

// Bill is the cost of one computation so far.
type Bill struct {
	Embed, BP, Order, Factor time.Duration

	Flops  float64
	Levels []frontal.Level

	// Priced is the work that was granted by its price, in counted seconds.
	Priced float64
}

// Since adds the time from start to a stage; call it with defer.
func Since(stage *time.Duration, start time.Time) { *stage += time.Since(start) }

// Book adds the cost of a Pfaffian that began at start; call it with defer.
func (b *Bill) Book(z *frontal.Result, start time.Time) {
	Since(&b.Factor, start)
	b.Flops += z.Flops
	b.Levels = frontal.AddLevels(b.Levels, z.Levels)
}

// Epsilon is the largest relative error of one float64 operation.
const Epsilon = 0x1p-53

// SumAbs returns Σ |x|.
func SumAbs(xs []float64) (sum float64) {
	var a, b, c float64 // so that no addition waits for the last
	for ; len(xs) >= 4; xs = xs[4:] {
		sum, a, b, c = sum+math.Abs(xs[0]), a+math.Abs(xs[1]), b+math.Abs(xs[2]), c+math.Abs(xs[3])
	}
	for _, x := range xs {
		sum += math.Abs(x)
	}
	return sum + a + b + c
}

// TermError bounds what rounding each term of the model's energy a few times
// does to ln Z, whose derivative in any of them is at most 1.
func TermError(m *model.Model) float64 {
	total := math.Abs(m.Offset) + SumAbs(m.Fields) + SumAbs(m.Couplings) + float64(m.NumVars+len(m.Edges))
	for _, f := range m.Factors {
		least, most := 1.0, 1.0
		for _, x := range f.Table {
			if x > 0 {
				least, most = min(least, x), max(most, x)
			}
		}
		total += 1 + math.Log(most) - math.Log(least)
	}
	return 16 * Epsilon * total
}

// Links counts the edges of m and the variables of its factors.
func Links(m *model.Model) float64 {
	links := len(m.Edges)
	for _, f := range m.Factors {
		links += len(f.Vars)
	}
	return float64(links)
}
