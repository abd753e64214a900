package sweep

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/planarz/planarz/internal/method"
)

// Thermo is planarz.Thermo in JSON, for a sample and for logz.
type Thermo struct {
	Energy            float64 `json:"energy"`
	Entropy           float64 `json:"entropy"`
	SpecificHeat      float64 `json:"specific_heat"`
	EnergyError       float64 `json:"energy_error"`
	EntropyError      float64 `json:"entropy_error"`
	SpecificHeatError float64 `json:"specific_heat_error"`
}

// ThermoAverage summarises the derivatives at one point.
type ThermoAverage struct {
	Missing int `json:"missing"` // samples without them, which are left out of the means
	Rough   int `json:"rough"`   // samples in the means whose specific heat has few digits

	Energy       Estimate `json:"energy_per_spin"`
	Entropy      Estimate `json:"entropy_per_spin"`
	SpecificHeat Estimate `json:"specific_heat_per_spin"`
}

// averageThermo returns nil unless the sweep asked for the derivatives.
func (s *Set) averageThermo(keys []key) *ThermoAverage {
	if !slices.Contains(strings.Fields(s.settings.Flags), "--thermo=true") {
		return nil
	}
	a := new(ThermoAverage)
	var energies, entropies, heats []float64
	for _, k := range keys {
		t := s.samples[k].thermo
		if t == nil {
			a.Missing++
			continue
		}
		if t.SpecificHeatError > method.RoughThermo*t.SpecificHeat {
			a.Rough++
		}
		energies, entropies, heats = append(energies, t.Energy), append(entropies, t.Entropy), append(heats, t.SpecificHeat)
	}
	spins := keys[0].spins()
	a.Energy, a.Entropy, a.SpecificHeat = estimate(energies, spins), estimate(entropies, spins), estimateTiny(heats, spins)
	return a
}

// estimateTiny is estimate for positive values whose squares may underflow.
func estimateTiny(values []float64, unit float64) Estimate {
	if len(values) == 0 {
		return Estimate{}
	}
	_, exp := math.Frexp(slices.Max(values))
	exp = max(exp, -900) // which keeps the unit finite
	for i, x := range values {
		values[i] = math.Ldexp(x, -exp)
	}
	return estimate(values, math.Ldexp(unit, -exp))
}

// compareThermo orders the copies of a sample: the better first, and a missing one last.
func compareThermo(a, b *Thermo) int {
	rank := func(t *Thermo) []float64 {
		t = cmp.Or(t, &Thermo{SpecificHeatError: math.Inf(1)})
		return []float64{t.SpecificHeatError, t.SpecificHeat, t.Entropy, t.Energy}
	}
	return slices.Compare(rank(a), rank(b))
}
