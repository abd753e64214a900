package planarz

import (
	"context"
	"errors"
	"slices"

	"github.com/planarz/planarz/internal/loops"
	"github.com/planarz/planarz/internal/reduce"
	"github.com/planarz/planarz/model"
)

// Plan computes log Z for one model after another on the same graph. The first
// call embeds and orders the graph and allocates the fronts; later calls reuse
// all that, and without fields allocate next to nothing. A Plan serves one
// goroutine at a time, and stays usable after an error.
//
// On a graph that is not planar, the subgraph chosen for the first weights is
// kept. Zeros in Factors that force other variables change the graph that is
// left, which is then analysed anew.
type Plan struct {
	opts     Options
	shape    model.Model // the graph, without weights
	asIs     bool
	analyses []*analysis // in the order in which a call asks for them
	next     int
}

// NewPlan returns a Plan for the graph of m.
func NewPlan(ctx context.Context, m *model.Model, opts Options) (*Plan, error) {
	s, err := newSolver(opts)
	if err != nil {
		return nil, err
	}
	if err := s.check(m); err != nil {
		return nil, err
	}
	p := &Plan{opts: s.opts, shape: model.Model{NumVars: m.NumVars, Edges: slices.Clone(m.Edges)}, asIs: s.asIs}
	for _, f := range m.Factors {
		p.shape.Factors = append(p.shape.Factors, model.Factor{Vars: slices.Clone(f.Vars)})
	}
	if len(m.Factors) == 0 && !p.asIs {
		// Unless edges repeat, simplifying could only drop the couplings that
		// happen to be zero, and so change the graph from call to call.
		ones := model.Model{NumVars: m.NumVars, Edges: m.Edges, Couplings: slices.Repeat([]float64{1}, len(m.Edges)), Lattice: m.Lattice}
		r, err := reduce.Simplify(ctx, &ones)
		if err != nil {
			return nil, err
		}
		p.asIs = len(r.Model.Edges) == len(m.Edges)
	}
	return p, nil
}

// LogZ is the function LogZ for a model with the variables, the edges and the
// scopes of the Plan's, in the same order.
func (p *Plan) LogZ(ctx context.Context, m *model.Model) (*Result, error) {
	s, err := newSolver(p.opts)
	if err != nil {
		return nil, err
	}
	sameScope := func(a, b model.Factor) bool { return slices.Equal(a.Vars, b.Vars) }
	if m == nil || m.NumVars != p.shape.NumVars || !slices.Equal(m.Edges, p.shape.Edges) ||
		!slices.EqualFunc(m.Factors, p.shape.Factors, sameScope) {
		return nil, errors.New("the model does not have the graph that the plan was made for")
	}
	if err := m.Validate(); err != nil {
		return nil, err
	}
	s.plan, s.asIs, p.next = p, p.asIs, 0
	return s.logZ(ctx, m)
}

// recall returns the next analysis of the call before, if it was of g.
func (p *Plan) recall(g loops.Graph) *analysis {
	if p == nil {
		return nil
	}
	if p.next++; p.next > len(p.analyses) {
		p.analyses = append(p.analyses, nil)
	}
	if a := p.analyses[p.next-1]; a.isOf(g) {
		return a
	}
	return nil
}

// keep stores a in the place of the one that recall last looked at.
func (p *Plan) keep(a *analysis) {
	if p == nil {
		return
	}
	if slices.Equal(a.graph.Edges, p.shape.Edges) {
		a.graph.Edges = p.shape.Edges
	} else {
		a.graph.Edges = slices.Clone(a.graph.Edges) // the caller may reuse its own
	}
	p.analyses[p.next-1] = a
}
