// Package fixedpoint finds the fixed point of BP that the loop series starts
// from, judges it, and reads the loops' weights off it.
package fixedpoint

import (
	"context"
	"math"
	"slices"

	"github.com/planarz/planarz/bp"
	"github.com/planarz/planarz/internal/engine"
	"github.com/planarz/planarz/internal/engine/reduce"
	"github.com/planarz/planarz/model"
)

// Point is BP's fixed point, with the model that it belongs to.
type Point struct {
	Quality
	Model   *model.Model
	Beliefs *bp.Result
}

// Quality is how well BP's messages serve the loop series, which adds up to Z
// only at a fixed point whose beliefs are not 0 or 1 unless the model's are.
type Quality struct {
	Doubt string // why they do not serve, if they have converged

	// Where beliefs disagree, a loop may have a loose end. Drift is the weight of
	// all such ends.
	Drift float64

	// Softened says that the zeros of the tables were replaced by weights that add
	// at most exp(LogExcess) to Z.
	Softened  bool
	LogExcess float64
}

const (
	// maxDrift is the drift beyond which messages are no fixed point.
	maxDrift = 1e-3

	// maxPull is the sum of couplings up to which a variable whose belief is 0 or 1
	// in float64 has that state whatever its neighbours do.
	maxPull = 150

	// Softened zeros aim to add exp(−logMargin) of Z, and are exp(−maxSoftening) or more.
	logMargin    = 40
	maxSoftening = 200
)

// Settle runs BP for a loop correction. It judges the messages if m has zeros,
// or if always is set.
func Settle(ctx context.Context, m *model.Model, opts bp.Options, always bool) (Point, error) {
	zeros := reduce.HasZeros(m)
	run := func(m *model.Model) (p Point, err error) {
		p.Model = m
		if p.Beliefs, err = bp.Run(ctx, m, opts); err == nil && !math.IsInf(p.Beliefs.LogZ, -1) && (always || zeros) {
			p.Quality = inspect(m, p.Beliefs)
		}
		return p, err
	}
	p, err := run(m)
	if err != nil || !zeros || p.sound() {
		return p, err
	}

	// Round a cycle of constraints the messages can grow without end, and the
	// loop weights are then limits of 0/0. Tiny weights for the zeros stop that.
	logExcess := p.Beliefs.LogZ - logMargin
	if m = soften(m, logExcess); m == nil {
		return p, nil
	}
	soft, err := run(m)
	if err != nil || !soft.sound() {
		return p, err
	}
	soft.Softened, soft.LogExcess = true, logExcess
	return soft, nil
}

func (p Point) sound() bool { return p.Doubt == "" && p.Beliefs.Converged }

// soften returns m with weights in place of its zeros that add at most
// exp(logExcess) to Z, or nil if they would have to be too small.
func soften(m *model.Model, logExcess float64) *model.Model {
	logBound := m.Offset + float64(m.NumVars)*math.Ln2 + engine.SumAbs(m.Fields) + engine.SumAbs(m.Couplings)
	for _, f := range m.Factors {
		logBound += math.Log(slices.Max(f.Table))
	}
	if logBound-logExcess > maxSoftening {
		return nil
	}
	soft := *m
	soft.Factors = slices.Clone(m.Factors)
	for k, f := range m.Factors {
		table, tiny := slices.Clone(f.Table), slices.Max(f.Table)*math.Exp(logExcess-logBound)
		for i, weight := range table {
			if weight == 0 {
				table[i] = tiny
			}
		}
		soft.Factors[k].Table = table
	}
	return &soft
}

// inspect judges the messages b. BP's own test of convergence forgives a belief
// that zeros drive towards 0 or 1.
func inspect(m *model.Model, b *bp.Result) (p Quality) {
	if !b.Converged || b.Solver == "symmetry" {
		return p
	}
	edges, legs := Core(m)
	pull := make([]float64, m.NumVars) // the most that the terms on loops can add to a field
	add := func(v int32, most float64) {
		pull[v] += most
		p.Drift += b.Residual + 16*engine.Epsilon*(1+min(most, maxPull))
	}
	for e, ends := range m.Edges {
		if edges[e] {
			add(ends[0], math.Abs(m.Couplings[e]))
			add(ends[1], math.Abs(m.Couplings[e]))
		}
	}
	for f, factor := range m.Factors {
		for i, v := range factor.Vars {
			if legs[f][i] {
				add(v, (math.Log(slices.Max(factor.Table))-math.Log(slices.Min(factor.Table)))/2)
				if slices.Contains(factor.Table, 0) {
					p.Drift += disagreement(b.FactorBelief(f), len(factor.Vars)-1-i, b.Gamma(int(v)))
				}
			}
		}
	}
	for v, most := range pull {
		if most > maxPull && b.Gamma(v) == 0 && math.Abs(b.Belief(v)-0.5) > 0.25 {
			return Quality{Doubt: "BP has driven the belief of a variable on a loop to 0 or 1"}
		}
	}
	if !(p.Drift < maxDrift) {
		return Quality{Doubt: "the beliefs of BP's variables and factors disagree"}
	}
	return p
}

// disagreement returns the difference, in half log-odds, between a factor's
// belief in the variable at the given bit and the belief that goes with gamma.
func disagreement(belief []float64, bit int, gamma float64) float64 {
	var p [2]float64
	for state, share := range belief {
		p[state>>bit&1] += share
	}
	return math.Abs(math.Log(p[1]/p[0])/2 + math.Asinh(gamma/2))
}
