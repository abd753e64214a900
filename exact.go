package planarz

import (
	"context"
	"math"
	"time"

	"github.com/planarz/planarz/internal/engine/jtree"
	"github.com/planarz/planarz/model"
)

// epsilon is the largest relative error of one float64 operation.
const epsilon = 0x1p-53

// exact is the method Exact.
func (s *solver) exact(ctx context.Context, m *model.Model) (*Result, error) {
	tree, err := s.junctionTree(ctx, m, jtree.Limits{})
	if err != nil {
		return nil, err
	}
	return s.sumOver(ctx, m, tree)
}

func (s *solver) junctionTree(ctx context.Context, m *model.Model, limits jtree.Limits) (*jtree.Plan, error) {
	defer since(&s.times.Order, time.Now())
	limits.Bytes = s.spareMemory(m)
	if deadline, ok := ctx.Deadline(); ok { // refuse at once what cannot end in time
		if left := max(time.Until(deadline).Seconds(), treeQuick); limits.Seconds == 0 || left < limits.Seconds {
			limits.Seconds = left
		}
	}
	return jtree.Analyze(ctx, m, limits)
}

func (s *solver) sumOver(ctx context.Context, m *model.Model, tree *jtree.Plan) (*Result, error) {
	defer since(&s.times.Factor, time.Now())
	logZ, err := tree.LogZ(ctx, s.opts.Threads)
	return exactResult(m, logZ), err
}

func exactResult(m *model.Model, logZ float64) *Result {
	if math.IsInf(logZ, -1) {
		return zeroResult(Exact)
	}
	return &Result{LogZ: logZ, Sign: 1, Method: Exact, Exact: true, PrecisionBits: 53, RoundingError: termError(m)}
}

// termErrorLimit is the termError of a model whose terms add up to 1e305, which
// leaves their sums and multiples just enough room in float64.
const termErrorLimit = 16 * epsilon * 1e305

// termError bounds what rounding each term of the model's energy a few times
// does to ln Z, whose derivative in any of them is at most 1.
func termError(m *model.Model) float64 {
	total := math.Abs(m.Offset) + sumAbs(m.Fields) + sumAbs(m.Couplings) + float64(m.NumVars+len(m.Edges))
	for _, f := range m.Factors {
		least, most := 1.0, 1.0
		for _, x := range f.Table {
			if x > 0 {
				least, most = min(least, x), max(most, x)
			}
		}
		total += 1 + math.Log(most) - math.Log(least)
	}
	return 16 * epsilon * total
}

func sumAbs(xs []float64) (sum float64) {
	for _, x := range xs {
		sum += math.Abs(x)
	}
	return sum
}
