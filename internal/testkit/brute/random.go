package brute

import (
	"math"
	"math/rand/v2"

	"github.com/planarz/planarz/model"
)

// Ising returns a model on the given graph with normal couplings and fields of
// standard deviations j and h.
func Ising(rng *rand.Rand, n int, edges [][2]int32, j, h float64) *model.Model {
	m := &model.Model{NumVars: n, Offset: rng.NormFloat64(), Edges: edges}
	for range n {
		m.Fields = append(m.Fields, h*rng.NormFloat64())
	}
	for range edges {
		m.Couplings = append(m.Couplings, j*rng.NormFloat64())
	}
	return m
}

// Factor returns a table over vars whose logarithms are uniform in ±spread,
// except that each entry is zero with the given probability.
func Factor(rng *rand.Rand, vars []int32, spread, zeros float64) model.Factor {
	table := make([]float64, 1<<len(vars))
	for i := range table {
		if rng.Float64() >= zeros {
			table[i] = math.Exp(spread * (2*rng.Float64() - 1))
		}
	}
	return model.Factor{Vars: vars, Table: table}
}

// Scope returns k distinct variables out of n, in random order.
func Scope(rng *rand.Rand, n, k int) []int32 {
	vars := make([]int32, k)
	for i, v := range rng.Perm(n)[:k] {
		vars[i] = int32(v)
	}
	return vars
}
