// Package exact sums over all states along a junction tree.
package exact

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/planarz/planarz/internal/engine"
	"github.com/planarz/planarz/internal/engine/jtree"
	"github.com/planarz/planarz/internal/engine/marginal"
	"github.com/planarz/planarz/internal/method"
	"github.com/planarz/planarz/internal/sys/mem"
)

const label = "exact"

// Solve takes any model, simplified or not, and declines one that is too wide.
func Solve(ctx context.Context, p method.Problem, o method.Options) (*method.Result, error) {
	tree, err := plan(ctx, p, jtree.Limits{Marginals: p.Marginals})
	if err != nil {
		return nil, err
	}
	defer engine.Since(&p.Bill.Factor, time.Now())
	all := new(jtree.Marginals)
	if p.Marginals {
		all, err = tree.Marginals(ctx, o.Threads)
	} else {
		all.LogZ, err = tree.LogZ(ctx, o.Threads)
	}
	if err != nil {
		return nil, err
	}
	r := method.New(label, p.Model, all.LogZ)
	if r.Exact = true; p.Marginals {
		r.Tables = &marginal.Tables{Of: p.Model, P1: all.P1, Edges: all.Edges, Factors: all.Factors}
	}
	return r, nil
}

// plan finds a tree for the purpose that limits names, or declines.
func plan(ctx context.Context, p method.Problem, limits jtree.Limits) (*jtree.Plan, error) {
	limits.Bytes, limits.Seconds = p.Memory, p.Seconds
	if deadline, ok := ctx.Deadline(); ok && p.Seconds == 0 { // refuse at once what cannot end in time
		limits.Seconds = max(time.Until(deadline).Seconds(), method.QuickSeconds)
	}
	start := time.Now()
	tree, err := jtree.Analyze(ctx, p.Model, limits)
	engine.Since(&p.Bill.Order, start)
	if wide, ok := errors.AsType[*jtree.TooWideError](err); ok {
		return nil, method.TooDear(refusal(ctx, p, limits, wide))
	} else if err != nil {
		return nil, err
	}
	p.Bill.Priced += tree.Seconds
	return tree, nil
}

// refusal names the memory that would do. A search under a tight limit stops
// early, so it is done again under a loose one.
func refusal(ctx context.Context, p method.Problem, limits jtree.Limits, wide *jtree.TooWideError) error {
	if !wide.Is(mem.ErrLimit) || p.Seconds > 0 {
		return wide
	}
	limits.Bytes, limits.Seconds = max(mem.Limit(), p.Memory), 0
	tree, err := jtree.Analyze(ctx, p.Model, limits)
	if err != nil {
		return wide
	}
	return &mem.LimitError{What: fmt.Sprintf("a junction tree of width %d", tree.Width), Need: int64(tree.Bytes), Limit: p.Memory}
}
