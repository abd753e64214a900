// Package contraction sweeps a matrix product state across a graph, which it needs
// no coordinates for, and raises the bond until the result is accurate enough.
package contraction

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/planarz/planarz/internal/engine"
	"github.com/planarz/planarz/internal/engine/jtree"
	"github.com/planarz/planarz/internal/engine/marginal"
	"github.com/planarz/planarz/internal/engine/reduce"
	"github.com/planarz/planarz/internal/method"
	"github.com/planarz/planarz/model"
)

const label = "contraction"

// Solve takes any model whose graph is planar or nearly so.
func Solve(ctx context.Context, p method.Problem, o method.Options) (*method.Result, error) {
	if impossible(ctx, p) {
		return method.Zero(label), nil
	}
	layers := peel(p.Model)
	if layers == nil {
		return contract(ctx, p, o)
	}
	core, err := method.Simplify(ctx, layers.core, o.Threads)
	switch {
	case errors.Is(err, reduce.ErrRange):
		return contract(ctx, p, o)
	case err != nil:
		return nil, err
	case core.Zero:
		return method.Zero(label), nil
	}
	m := core.Model
	if p.Marginals {
		m = marginal.Covering(layers.core, core)
	}
	r, err := contract(ctx, p.On(m), o)
	if err != nil {
		return nil, err
	}
	if r.RoundingError += engine.TermError(p.Model); p.Marginals {
		p1 := make([]float64, p.Model.NumVars)
		for v := range p1 {
			p1[v] = r.Tables.Variable(reduce.Renamed(core.Var, int32(v)))
		}
		correlations, factors := r.Tables.Terms(layers.core, core.Var)
		r.Tables = layers.restore(p1, correlations, factors)
	}
	return r, nil
}

// impossible reports whether the tables with zeros alone allow no state, if the
// junction tree can tell quickly. A contraction would leave rounding noise for 0.
func impossible(ctx context.Context, p method.Problem) bool {
	hard := &model.Model{NumVars: p.Model.NumVars}
	for _, f := range p.Model.Factors {
		if slices.Contains(f.Table, 0) {
			hard.Factors = append(hard.Factors, f)
		}
	}
	if hard.Factors == nil {
		return false
	}
	tree, err := jtree.Analyze(ctx, hard, jtree.Limits{Bytes: p.Memory, Seconds: 0.2 + 2e-6*engine.Links(p.Model)})
	if err != nil {
		return false
	}
	logZ, err := tree.LogZ(ctx, 1)
	return err == nil && math.IsInf(logZ, -1)
}

func contract(ctx context.Context, p method.Problem, o method.Options) (*method.Result, error) {
	l, err := newLadder(ctx, p, o)
	if err != nil {
		return nil, err
	}
	defer engine.Since(&p.Bill.Factor, time.Now())
	r, err := l.climb(ctx)
	if err == nil && p.Marginals {
		err = l.marginals(ctx, r)
	}
	return r, err
}

// noEstimate is the error of a contraction whose truncations left no positive value.
func noEstimate(bond int) error {
	return method.TooDear(fmt.Errorf("%w: at the bond %d the contraction leaves no positive weight, and Z may be 0; try a larger bond or the method exact",
		method.ErrNoEstimate, bond))
}
