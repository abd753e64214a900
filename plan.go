package planarz

import (
	"context"
	"errors"
	"slices"

	"github.com/planarz/planarz/internal/engine"
	"github.com/planarz/planarz/internal/engine/loops"
	"github.com/planarz/planarz/internal/engine/reduce"
	"github.com/planarz/planarz/internal/method"
	"github.com/planarz/planarz/model"
)

// Plan computes log Z for one model after another on the same graph. The first
// call embeds and orders the graph and allocates the fronts; later calls reuse
// all that, and without fields allocate next to nothing. A Plan serves one
// goroutine at a time, and stays usable after an error.
//
// Every value is that of [LogZ]. Where the weights change the graph, it is
// analysed anew: under zeros in Factors that force other variables, under zero
// couplings in a model with fields, and where the planar subgraph of a graph that
// is not planar changes. Without fields, zero couplings stay in a planar graph,
// which moves only the last digits, or picks another exact route.
type Plan struct {
	opts   Options
	shape  model.Model  // the graph, without weights
	simple bool         // no edge repeats, and there are no Factors
	grid   *model.Model // the graph as a Lattice, if it is one in another order
	place  []int32      // the index in shape of each edge of grid
	names  []int32      // the index in grid of each variable of shape; nil if the same
	graphs loops.Cache
}

// NewPlan returns a Plan for the graph of m.
func NewPlan(ctx context.Context, m *model.Model, opts Options) (*Plan, error) {
	j, err := newJob(opts, TaskLogZ, nil)
	if err != nil {
		return nil, err
	}
	if err := j.check(m); err != nil {
		return nil, err
	}
	if !j.route.exact && len(m.Factors) == 0 {
		if err := j.checkMemory(j.route, size{float64(m.NumVars), engine.Links(m), false, m.Lattice}); err != nil {
			return nil, err
		}
	}
	p := &Plan{opts: opts, shape: model.Model{NumVars: m.NumVars, Edges: slices.Clone(m.Edges)}, graphs: loops.Cache{Many: true}}
	if m.Lattice != nil {
		p.shape.Lattice = new(*m.Lattice)
	}
	for _, f := range m.Factors {
		p.shape.Factors = append(p.shape.Factors, model.Factor{Vars: slices.Clone(f.Vars)})
	}
	if len(m.Factors) == 0 && opts.Embedding == nil {
		// Unless edges repeat, simplifying can only find a lattice or drop zero couplings.
		numbered := p.shape
		numbered.Couplings = make([]float64, len(m.Edges))
		for e := range numbered.Couplings {
			numbered.Couplings[e] = float64(e + 1)
		}
		r, err := reduce.Simplify(ctx, &numbered, opts.Threads)
		if err != nil {
			return nil, err
		}
		if p.simple = len(r.Model.Edges) == len(m.Edges); p.simple && m.Lattice == nil && r.Model.Lattice != nil {
			p.grid, p.names, p.place = r.Model, r.Var, make([]int32, len(m.Edges))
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
	j, err := newJob(p.opts, TaskLogZ, &p.graphs)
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
	// An analysis refers to its edges, and the caller may reuse those of m.
	own := *m
	own.Edges, own.Lattice = p.shape.Edges, p.shape.Lattice
	r, err := p.solve(ctx, j, &own)
	if err != nil {
		return nil, err
	}
	p.graphs.Prune()
	return j.result(r), nil
}

// solve skips the simplification where its outcome is known or makes no difference.
func (p *Plan) solve(ctx context.Context, j *job, m *model.Model) (*method.Result, error) {
	if !p.simple || m.Lattice != nil {
		return j.solve(ctx, m, p.opts.Embedding != nil)
	}
	plain := p.onGrid(m)
	if !slices.ContainsFunc(m.Fields, func(h float64) bool { return h != 0 }) {
		plain.Fields = nil
	}
	if slices.Contains(m.Couplings, 0) {
		if exact, err := j.solvesWhole(ctx, plain); err != nil {
			return nil, err
		} else if !exact {
			return j.solve(ctx, m, false)
		}
	}
	return j.solve(ctx, plain, true)
}

// onGrid returns a copy of m, as a Lattice if its graph is one.
func (p *Plan) onGrid(m *model.Model) *model.Model {
	own := *m
	if g := p.grid; g != nil {
		for e, from := range p.place {
			g.Couplings[e] = m.Couplings[from]
		}
		own.Edges, own.Couplings, own.Lattice = g.Edges, g.Couplings, g.Lattice
		own.Fields = reduce.Permuted(m.Fields, p.names)
	}
	return &own
}

// solvesWhole reports whether the job's method will solve m, a pairwise model, by
// one exact Pfaffian.
func (j *job) solvesWhole(ctx context.Context, m *model.Model) (bool, error) {
	if m.Fields != nil || j.route.memory.loops == 0 || method.Frozen(m, j.options) {
		return false, nil
	}
	a, err := method.Problem{Model: m, Memory: j.limit, Graphs: j.graphs, Bill: &j.bill}.AnalyseFree(ctx, j.options, loops.Graph{Spins: m.NumVars, Edges: m.Edges})
	return err == nil && a.Whole(), err
}
