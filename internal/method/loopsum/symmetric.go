package loopsum

import (
	"context"
	"errors"

	"github.com/planarz/planarz/internal/engine/fixedpoint"
	"github.com/planarz/planarz/internal/engine/reduce"
	"github.com/planarz/planarz/internal/method"
)

// Symmetric gives ln Z exactly on what FieldFree leaves: tables of up to three
// variables that hold no field, and fields that one more spin can stand for
// without a crossing.
func Symmetric(ctx context.Context, p method.Problem, o method.Options) (r *method.Result, err error) {
	if p.Marginals {
		return nil, method.Unsuited("it gives no marginals")
	}
	m, free := p.Model, p.Model
	if !p.NegligibleFields() {
		free, p.Flat = reduce.WithGhost(m), true
	}
	switch {
	case free == nil || !reduce.SymmetricTables(m) || reduce.HasLargeFactors(m):
		return nil, method.Unsuited("the fields or the tables break the symmetry")
	case len(m.Factors) == 0:
		r, err = FieldFree(ctx, p.On(free), o)
	default:
		r, err = symmetricTables(ctx, p.On(free), o)
	}
	if err == nil && free != m {
		r.BP = nil // it was that of another graph
	}
	return r, err
}

// symmetricTables is FieldFree for a model with tables. Their weights have only
// 53 bits, so it declines where those are too few.
func symmetricTables(ctx context.Context, p method.Problem, o method.Options) (*method.Result, error) {
	a, err := p.AnalyseFree(ctx, o, fixedpoint.Point{Model: p.Model}.Graph().Graph)
	if err != nil {
		return nil, err
	}
	if !a.Whole() {
		return nil, method.Unsuited("the graph is neither planar nor a torus")
	}
	r, err := firstOrder(ctx, p, o)
	if errors.Is(err, method.ErrNoEstimate) || err == nil && (!r.Exact || len(r.Warnings) > 0) {
		return nil, method.Unsuited("the weights of the tables have too few bits")
	}
	return r, err
}
