// Package brute sums over every state of a small model. It is the reference
// that tests hold the solvers against, so it shares no code with them.
package brute

import (
	"math"

	"github.com/planarz/planarz/model"
)

// LogZ returns ln Z, or −Inf if Z = 0. It takes time 2^m.NumVars.
func LogZ(m *model.Model) float64 {
	logZ, _ := sum(m, false)
	return logZ
}

// Marginals returns P(state 1) for each variable, or nil if Z = 0.
func Marginals(m *model.Model) []float64 {
	_, p1 := sum(m, true)
	return p1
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

// sum adds the weights relative to the largest seen so far.
func sum(m *model.Model, marginals bool) (logZ float64, p1 []float64) {
	if marginals {
		p1 = make([]float64, m.NumVars)
	}
	top, z := math.Inf(-1), 0.0
	for state := range uint64(1) << m.NumVars {
		w := LogWeight(m, state)
		if math.IsInf(w, -1) {
			continue
		}
		if w > top {
			shrink := math.Exp(top - w)
			top, z = w, z*shrink
			for v := range p1 {
				p1[v] *= shrink
			}
		}
		w = math.Exp(w - top)
		z += w
		for v := range p1 {
			p1[v] += w * float64(state>>v&1)
		}
	}
	if z == 0 {
		return math.Inf(-1), nil
	}
	for v := range p1 {
		p1[v] /= z
	}
	return top + math.Log(z), p1
}
