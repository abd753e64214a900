package planarz

import (
	"context"
	"errors"

	"github.com/planarz/planarz/internal/method"
	"github.com/planarz/planarz/internal/method/exact"
	"github.com/planarz/planarz/internal/method/loopsum"
)

// Thermo holds the derivatives of ln Z in the temperature, for the whole model. With
// F(t) the ln Z of the model whose log-weights, Offset included, are all multiplied by
// t, they are taken at t = 1. For the weights exp(−βH) they are β⟨H⟩, S/k and C/k.
type Thermo struct {
	Energy       float64 // −F′, the mean of −ln weight, as in MarginalsResult
	Entropy      float64 // F − F′, in nats
	SpecificHeat float64 // F″, the variance of ln weight

	// Cautious estimates of the absolute errors.
	EnergyError, EntropyError, SpecificHeatError float64
}

// differentiate sets the Thermo of r, which route has found for p, or says in a warning
// why it cannot. It fails only if ctx is cancelled.
func (j *job) differentiate(ctx context.Context, p method.Problem, route *route, r *method.Result) error {
	if !j.thermo || !r.Exact || r.Sign == 0 {
		return nil
	}
	defer func(priced float64) { j.bill.Priced = priced }(j.bill.Priced) // which steers the later routes
	t, err := loopsum.Thermo(ctx, p, j.options, r)
	if r.Method == string(Exact) {
		t, err = exact.Thermo(ctx, p, j.options, r)
	} else if method.IsUnsuited(err) {
		narrow := p
		narrow.Seconds = method.ThermoTreeSeconds
		if t, err = exact.Thermo(ctx, narrow, j.options, r); err != nil {
			t, err = method.ByDifferences(route.solve)(ctx, p, j.options, r)
		}
	}
	switch {
	case errors.Is(err, context.Canceled):
		return err
	case err != nil:
		r.Warn(noThermo+"%v", j.refusal(err, route, p.Model))
	default:
		r.Thermo = &t
	}
	return nil
}

const noThermo = "there is no energy, entropy or specific heat: "

// checkThermo warns if the Thermo that was asked for is missing or rough.
func (j *job) checkThermo(r *method.Result) {
	switch t := r.Thermo; {
	case !j.thermo:
	case r.Sign == 0:
		r.Warn(noThermo + "Z = 0")
	case !r.Exact:
		r.Warn(noThermo+"the method %s is not exact here, and the error of its derivatives is unknown", r.Method)
	case t != nil && !t.Within(method.RoughThermo):
		r.Warn("rounding has left the derivatives few digits: the specific heat is %.3g ± %.2g, and the entropy %.6g ± %.2g",
			t.SpecificHeat, t.SpecificHeatError, t.Entropy, t.EntropyError)
	}
}
