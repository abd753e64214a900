package pdc

import (
	"context"

	"github.com/planarz/planarz/internal/jtree"
	"github.com/planarz/planarz/model"
)

// piece is a planar model without fields, whose last spin is the extra one.
type piece struct {
	terms        []int32 // one for each edge
	model        *model.Model
	correlations []float64 // ⟨s s⟩ of each edge, the gradient of ln Z
	tree         *jtree.Plan
}

// edgeOf returns the ends of a term of m.
func edgeOf(m *model.Model, term int32) [2]int32 {
	if v := term - int32(len(m.Edges)); v >= 0 {
		return [2]int32{v, int32(m.NumVars)}
	}
	return m.Edges[term]
}

func newPiece(ctx context.Context, m *model.Model, terms []int32, opts Options) (p *piece, err error) {
	p = &piece{terms: terms, correlations: make([]float64, len(terms))}
	p.model = &model.Model{NumVars: m.NumVars + 1, Couplings: make([]float64, len(terms))}
	for _, t := range terms {
		p.model.Edges = append(p.model.Edges, edgeOf(m, t))
	}
	p.tree, err = jtree.Analyze(ctx, p.model, jtree.Limits{Bytes: opts.MaxBytes, Marginals: true})
	return p, err
}

func (p *piece) solve(ctx context.Context) (logZ, rounding float64, err error) {
	r, err := p.tree.Marginals(ctx, 1)
	if err != nil {
		return 0, 0, err
	}
	for e, b := range r.Edges {
		p.correlations[e] = b[0] + b[3] - b[1] - b[2]
	}
	return r.LogZ, 0, nil
}
