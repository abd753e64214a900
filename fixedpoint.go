package planarz

import (
	"context"
	"math"
	"slices"

	"github.com/planarz/planarz/bp"
	"github.com/planarz/planarz/model"
)

// fixedPoint is how well BP's messages serve the loop series, which adds up to Z
// only at a fixed point whose beliefs are not 0 or 1 unless the model's are.
type fixedPoint struct {
	doubt string // why they do not serve, if they have converged

	// Where beliefs disagree, a loop may have a loose end. drift is the weight of
	// all such ends, and leverage that of the places where their paths can stop.
	drift, leverage float64

	// softened says that the zeros of the tables were replaced by weights that add
	// at most exp(logExcess) to Z.
	softened  bool
	logExcess float64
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

// settled is BP's fixed point, with the model that it belongs to.
type settled struct {
	fixedPoint
	model   *model.Model
	beliefs *bp.Result
	bethe   *Result
}

// settle runs BP for a loop correction. It judges the messages if m has zeros,
// or if always is set.
func (s *solver) settle(ctx context.Context, m *model.Model, always bool) (*settled, error) {
	if m.Fields != nil && s.negligibleFields(m) && symmetricTables(m) {
		free := *m
		free.Fields, m = nil, &free
	}
	zeros := slices.ContainsFunc(m.Factors, hasZero)
	run := func(m *model.Model) (*settled, error) {
		beliefs, bethe, err := s.propagate(ctx, m)
		p := &settled{model: m, beliefs: beliefs, bethe: bethe}
		if err == nil && bethe.Sign != 0 && (always || zeros) {
			p.fixedPoint = inspect(m, beliefs)
		}
		return p, err
	}
	p, err := run(m)
	if err != nil || !zeros || p.sound() {
		return p, err
	}

	// Round a cycle of constraints the messages can grow without end, and the
	// loop weights are then limits of 0/0. Tiny weights for the zeros stop that.
	logExcess := p.beliefs.LogZ - logMargin
	if m = soften(m, logExcess); m == nil {
		return p, nil
	}
	soft, err := run(m)
	if err != nil || !soft.sound() {
		return p, err
	}
	soft.softened, soft.logExcess = true, logExcess
	return soft, nil
}

func (p *settled) sound() bool { return p.doubt == "" && p.beliefs.Converged }

// soften returns m with weights in place of its zeros that add at most
// exp(logExcess) to Z, or nil if they would have to be too small.
func soften(m *model.Model, logExcess float64) *model.Model {
	logBound := m.Offset + float64(m.NumVars)*math.Ln2 + sumAbs(m.Fields) + sumAbs(m.Couplings)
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
func inspect(m *model.Model, b *bp.Result) (p fixedPoint) {
	if !b.Converged || b.Solver == "symmetry" {
		return p
	}
	edges, legs := coreOf(m)
	pull := make([]float64, m.NumVars) // the most that the terms on loops can add to a field
	add := func(v int32, most float64) {
		pull[v] += most
		p.drift += b.Residual + 16*epsilon*(1+min(most, maxPull))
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
				if hasZero(factor) {
					p.drift += disagreement(b.FactorBelief(f), len(factor.Vars)-1-i, b.Gamma(int(v)))
				}
			}
		}
	}
	for v, most := range pull {
		if most > maxPull && b.Gamma(v) == 0 && math.Abs(b.Belief(v)-0.5) > 0.25 {
			return fixedPoint{doubt: "BP has driven the belief of a variable on a loop to 0 or 1"}
		}
	}
	if !(p.drift < maxDrift) {
		return fixedPoint{doubt: "the beliefs of BP's variables and factors disagree"}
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
