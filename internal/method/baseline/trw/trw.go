// Package trw computes the tree-reweighted upper bound on ln Z of Wainwright,
// Jaakkola and Willsky (2005) for pairwise models.
//
// Edge e appears with probability ρ in a set of spanning trees. It sends the
// field u to each of its ends, whose total field is H = h + Σ ρ·u, and its
// belief is that of two spins with coupling J/ρ and fields H − u.
package trw

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/planarz/planarz/internal/graph"
	"github.com/planarz/planarz/internal/method"
	"github.com/planarz/planarz/internal/method/baseline"
	"github.com/planarz/planarz/internal/num/logspace"
	"github.com/planarz/planarz/internal/sys/par"
	"github.com/planarz/planarz/model"
)

const (
	minTrees  = 32
	tolerance = 1e-9 // on a sweep's largest change of a message
	maxSweeps = 10000
)

type solver struct {
	*model.Model
	toward [][2]float64 // probability that the edge appears with that end as the parent
	root   []float64    // probability that the variable is a root
	field  []float64    // H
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
	m, err := baseline.Pairwise(m)
	if err != nil {
		return baseline.Estimate{}, err
	}
	s := &solver{Model: m, field: make([]float64, m.NumVars)}
	forest := s.chooseTrees(ctx)
	messages := make([]float64, 2*len(m.Edges))
	r := baseline.Estimate{LogZ: math.Inf(1), Bound: true}
	err = baseline.NewAnderson(len(messages), len(messages), 8).Iterate(ctx, messages, 0.5,
		func(u, change []float64) (float64, bool) {
			s.sweep(u, change)
			largest, squares := 0.0, 0.0
			for _, d := range change {
				largest, squares = max(largest, math.Abs(d)), squares+d*d
			}
			r.Iterations++
			r.Converged = largest <= tolerance
			stop := r.Converged || r.Iterations >= sweeps
			if stop || r.Iterations%16 == 0 {
				bound, slack := s.bound(u)
				if bound < r.LogZ {
					r.LogZ = bound
				}
				if forest && r.Converged {
					r.Error = 2 * slack
				}
			}
			return math.Log(squares) / 2, stop
		})
	if err != nil {
		return r, err
	}
	r.Exact = forest && r.Converged
	return r.Checked()
}

// chooseTrees takes spanning trees in turn, each of the edges least used so far,
// which makes the probabilities as even as the graph allows. It reports whether
// the graph is a forest.
func (s *solver) chooseTrees(ctx context.Context) (forest bool) {
	s.toward, s.root = make([][2]float64, len(s.Edges)), make([]float64, s.NumVars)
	order := graph.Indices(len(s.Edges))
	trees := 0.0
	for ctx.Err() == nil && !forest && (trees < minTrees || s.rho(int(order[0])) == 0) {
		f := graph.Span(s.NumVars, s.Edges, order)
		for v, parent := range f.Parent {
			switch e := f.Edge[v]; {
			case parent < 0:
				s.root[v]++
			case parent == s.Edges[e][0]:
				s.toward[e][0]++
			default:
				s.toward[e][1]++
			}
		}
		trees++
		forest = len(f.Rest) == 0
		slices.SortFunc(order, func(a, b int32) int { return cmp.Compare(s.rho(int(a)), s.rho(int(b))) })
	}
	for e := range s.toward {
		s.toward[e][0] /= trees
		s.toward[e][1] /= trees
	}
	for v := range s.root {
		s.root[v] /= trees
	}
	return forest
}

func (s *solver) rho(e int) float64 { return s.toward[e][0] + s.toward[e][1] }

func (s *solver) sumFields(u []float64) {
	copy(s.field, s.Fields)
	for e, ends := range s.Edges {
		s.field[ends[0]] += s.rho(e) * u[2*e]
		s.field[ends[1]] += s.rho(e) * u[2*e+1]
	}
}

// sweep updates each message once; u[2e+k] goes to end k of edge e.
func (s *solver) sweep(u, change []float64) {
	s.sumFields(u)
	for e, ends := range s.Edges {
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
func (s *solver) bound(u []float64) (bound, slack float64) {
	s.sumFields(u)
	var sum par.Accumulator
	sum.Add(s.Offset)
	for v, h := range s.field {
		sum.Add(s.root[v] * logspace.Cosh(h))
	}
	for e, ends := range s.Edges {
		for k, p := range s.toward[e] {
			c, next := logspace.SumSpin(s.Couplings[e]/s.rho(e), s.field[ends[1-k]]-u[2*e+1-k])
			off := math.Abs(next - u[2*e+k])
			sum.Add(p * (c + off))
			slack += p * off
		}
	}
	return sum.Value(), slack
}
