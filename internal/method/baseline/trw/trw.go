// Package trw computes the tree-reweighted upper bound on ln Z of Wainwright,
// Jaakkola and Willsky (2005) for pairwise models.
//
// Edge e appears with probability ρ in a set of spanning trees. It sends the
// field u to each of its ends, whose total field is H = h + Σ ρ·u, and its
// belief is that of two spins with coupling J/ρ and fields H − u. The bound is
// convex in ρ, and is lowered by conditional gradient steps.
package trw

import (
	"context"
	"math"

	"github.com/planarz/planarz/internal/method"
	"github.com/planarz/planarz/internal/method/baseline"
	"github.com/planarz/planarz/internal/num/logspace"
	"github.com/planarz/planarz/internal/sys/par"
	"github.com/planarz/planarz/model"
)

const (
	tolerance = 1e-9 // on a sweep's largest change of a message
	maxSweeps = 10000
)

type solver struct {
	*model.Model
	mixture
	field []float64 // H
	mixer *baseline.Anderson
}

// Solve is LogZ as a method.
func Solve(ctx context.Context, p method.Problem, _ method.Options) (*method.Result, error) {
	return baseline.Run(ctx, "trw", p, func() (baseline.Estimate, error) { return LogZ(ctx, p.Model) })
}

// LogZ returns the bound. It holds whether or not the messages converge, and is
// exact on a forest.
func LogZ(ctx context.Context, m *model.Model) (baseline.Estimate, error) {
	return solve(ctx, m, maxSweeps)
}

func solve(ctx context.Context, m *model.Model, sweeps int) (baseline.Estimate, error) {
	m, err := baseline.Pairwise(ctx, m)
	if err != nil {
		return baseline.Estimate{}, err
	}
	even, forest := evenTrees(ctx, m)
	if err := ctx.Err(); err != nil {
		return baseline.Estimate{}, err
	}
	s := newSolver(m, even)
	u := make([]float64, 2*len(m.Edges))
	r := s.settle(ctx, u, sweeps, 0)
	if forest && r.Converged {
		_, slack := s.bound(ctx, u)
		r.Exact, r.Error = true, 2*slack
	}
	if !forest && ctx.Err() == nil {
		r = s.optimise(ctx, u, r, sweeps)
	}
	if err := ctx.Err(); err != nil {
		return r, err
	}
	return r.Checked()
}

func newSolver(m *model.Model, trees mixture) *solver {
	n := 2 * len(m.Edges)
	return &solver{Model: m, mixture: trees, field: make([]float64, m.NumVars), mixer: baseline.NewAnderson(n, n, 8)}
}

// settle sweeps until the messages u converge, or their changes add no more than
// enough to the bound. It returns the least bound that it saw, +Inf if none.
func (s *solver) settle(ctx context.Context, u []float64, sweeps int, enough float64) baseline.Estimate {
	r := baseline.Estimate{LogZ: math.Inf(1), Bound: true}
	// The only error is that of ctx, which solve reports.
	_ = s.mixer.Iterate(ctx, u, 0.5, func(u, change []float64) (float64, bool) {
		s.sweep(ctx, u, change)
		largest, squares, slack := 0.0, 0.0, 0.0
		for i, d := range change {
			largest, squares = max(largest, math.Abs(d)), squares+d*d
			slack += s.toward[i] * math.Abs(d)
		}
		r.Iterations++
		r.Converged = largest <= tolerance
		stop := r.Converged || r.Iterations >= sweeps || slack < enough
		if stop || r.Iterations%16 == 0 {
			if bound, _ := s.bound(ctx, u); bound < r.LogZ {
				r.LogZ = bound
			}
		}
		return math.Log(squares) / 2, stop
	})
	return r
}

func (s *solver) sumFields(u []float64) {
	copy(s.field, s.Fields)
	for e, ends := range s.Edges {
		s.field[ends[0]] += s.rho(e) * u[2*e]
		s.field[ends[1]] += s.rho(e) * u[2*e+1]
	}
}

// sweep updates each message once; u[2e+k] goes to end k of edge e.
func (s *solver) sweep(ctx context.Context, u, change []float64) {
	s.sumFields(u)
	for e, ends := range s.Edges {
		if ctx.Err() != nil {
			return
		}
		rho := s.rho(e)
		for k, v := range ends {
			_, next := logspace.SumSpin(s.Couplings[e]/rho, s.field[ends[1-k]]-u[2*e+1-k])
			change[2*e+k] = next - u[2*e+k]
			s.field[v] += rho * change[2*e+k]
			u[2*e+k] = next
		}
	}
}

// bound returns an upper bound for any messages. They split the model into a
// mixture of rooted trees, each a product of its root's belief and of its edges'
// beliefs over their parents'. Summing out a child leaves exp(c + (u′ − u)·s),
// where u′ is the updated message, and that is at most exp(c + |u′ − u|).
// The slack is what those differences add. On a forest, ln Z is at most twice
// that below the bound.
func (s *solver) bound(ctx context.Context, u []float64) (bound, slack float64) {
	s.sumFields(u)
	var sum par.Accumulator
	sum.Add(s.Offset)
	for v, h := range s.field {
		sum.Add(s.root[v] * logspace.Cosh(h))
	}
	for e, ends := range s.Edges {
		if ctx.Err() != nil {
			return math.Inf(1), 0
		}
		for k, p := range s.toward[2*e:][:2] {
			c, next := logspace.SumSpin(s.Couplings[e]/s.rho(e), s.field[ends[1-k]]-u[2*e+1-k])
			off := math.Abs(next - u[2*e+k])
			sum.Add(p * (c + off))
			slack += p * off
		}
	}
	return sum.Value(), slack
}
