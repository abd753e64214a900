// Package pdc computes the upper bound on ln Z by planar decomposition of
// Globerson and Jaakkola (2007), for planar pairwise models.
//
// Fields are couplings to one extra spin, which makes the graph non-planar. Write
// the couplings θ as a mixture Σ ρᵣ·θʳ, where each θʳ lives on a planar subgraph,
// a piece. As ln Z is convex in θ, it is at most Σ ρᵣ·ln Z(θʳ), and each of those
// is a Pfaffian. L-BFGS lowers the bound over the θʳ and the ρᵣ together.
package pdc

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/optimize"

	"github.com/planarz/planarz/internal/method"
	"github.com/planarz/planarz/internal/method/baseline"
	"github.com/planarz/planarz/kernel"
	"github.com/planarz/planarz/model"
	"github.com/planarz/planarz/orient"
)

const (
	defaultSteps = 500
	// The search has converged when settle steps lower the bound by less than
	// tolerance for each variable.
	tolerance = 1e-5
	settle    = 12
	// minWeight keeps each ρ from 0, where its piece's couplings would be infinite.
	minWeight = 1e-3
)

// Options steers the Pfaffians and bounds the work.
type Options struct {
	Threads  int
	Kernel   kernel.Kind
	MaxBytes int64
	MaxSteps int // evaluations of the bound; 0 means 500
}

// mixture is the bound as a function of free parameters: one for each piece,
// which give the ρ by softmax, then a shift δ for each term of each piece. A
// term's coupling in piece r is δᵣ + (θ − Σ ρ·δ)/Σ ρ, summed over the pieces
// that hold it, so that every point is a valid mixture.
type mixture struct {
	pieces           []*piece
	theta            []float64 // by term
	held, base, mean []float64 // by term: Σ ρ, θ − Σ ρ·δ, and the mean correlation
	soft, rho        []float64
}

// Solve is LogZ as a method.
func Solve(ctx context.Context, p method.Problem, o method.Options) (*method.Result, error) {
	return baseline.Run(ctx, "pdc", p, func() (baseline.Estimate, error) {
		return LogZ(ctx, p.Model, Options{Threads: o.Threads, Kernel: o.Kernel, MaxBytes: p.Memory})
	})
}

// LogZ returns the least bound found, which holds whether or not the search has
// converged. It is exact if all fields of each component lie on one face of the
// drawing. Iterations counts evaluations of the bound.
func LogZ(ctx context.Context, m *model.Model, opts Options) (baseline.Estimate, error) {
	m, err := baseline.Pairwise(ctx, m)
	if err != nil {
		return baseline.Estimate{}, err
	}
	d, err := draw(ctx, m)
	if errors.Is(err, orient.ErrNotPlanar) {
		return baseline.Estimate{}, errors.New("it takes planar graphs only, and this one is not planar")
	} else if err != nil {
		return baseline.Estimate{}, err
	}
	x := &mixture{theta: slices.Concat(m.Couplings, m.Fields)}
	x.held, x.base, x.mean = slices.Clone(x.theta), slices.Clone(x.theta), slices.Clone(x.theta)
	size := 0
	opts.MaxBytes = max(opts.MaxBytes/(1+openings), 1)
	pieces, err := d.pieces(ctx)
	if err != nil {
		return baseline.Estimate{}, err
	}
	for _, terms := range pieces {
		p, err := newPiece(ctx, m, terms, opts)
		if err != nil {
			return baseline.Estimate{}, err
		}
		x.pieces, x.soft, x.rho = append(x.pieces, p), append(x.soft, 0), append(x.rho, 0)
		size += 1 + len(terms)
	}
	r, err := x.minimise(ctx, size, cmp.Or(opts.MaxSteps, defaultSteps), tolerance*float64(m.NumVars))
	if err != nil {
		return r, err
	}
	r.LogZ, r.Bound = r.LogZ+m.Offset, true
	return r.Checked()
}

func (x *mixture) minimise(ctx context.Context, size, maxSteps int, tolerance float64) (r baseline.Estimate, err error) {
	start, gradient := make([]float64, size), make([]float64, size)
	if r.LogZ, r.Error, err = x.bound(ctx, start, gradient); err != nil || len(x.pieces) == 1 {
		r.Converged, r.Exact = true, true
		return r, err
	}
	at, value := slices.Clone(start), r.LogZ
	evaluate := func(params []float64) float64 {
		if !slices.Equal(params, at) {
			copy(at, params)
			r.Iterations++
			var rounding float64
			var failed error
			if value, rounding, failed = x.bound(ctx, params, gradient); failed != nil {
				value = math.Inf(1) // a step too long for the arithmetic
			}
			if value < r.LogZ {
				r.LogZ, r.Error = value, rounding
			}
		}
		return value
	}
	problem := optimize.Problem{
		Func:   evaluate,
		Grad:   func(dst, params []float64) { evaluate(params); copy(dst, gradient) },
		Status: func() (optimize.Status, error) { return optimize.NotTerminated, ctx.Err() },
	}
	settings := &optimize.Settings{
		FuncEvaluations: maxSteps, GradientThreshold: 1e-7,
		Converger: &optimize.FunctionConverge{Absolute: tolerance, Iterations: settle},
	}
	// A line search that fails leaves a valid bound, which is merely not the least.
	found, failed := optimize.Minimize(problem, start, settings, &optimize.LBFGS{Store: 10})
	r.Converged = failed == nil && (found.Status == optimize.FunctionConvergence || found.Status == optimize.GradientThreshold)
	return r, ctx.Err()
}

// bound returns the bound at params and its rounding error, and fills gradient.
func (x *mixture) bound(ctx context.Context, params, gradient []float64) (bound, rounding float64, err error) {
	k := len(x.pieces)
	total, spread := floats.LogSumExp(params[:k]), 1-minWeight*float64(k)
	clear(x.held)
	clear(x.mean)
	copy(x.base, x.theta)
	shifts := params[k:]
	for r, p := range x.pieces {
		x.soft[r] = math.Exp(params[r] - total)
		x.rho[r] = minWeight + spread*x.soft[r]
		for i, t := range p.terms {
			x.held[t] += x.rho[r]
			x.base[t] -= x.rho[r] * shifts[i]
		}
		shifts = shifts[copy(p.model.Couplings, shifts):]
	}
	slopes := gradient[:k] // in ρ at first
	for r, p := range x.pieces {
		for i, t := range p.terms {
			p.model.Couplings[i] += x.base[t] / x.held[t]
		}
		logZ, logZError, err := p.solve(ctx)
		if err != nil {
			return 0, 0, err
		}
		slopes[r] = logZ - math.Ln2 // the extra spin doubles Z
		bound, rounding = bound+x.rho[r]*slopes[r], rounding+x.rho[r]*logZError
		for i, t := range p.terms {
			x.mean[t] += x.rho[r] * p.correlations[i] / x.held[t]
		}
	}
	rest := gradient[k:]
	for r, p := range x.pieces {
		for i, t := range p.terms {
			rest[i] = x.rho[r] * (p.correlations[i] - x.mean[t])
			slopes[r] -= x.mean[t] * p.model.Couplings[i]
		}
		rest = rest[len(p.terms):]
	}
	floats.AddConst(-floats.Dot(slopes, x.soft), slopes)
	floats.Mul(slopes, x.soft)
	floats.Scale(spread, slopes)
	return bound, rounding, nil
}
