// Package matching finds a ground state of a planar model without fields, or with
// fields on one face.
//
// A state breaks the bonds whose coupling it does not follow, and loses twice their
// |J|. A face is frustrated if an odd number of its couplings are negative. The sets
// of bonds that a state can break are those with an odd number round just the
// frustrated faces: the T-joins of the dual graph.
package matching

import (
	"context"
	"errors"
	"time"

	"github.com/planarz/planarz/internal/engine"
	"github.com/planarz/planarz/internal/engine/reduce"
	"github.com/planarz/planarz/internal/graph"
	"github.com/planarz/planarz/internal/graph/tjoin"
	"github.com/planarz/planarz/internal/method"
	"github.com/planarz/planarz/internal/sys/mem"
	"github.com/planarz/planarz/model"
)

// negligibleLoss is the most that an exact state may lack of the best log weight. The loss
// is always far below the rounding of that; this keeps huge couplings from hiding ordinary ones.
const negligibleLoss = 1e-9

// Solve returns a state of the greatest weight, and its log weight as LogZ. The result is
// Exact unless the frustrated couplings are so large that others have lost their digits.
func Solve(ctx context.Context, p method.Problem, _ method.Options) (*method.Result, error) {
	m, free := p.Model, p.Model
	if len(m.Factors) > 0 {
		return nil, method.Unsuited("the model has tables with zeros or of more than two variables")
	}
	if err := method.CheckRange(m); err != nil {
		return nil, err
	}
	if engine.SumAbs(m.Fields) > 0 {
		free = reduce.WithGhost(m)
	}
	state, loss, err := ground(ctx, p, free)
	if errors.Is(err, mem.ErrLimit) {
		return nil, method.TooDear(err)
	} else if err != nil {
		return nil, err
	}
	if free != m && state[m.NumVars] == 0 { // the ghost points up
		for v := range state {
			state[v] ^= 1
		}
	}
	r := method.New("matching", m, engine.LogWeight(m, state))
	r.States, r.Exact = [][]uint8{state[:m.NumVars]}, loss <= negligibleLoss
	if !r.Exact {
		r.Warn("the couplings differ too much in size for the matching, so the best log weight may be higher by %.2g", loss)
	}
	return r, nil
}

// ground returns a state of free, which is p's model or has its fields as couplings, and
// a bound on what its log weight falls short of the best.
func ground(ctx context.Context, p method.Problem, free *model.Model) (state []uint8, loss float64, err error) {
	dual, err := dualOf(ctx, p, free)
	if err != nil {
		return nil, 0, err
	}
	defer engine.Since(&p.Bill.Factor, time.Now())
	broken, err := tjoin.Solve(ctx, dual)
	if err != nil {
		return nil, 0, err
	}
	return breaking(free, broken.Has), 2 * broken.Excess, nil
}

// breaking returns the state that breaks the given bonds, and in which the first spin
// of each component is down.
func breaking(m *model.Model, broken []bool) []uint8 {
	literals := graph.NewSets(2 * m.NumVars) // 2v + state
	for e, ends := range m.Edges {
		if j := m.Couplings[e]; j != 0 {
			u, v := 2*ends[0], 2*ends[1]
			if (j < 0) != broken[e] {
				v++
			}
			literals.Join(u, v)
			literals.Join(u^1, v^1)
		}
	}
	state := make([]uint8, m.NumVars)
	for v := range state {
		state[v] = uint8(literals.Find(int32(2*v)) & 1)
	}
	return state
}
