// Package cvm estimates ln Z by the cluster variation method, with the double
// loop of Heskes, Albers and Kappen (2003).
//
// It maximises Σ (E[energy] + H) over the outer regions plus Σ count·H over the
// inner ones, where H is the entropy of a region's belief and all beliefs agree.
// The outer loop replaces each term of negative count, which is convex, by its
// tangent at the last beliefs. That leaves a concave lower bound, whose maximum
// the inner loop finds by coordinate descent on the Lagrange multipliers. So the
// objective never falls. Anderson mixing speeds up both loops.
package cvm

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/planarz/planarz/internal/method"
	"github.com/planarz/planarz/internal/method/baseline"
	"github.com/planarz/planarz/internal/sys/mem"
	"github.com/planarz/planarz/internal/sys/par"
	"github.com/planarz/planarz/model"
)

const (
	tolerance     = 1e-6 // on the square roots of beliefs; ln Z is stationary, and errs by its square
	defaultPasses = 20000
	innerShare    = 0.03  // the inner loop stops at this share of the last outer move
	slack         = 5e-11 // rounding that may pass for a worse objective
	innerDepth    = 5
	outerDepth    = 8
	boundWidth    = 13 // wider bounds would cost more than the passes
	// floor is added to a probability before its logarithm is taken.
	floor = 1e-100
)

// Options chooses the regions and bounds the work.
type Options struct {
	Loop      int   // outer regions are the factors and the cycles of up to this many variables
	MaxPasses int   // of the inner loop, in all; 0 means 20,000
	MaxBytes  int64 // for the tables
}

type solver struct {
	offset               float64
	outers               []outer
	inners               []inner
	beliefs, multipliers int // numbers of entries
	marginals, logs      []float64
	target               []float64
}

// OfLoops returns LogZ as a method, on the cycles of up to the given length.
func OfLoops(length int) method.Func {
	return func(ctx context.Context, p method.Problem, _ method.Options) (*method.Result, error) {
		return baseline.RunChecked(ctx, fmt.Sprint("cvm", length), p, boundWidth, func() (baseline.Estimate, error) {
			return LogZ(ctx, p.Model, Options{Loop: length, MaxBytes: p.Memory})
		})
	}
}

// LogZ returns the estimate at a stationary point. It is exact where the outer
// regions form a junction tree. Iterations counts the passes of the inner loop.
func LogZ(ctx context.Context, m *model.Model, opts Options) (baseline.Estimate, error) {
	for _, f := range m.Factors {
		if len(f.Vars) > maxVars {
			return baseline.Estimate{}, fmt.Errorf("it takes factors of up to %d variables, and one has %d", maxVars, len(f.Vars))
		}
	}
	g, err := newRegionGraph(ctx, m, opts.Loop, opts.MaxBytes)
	if err != nil {
		return baseline.Estimate{}, err
	}
	s, err := newSolver(ctx, m, g, opts.MaxBytes)
	if err != nil {
		return baseline.Estimate{}, err
	}
	if s.impossible() {
		return baseline.Estimate{LogZ: math.Inf(-1), Converged: true, Exact: true}, nil
	}
	r, err := s.run(ctx, cmp.Or(opts.MaxPasses, defaultPasses))
	if err != nil {
		return r, err
	}
	r.Exact = len(s.inners) == 0
	return r.Checked()
}

// run iterates on the inner regions' log beliefs, followed by the multipliers,
// so that mixing gives the inner loop a good start as well.
func (s *solver) run(ctx context.Context, maxPasses int) (r baseline.Estimate, err error) {
	x := make([]float64, s.beliefs+s.multipliers)
	next := make([]float64, s.beliefs)
	innerLoop := baseline.NewAnderson(s.multipliers, s.multipliers, innerDepth)
	moved := 1.0
	step := func(x, residual []float64) (float64, bool) {
		anchor, multipliers := x[:s.beliefs], x[s.beliefs:]
		s.tilt(anchor)
		var dual, mismatch float64
		passes := 0
		if innerLoop.Iterate(ctx, multipliers, slack, func(multipliers, residual []float64) (float64, bool) {
			dual = s.rebuild(ctx, multipliers)
			mismatch = s.pass(ctx, multipliers, residual, next)
			passes++
			return dual, mismatch <= max(innerShare*moved, tolerance/2) || r.Iterations+passes >= maxPasses || math.IsNaN(dual)
		}) != nil {
			return 0, true
		}
		r.Iterations += passes
		moved = 0
		for i, old := range anchor {
			p, q := math.Exp(next[i]/2), math.Exp(old/2)
			residual[i] = p - q
			moved = max(moved, math.Abs(p-q))
		}
		copy(anchor, next)
		r.LogZ, r.Converged = dual, max(moved, mismatch) <= tolerance
		return -dual, r.Converged || r.Iterations >= maxPasses || math.IsNaN(dual)
	}
	err = baseline.NewAnderson(len(x), s.beliefs, outerDepth).Iterate(ctx, x, 2*slack, step)
	return r, err
}

// tilt normalises the log beliefs in anchor and adds the tangents at them.
func (s *solver) tilt(anchor []float64) {
	for _, a := range s.outers {
		copy(a.tilted, a.energy)
	}
	for _, b := range s.inners {
		logs := anchor[b.at:][:b.size]
		floats.AddConst(-floats.LogSumExp(logs), logs)
		if share := -b.count / float64(len(b.links)); share > 0 {
			for _, l := range b.links {
				for state, i := range l.index {
					l.outer.tilted[state] += share * logs[i]
				}
			}
		}
	}
}

// rebuild sets the outer beliefs from the multipliers and returns the dual of
// the bound. The multipliers of an inner region sum to zero unless its count is
// positive.
func (s *solver) rebuild(ctx context.Context, multipliers []float64) float64 {
	var dual par.Accumulator
	dual.Add(s.offset)
	for _, a := range s.outers {
		if ctx.Err() != nil {
			break
		}
		belief := a.belief
		copy(belief, a.tilted)
		for _, l := range a.links {
			lambda := multipliers[l.at:]
			for state, i := range l.index[:len(belief)] {
				belief[state] += lambda[i]
			}
		}
		top, sum := floats.Max(belief), 0.0
		for state, w := range belief {
			belief[state] = math.Exp(w - top)
			sum += belief[state]
		}
		dual.Add(top + math.Log(sum))
	}
	for _, b := range s.inners {
		if b.count > 0 {
			dual.Add(b.count * floats.LogSumExp(s.ownLogs(b, multipliers)))
		}
	}
	return dual.Value()
}

// ownLogs returns the log belief, not normalised, that the multipliers give to a
// region of positive count.
func (s *solver) ownLogs(b inner, multipliers []float64) []float64 {
	s.target = append(s.target[:0], make([]float64, b.size)...)
	for _, l := range b.links {
		for i := range s.target {
			s.target[i] -= multipliers[l.at+i] / b.count
		}
	}
	return s.target
}

// pass makes the parents of each inner region in turn agree on it, at their
// weighted geometric mean, whose logarithm goes to logBeliefs. It returns the
// largest disagreement that it met.
func (s *solver) pass(ctx context.Context, multipliers, residual, logBeliefs []float64) (mismatch float64) {
	for _, b := range s.inners {
		if ctx.Err() != nil {
			break
		}
		n := b.size * len(b.links)
		s.marginals = append(s.marginals[:0], make([]float64, n)...)
		s.logs = mem.Resize(s.logs, n)
		mean, weight := logBeliefs[b.at:][:b.size], float64(len(b.links))
		clear(mean)
		if b.count > 0 {
			own := s.ownLogs(b, multipliers)
			floats.AddConst(-floats.LogSumExp(own), own)
			floats.AddScaled(mean, b.count, own)
			weight += b.count
		}
		for k, l := range b.links {
			marginal := s.marginals[k*b.size:][:b.size]
			for state, w := range l.outer.belief[:len(l.index)] {
				marginal[l.index[state]] += w
			}
			scale := 1 / floats.Sum(marginal)
			for i := range marginal {
				marginal[i] = marginal[i]*scale + floor
				s.logs[k*b.size+i] = math.Log(marginal[i])
				mean[i] += s.logs[k*b.size+i]
			}
		}
		s.target = s.target[:0]
		for i := range mean {
			mean[i] /= weight
			s.target = append(s.target, math.Exp(mean[i]))
		}
		scale := 1 / floats.Sum(s.target)
		for k, l := range b.links {
			ratio := s.marginals[k*b.size:][:b.size]
			for i, p := range ratio {
				q := s.target[i] * scale
				multipliers[l.at+i] += mean[i] - s.logs[k*b.size+i]
				residual[l.at+i] = math.Sqrt(q) - math.Sqrt(p)
				if d := math.Abs(residual[l.at+i]); d > mismatch {
					mismatch = d
				}
				ratio[i] = q / p
			}
			belief := l.outer.belief[:len(l.index)]
			for state, i := range l.index {
				belief[state] *= ratio[i]
			}
		}
	}
	return mismatch
}
