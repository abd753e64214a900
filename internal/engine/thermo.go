package engine

import (
	"math"
	"slices"

	"github.com/planarz/planarz/internal/num/ridders"
	"github.com/planarz/planarz/model"
)

// Thermo is planarz.Thermo. With F(t) the ln Z of a model whose log-weights are all
// multiplied by t, it holds −F′, F − F′ and F″ at t = 1.
type Thermo struct {
	Energy, Entropy, SpecificHeat                float64
	EnergyError, EntropyError, SpecificHeatError float64
}

// ThermoOf takes F and its derivatives.
func ThermoOf(f, first, second ridders.Value) Thermo {
	return Thermo{0 - first.X, f.X - first.X, second.X, first.Error, f.Error + first.Error, second.Error}
}

// Add makes t that of its model and an independent one together.
func (t *Thermo) Add(u Thermo) {
	t.Energy, t.Entropy, t.SpecificHeat = t.Energy+u.Energy, t.Entropy+u.Entropy, t.SpecificHeat+u.SpecificHeat
	t.EnergyError += u.EnergyError + Epsilon*math.Abs(t.Energy)
	t.EntropyError += u.EntropyError + Epsilon*math.Abs(t.Entropy)
	t.SpecificHeatError += u.SpecificHeatError + Epsilon*t.SpecificHeat
}

// Blur allows for an error of up to e in the log-weight of every state. That moves the
// deviation of the energy by e, even where the model has next to none.
func (t *Thermo) Blur(e float64) {
	deviation := math.Sqrt(t.SpecificHeat)
	t.EnergyError += e * (1 + deviation)
	t.EntropyError += e * deviation
	t.SpecificHeatError += e * (2*deviation + e + t.SpecificHeat)
}

// Within reports whether the specific heat has at most the given relative error, and
// the other two as well unless they are below 1.
func (t Thermo) Within(tolerance float64) bool {
	return t.SpecificHeatError <= tolerance*t.SpecificHeat &&
		t.EnergyError <= tolerance*max(1, math.Abs(t.Energy)) && t.EntropyError <= tolerance*max(1, math.Abs(t.Entropy))
}

// TableError bounds what the logarithms of m's tables add to the error of a log-weight.
// Those of hard constraints are exact.
func TableError(m *model.Model) float64 {
	soft := model.Model{}
	for _, f := range m.Factors {
		if top := slices.Max(f.Table); slices.ContainsFunc(f.Table, func(w float64) bool { return w != 0 && w != top }) {
			soft.Factors = append(soft.Factors, f)
		}
	}
	return TermError(&soft)
}
