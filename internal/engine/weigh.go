package engine

import (
	"math"

	"github.com/planarz/planarz/internal/num/ising"
	"github.com/planarz/planarz/internal/sys/par"
	"github.com/planarz/planarz/model"
)

// LogWeight returns the logarithm of the weight of a state of m.
func LogWeight(m *model.Model, state []uint8) float64 {
	var sum par.Accumulator
	sum.Add(m.Offset)
	for v, h := range m.Fields {
		sum.Add(h * float64(2*int(state[v])-1))
	}
	for e, ends := range m.Edges {
		sum.Add(m.Couplings[e] * float64(1-2*int(state[ends[0]]^state[ends[1]])))
	}
	for _, f := range m.Factors {
		weight := f.Table[Entry(f.Vars, state)]
		if weight == 0 {
			return math.Inf(-1)
		}
		sum.Add(ising.Log(weight))
	}
	return sum.Value()
}

// Entry returns the index that a state selects in a table over vars.
func Entry(vars []int32, state []uint8) (index int) {
	for _, v := range vars {
		index = index<<1 | int(state[v])
	}
	return index
}
