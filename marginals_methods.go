package planarz

import (
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/planarz/planarz/bp"
	"github.com/planarz/planarz/internal/engine/jtree"
	"github.com/planarz/planarz/internal/pfaffian/frontal"
	"github.com/planarz/planarz/internal/sys/mem"
	"github.com/planarz/planarz/model"
)

// exactTables is the method Exact.
func (s *solver) exactTables(ctx context.Context, m *model.Model) (*tables, error) {
	tree, err := s.junctionTree(ctx, m, jtree.Limits{Marginals: true})
	if err != nil {
		return nil, err
	}
	return s.treeTables(ctx, m, tree)
}

func (s *solver) treeTables(ctx context.Context, m *model.Model, tree *jtree.Plan) (*tables, error) {
	defer since(&s.times.Factor, time.Now())
	p, err := tree.Marginals(ctx, s.opts.Threads)
	if err != nil {
		return nil, err
	}
	if math.IsInf(p.LogZ, -1) {
		return nil, ErrImpossible
	}
	return &tables{exactResult(m, p.LogZ), m, p.P1, p.Edges, p.Factors}, nil
}

// beliefTables is the method BP.
func (s *solver) beliefTables(ctx context.Context, m *model.Model) (*tables, error) {
	b, r, err := s.bethe(ctx, m)
	if err != nil {
		return nil, err
	}
	return beliefsOf(m, b, r)
}

func beliefsOf(m *model.Model, b *bp.Result, r *Result) (*tables, error) {
	if r.Sign == 0 {
		return nil, ErrImpossible
	}
	t := &tables{Result: r, of: m, p1: mem.Make[float64](m.NumVars), edges: mem.Make[[4]float64](len(m.Edges))}
	for v := range t.p1 {
		t.p1[v] = b.Belief(v)
	}
	for e := range t.edges {
		t.edges[e] = b.EdgeBelief(e)
	}
	for f := range m.Factors {
		t.factors = append(t.factors, b.FactorBelief(f))
	}
	return t, nil
}

// fieldFreeTables is fieldFree with the marginals.
func (s *solver) fieldFreeTables(ctx context.Context, m *model.Model) (*tables, error) {
	if !s.negligibleFields(m) {
		return nil, nil
	}
	correlations := mem.Make[float64](len(m.Edges))
	r, err := s.fieldFree(ctx, m, correlations)
	if r == nil {
		return nil, err
	}
	for e, j := range m.Couplings {
		correlations[e] += math.Tanh(j)
	}
	return tablesOf(r, m, slices.Repeat([]float64{0.5}, m.NumVars), correlations, nil), nil
}

// gradientTables is the method Pfaffian.
func (s *solver) gradientTables(ctx context.Context, m *model.Model) (*tables, error) {
	if t, err := s.fieldFreeTables(ctx, m); t != nil || err != nil {
		return t, err
	}
	t, _, err := s.differentiate(ctx, m)
	return t, err
}

// differentiate returns the gradient of ln Z∅: a selected inversion gives it in
// the loop weights, and BP's adjoint carries that through the fixed point.
func (s *solver) differentiate(ctx context.Context, m *model.Model) (*tables, corrected, error) {
	var gradient []float64
	c, err := s.correct(ctx, m, func(ctx context.Context, m *model.Model, c *corrected) (frontal.Result, error) {
		gradient = mem.Make[float64](len(c.weights.C))
		return s.sum(ctx, m, c.analysis, c.weights, gradient)
	})
	if err != nil {
		return nil, c, err
	}
	if c.Sign == 0 {
		return nil, c, ErrImpossible
	}
	defer since(&s.times.BP, time.Now())
	for e, k := range c.weights.K() { // from K to tanh K; a weight of ±1 cannot move
		if cosh := math.Cosh(k); cosh < 1e150 {
			gradient[e] *= cosh * cosh
		} else {
			gradient[e] = 0
		}
	}
	p, err := c.beliefs.Marginals(ctx, gradient[:len(m.Edges)], c.graph.byFactor(m, gradient))
	if err != nil {
		if ctx.Err() == nil {
			err = fmt.Errorf("%w: %w", ErrNoEstimate, err)
		}
		return nil, c, err
	}
	c.Exact = c.Exact && !c.doubtful // the inverse loses more than the sum
	if c.BP.Converged && !p.Converged {
		c.Exact = false
		c.warn("the response of BP's fixed point did not converge, so the marginals may be far off")
	}
	return tablesOf(c.Result, m, p.Variables, p.Edges, p.Factors), c, nil
}

// autoTables is the method Auto.
func (s *solver) autoTables(ctx context.Context, m *model.Model) (*tables, error) {
	if s.unmerged != nil {
		t, err := s.quickTreeTables(ctx, m)
		if t == nil && err == nil {
			err = s.unmerged
		}
		return t, err
	}
	if !s.prefersTree(m) {
		if t, err := s.fieldFreeTables(ctx, m); t != nil || err != nil {
			return t, err
		}
	}
	parts := partsOf(m)
	if parts[0].Vars == nil {
		return s.autoPartTables(ctx, m)
	}
	all := &tables{Result: emptyResult(), of: &model.Model{NumVars: m.NumVars}, p1: make([]float64, m.NumVars)}
	for _, part := range parts {
		t, err := s.autoPartTables(ctx, part.Model)
		if err != nil {
			return nil, err
		}
		all.include(t, part.Vars)
	}
	return all, nil
}

func (s *solver) autoPartTables(ctx context.Context, m *model.Model) (*tables, error) {
	ways := []func(context.Context, *model.Model) (*tables, error){s.fieldFreeTables, s.quickTreeTables}
	if s.prefersTree(m) {
		slices.Reverse(ways)
	}
	for _, way := range ways {
		if t, err := way(ctx, m); t != nil || err != nil {
			return t, err
		}
	}
	t, c, err := s.differentiate(ctx, m)
	if s.fallsBack(c.Result, err) {
		return beliefsOf(m, c.beliefs, c.Result)
	}
	return t, err
}

// quickTreeTables returns nil unless the junction tree is affordable.
func (s *solver) quickTreeTables(ctx context.Context, m *model.Model) (*tables, error) {
	tree, err := s.affordableTree(ctx, m, true)
	if tree == nil {
		return nil, err
	}
	return s.treeTables(ctx, m, tree)
}
