package planarz

import (
	"context"
	"errors"
	"slices"

	"github.com/planarz/planarz/internal/engine/loops"
	"github.com/planarz/planarz/internal/engine/reduce"
	"github.com/planarz/planarz/model"
)

// Plan computes log Z for one model after another on the same graph. The first
// call embeds and orders the graph and allocates the fronts; later calls reuse
// all that, and without fields allocate next to nothing. A Plan serves one
// goroutine at a time, and stays usable after an error.
//
// On a graph that is not planar, the subgraph chosen for the first weights is
// kept. Zeros in Factors that force other variables change the graph that is
// left, which is then analysed anew. An edge whose coupling is zero stays in the
// graph, so with fields an estimate may differ a little from that of [LogZ].
type Plan struct {
	opts     Options
	shape    model.Model // the graph, without weights
	asIs     bool
	grid     *model.Model // the graph as a Lattice, if it is one with its edges in another order
	place    []int32      // the index in shape of each edge of grid
	analyses []*analysis  // in the order in which a call asks for them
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
	if m.Lattice != nil {
		p.shape.Lattice = new(*m.Lattice)
	}
	for _, f := range m.Factors {
		p.shape.Factors = append(p.shape.Factors, model.Factor{Vars: slices.Clone(f.Vars)})
	}
	if len(m.Factors) == 0 && !p.asIs {
		// Unless edges repeat, simplifying could only find a lattice, or drop the
		// couplings that happen to be zero and so change the graph from call to call.
		numbered := p.shape
		numbered.Couplings = make([]float64, len(m.Edges))
		for e := range numbered.Couplings {
			numbered.Couplings[e] = float64(e + 1)
		}
		r, err := reduce.Simplify(ctx, &numbered)
		if err != nil {
			return nil, err
		}
		if p.asIs = len(r.Model.Edges) == len(m.Edges); p.asIs && m.Lattice == nil && r.Model.Lattice != nil {
			p.grid, p.place = r.Model, make([]int32, len(m.Edges))
			for e, number := range r.Model.Couplings {
				p.place[e] = int32(number) - 1
			}
		}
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
	return s.logZ(ctx, p.adopt(m))
}

// adopt returns the weights of m on the Plan's own copy of the graph. An analysis
// refers to its edges, and the caller may reuse those of m.
func (p *Plan) adopt(m *model.Model) *model.Model {
	own := *m
	own.Edges, own.Lattice = p.shape.Edges, p.shape.Lattice
	if g := p.grid; g != nil {
		for e, from := range p.place {
			g.Couplings[e] = m.Couplings[from]
		}
		own.Edges, own.Couplings, own.Lattice = g.Edges, g.Couplings, g.Lattice
	}
	return &own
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
	if p != nil {
		p.analyses[p.next-1] = a
	}
}
