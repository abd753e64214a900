// Package brute sums over every state of a small model. It is the reference
// that tests hold the solvers against, so it shares no code with them.
package brute

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/planarz/planarz/model"
)

// LogZ returns ln Z, or −Inf if Z = 0. It takes time and memory 2^m.NumVars.
func LogZ(m *model.Model) float64 { return floats.LogSumExp(logWeights(m)) }

// Marginals returns P(state 1) for each variable, or nil if Z = 0.
func Marginals(m *model.Model) []float64 {
	logs := logWeights(m)
	top, z, p1 := floats.Max(logs), 0.0, make([]float64, m.NumVars)
	if math.IsInf(top, -1) {
		return nil
	}
	for state, w := range logs {
		w = math.Exp(w - top)
		z += w
		for v := range p1 {
			p1[v] += w * float64(state>>v&1)
		}
	}
	for v := range p1 {
		p1[v] /= z
	}
	return p1
}

func logWeights(m *model.Model) []float64 {
	logs := make([]float64, 1<<m.NumVars)
	for state := range logs {
		logs[state] = LogWeight(m, uint64(state))
	}
	return logs
}

// LogWeight returns the logarithm of the weight of the joint state in which
// variable v has the state of bit v.
func LogWeight(m *model.Model, state uint64) float64 {
	w := m.Offset
	for v, h := range m.Fields {
		w += h * (float64(state>>v&1)*2 - 1)
	}
	for e, uv := range m.Edges {
		w += m.Couplings[e] * (1 - 2*float64((state>>uv[0]^state>>uv[1])&1))
	}
	for _, f := range m.Factors {
		var i uint64
		for _, v := range f.Vars {
			i = i<<1 | state>>v&1
		}
		// Frexp first: some platforms' Log is wrong for subnormal numbers.
		frac, exp := math.Frexp(f.Table[i])
		w += math.Log(frac) + float64(exp)*math.Ln2
	}
	return w
}
