// Package treeep estimates ln Z of a pairwise model by tree-structured
// expectation propagation (Minka and Qi, 2004).
//
// The approximation q is an Ising model on a spanning tree. Each edge outside the
// tree closes one cycle, and stands in q as a site: extra fields and couplings
// along the tree's path between its ends. An update takes the site out, puts the
// edge in, solves that ring exactly, and chooses the site that gives q the ring's
// marginals on the path.
package treeep

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/planarz/planarz/internal/graph"
	"github.com/planarz/planarz/internal/method"
	"github.com/planarz/planarz/internal/method/baseline"
	"github.com/planarz/planarz/internal/sys/mem"
	"github.com/planarz/planarz/internal/sys/par"
	"github.com/planarz/planarz/model"
)

const (
	tolerance = 1e-9 // on a sweep's largest undamped change of a site
	maxSweeps = 1000
	patience  = 50 // sweeps without a new least change before damping grows
	minStep   = 0.125

	boundWidth = 11 // wider bounds would cost more than the sweeps
)

// site belongs to an edge outside the tree.
type site struct {
	edge   int32
	params []float64 // field, coupling, field, …, field along the path
}

// Solve is LogZ as a method.
func Solve(ctx context.Context, p method.Problem, _ method.Options) (*method.Result, error) {
	return baseline.RunChecked(ctx, "treeep", p, boundWidth, func() (baseline.Estimate, error) { return LogZ(ctx, p.Model, p.Memory) })
}

// LogZ returns the estimate, which is exact if no two cycles share a component.
// It refuses a model whose sites need more than maxBytes.
func LogZ(ctx context.Context, m *model.Model, maxBytes int64) (baseline.Estimate, error) {
	m, err := baseline.Pairwise(ctx, m)
	if err != nil {
		return baseline.Estimate{}, err
	}
	order, err := byInformation(ctx, m)
	if err != nil {
		return baseline.Estimate{}, err
	}
	forest, err := graph.Span(ctx, m.NumVars, m.Edges, order)
	if err != nil {
		return baseline.Estimate{}, err
	}
	q := newTree(m, forest)
	sites, err := newSites(ctx, m, q, maxBytes)
	if err != nil {
		return baseline.Estimate{}, err
	}
	var r baseline.Estimate
	var work ring
	step, least, since := 1.0, math.Inf(1), 0
	for ; !r.Converged && r.Iterations < maxSweeps; r.Iterations++ {
		largest := 0.0
		for _, s := range sites {
			if err := ctx.Err(); err != nil {
				return r, err
			}
			path := work.load(m, q, s)
			work.solve(m.Couplings[s.edge])
			for i, target := range work.matched {
				change := target - work.cavity[i] - s.params[i]
				largest = max(largest, math.Abs(change))
				s.params[i] += step * change
				work.matched[i] = step * change
			}
			q.shift(path, work.matched)
		}
		r.Converged = largest <= tolerance
		if since++; largest < least {
			least, since = largest, 0
		} else if since >= patience {
			step, since = max(step/2, minStep), 0
		}
	}
	// ln Z ≈ ln Z(q) + Σ ln [Z(q with the edge for its site) / Z(q)]
	var sum par.Accumulator
	sum.Add(m.Offset)
	for _, s := range sites {
		if err := ctx.Err(); err != nil {
			return r, err
		}
		work.load(m, q, s)
		sum.Add(work.solve(m.Couplings[s.edge]) - work.chainLogZ(s.params))
	}
	sum.Add(q.logZ())
	r.LogZ, r.Exact = sum.Value(), r.Converged && len(sites) <= 1
	return r.Checked()
}

// byInformation orders the edges by the mutual information of their spins, the
// greatest first, with each pair taken alone with its two fields.
func byInformation(ctx context.Context, m *model.Model) ([]int32, error) {
	information := make([]float64, len(m.Edges))
	for e, uv := range m.Edges {
		if ctx.Err() != nil {
			return nil, ctx.Err()
		}
		_, information[e] = baseline.Pair(m.Couplings[e], m.Fields[uv[0]], m.Fields[uv[1]])
	}
	order := graph.Indices(len(m.Edges))
	slices.SortStableFunc(order, par.Hurried(ctx, func(a, b int32) int { return cmp.Compare(information[b], information[a]) }))
	return order, ctx.Err()
}

// newSites returns empty sites in the tree's depth-first order, so that the
// focus travels little from one to the next.
func newSites(ctx context.Context, m *model.Model, q *tree, maxBytes int64) ([]site, error) {
	rank := make([]int32, m.NumVars)
	for i, v := range q.Order {
		rank[v] = int32(i)
	}
	slices.SortFunc(q.Rest, par.Hurried(ctx, func(a, b int32) int { return cmp.Compare(rank[m.Edges[a][0]], rank[m.Edges[b][0]]) }))
	sites := make([]site, len(q.Rest))
	var bytes int64
	for i, e := range q.Rest {
		n := 2*len(q.path(m.Edges[e][0], m.Edges[e][1])) - 1
		if bytes += 8 * int64(n); bytes <= maxBytes {
			sites[i] = site{e, make([]float64, n)}
		}
		if err := ctx.Err(); err != nil {
			return nil, err
		}
	}
	if bytes > maxBytes {
		return nil, &mem.LimitError{What: "treeep", Need: bytes, Limit: maxBytes}
	}
	return sites, nil
}
