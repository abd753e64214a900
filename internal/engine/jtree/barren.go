package jtree

import (
	"math"
	"slices"

	"github.com/planarz/planarz/internal/num/ising"
	"github.com/planarz/planarz/internal/sys/par"
	"github.com/planarz/planarz/model"
)

// withoutBarren returns a model with the same Z and without the barren factors:
// those that sum to a constant over a variable that nothing else depends on, as
// the table of an unobserved leaf of a Bayesian network does. Removing one can
// make its parents' factors barren.
func withoutBarren(m *model.Model) *model.Model {
	if len(m.Factors) == 0 {
		return m
	}
	uses := make([]int, m.NumVars)
	owner := make([]int, m.NumVars) // XOR of the factors that use the variable
	for f, factor := range m.Factors {
		for _, v := range factor.Vars {
			uses[v]++
			owner[v] ^= f
		}
	}
	for _, uv := range m.Edges {
		uses[uv[0]] += 2
		uses[uv[1]] += 2
	}
	var leaves []int32
	for v := range int32(m.NumVars) {
		if m.Fields != nil && m.Fields[v] != 0 {
			uses[v] += 2
		}
		if uses[v] == 1 {
			leaves = append(leaves, v)
		}
	}
	barren := make([]bool, len(m.Factors))
	var offset par.Accumulator
	for i := 0; i < len(leaves); i++ {
		if uses[leaves[i]] != 1 {
			continue
		}
		f := owner[leaves[i]]
		sum, ok := constantSum(m.Factors[f], leaves[i])
		if !ok {
			continue
		}
		barren[f] = true
		offset.Add(ising.Log(sum) - math.Ln2) // the variable stays, and is now free
		for _, v := range m.Factors[f].Vars {
			owner[v] ^= f
			if uses[v]--; uses[v] == 1 {
				leaves = append(leaves, v)
			}
		}
	}
	pruned := *m
	pruned.Offset += offset.Value()
	pruned.Factors = nil
	for f, factor := range m.Factors {
		if !barren[f] {
			pruned.Factors = append(pruned.Factors, factor)
		}
	}
	return &pruned
}

// constantSum returns the sum of f over v if, up to the rounding of the entries,
// it is the same positive number in every state of the other variables.
func constantSum(f model.Factor, v int32) (sum float64, ok bool) {
	bit := 1 << (len(f.Vars) - 1 - slices.Index(f.Vars, v))
	sum = f.Table[0] + f.Table[bit]
	for i, w := range f.Table {
		if i&bit == 0 && math.Abs(w+f.Table[i|bit]-sum) > 0x1p-50*sum {
			return 0, false
		}
	}
	return sum, sum > 0 && !math.IsInf(sum, 0)
}
