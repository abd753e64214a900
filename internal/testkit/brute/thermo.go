package brute

import (
	"math"
	"math/big"

	"github.com/planarz/planarz/model"
)

// Thermo returns the mean of −ln weight, the entropy and the variance of ln weight of
// a model with Z > 0. It adds up each log-weight without rounding, so that equal ones
// are equal and a tiny variance has its digits.
func Thermo(m *model.Model) (energy, entropy, variance float64) {
	var logs []*big.Float
	var top *big.Float
	tables := &model.Model{Factors: m.Factors}
	for state := range uint64(1) << m.NumVars {
		w := LogWeight(tables, state)
		if math.IsInf(w, -1) {
			continue
		}
		sum := new(big.Float).SetPrec(256).SetFloat64(w)
		for v, h := range m.Fields {
			sum.Add(sum, big.NewFloat(h*(float64(state>>v&1)*2-1)))
		}
		for e, uv := range m.Edges {
			sum.Add(sum, big.NewFloat(m.Couplings[e]*(1-2*float64((state>>uv[0]^state>>uv[1])&1))))
		}
		if logs = append(logs, sum); top == nil || sum.Cmp(top) > 0 {
			top = sum
		}
	}
	counts := map[float64]float64{} // of the states at each distance below the top
	var gaps []float64
	for _, w := range logs {
		gap, _ := new(big.Float).Sub(top, w).Float64()
		if counts[gap]++; counts[gap] == 1 {
			gaps = append(gaps, gap)
		}
	}
	excited, mean := 0.0, 0.0
	for _, gap := range gaps {
		if gap > 0 {
			excited, mean = excited+counts[gap]*math.Exp(-gap), mean+gap*counts[gap]*math.Exp(-gap)
		}
	}
	z := counts[0] + excited
	mean /= z
	for _, gap := range gaps {
		variance += (gap - mean) * (gap - mean) * counts[gap] * math.Exp(-gap) / z
	}
	highest, _ := top.Float64()
	return mean - highest - m.Offset, math.Log1p(counts[0]-1+excited) + mean, variance
}
