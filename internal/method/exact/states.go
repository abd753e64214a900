package exact

import (
	"context"
	"time"

	"github.com/planarz/planarz/internal/engine"
	"github.com/planarz/planarz/internal/engine/jtree"
	"github.com/planarz/planarz/internal/method"
)

// Ground is Solve for a state of the greatest weight.
func Ground(ctx context.Context, p method.Problem, o method.Options) (*method.Result, error) {
	tree, err := plan(ctx, p, jtree.Limits{Ground: true})
	if err != nil {
		return nil, err
	}
	defer engine.Since(&p.Bill.Factor, time.Now())
	state, logWeight, err := tree.Ground(ctx, o.Threads)
	if err != nil {
		return nil, err
	}
	r := method.New(label, p.Model, logWeight)
	r.Exact, r.States = true, [][]uint8{state}
	return r, nil
}

// Sample is Solve for samples. After one pass, each takes linear time.
func Sample(ctx context.Context, p method.Problem, o method.Options) (*method.Result, error) {
	tree, err := plan(ctx, p, jtree.Limits{Samples: true})
	if err != nil {
		return nil, err
	}
	defer engine.Since(&p.Bill.Factor, time.Now())
	states := method.NewStates(p.Samples, p.Model.NumVars)
	logZ, err := tree.Sample(ctx, o.Threads, states, p.Random)
	if err != nil {
		return nil, err
	}
	r := method.New(label, p.Model, logZ)
	r.Exact, r.States = true, states
	return r, nil
}
