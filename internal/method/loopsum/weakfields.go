package loopsum

import (
	"context"
	"math"
	"slices"

	"github.com/planarz/planarz/bp"
	"github.com/planarz/planarz/internal/engine"
	"github.com/planarz/planarz/internal/engine/reduce"
	"github.com/planarz/planarz/internal/method"
	"github.com/planarz/planarz/model"
)

// BP orders at weaker couplings than a model does, and the least field tips it
// into one ordered state. The model without its fields, whose partition function
// is Z₀, tells when that is wrong. With H = Σ|h|,
//
//	Z = Z₀ · ⟨cosh Σ h s⟩₀,  so  Z₀ ≤ Z ≤ Z₀ cosh H  and  |⟨s⟩| ≤ tanh H.
//
// A belief is reported if it breaks its bound by more than orderMargin.
const orderMargin = 0.05

// spuriousOrder returns how far a marginal of m can be from 1/2, and whether a
// belief is well beyond that.
func spuriousOrder(m *model.Model, beliefs *bp.Result) (limit float64, beyond bool) {
	limit = math.Tanh(engine.SumAbs(m.Fields)) / 2
	if m.Fields == nil || limit+orderMargin >= 0.5 || !reduce.SymmetricTables(m) {
		return limit, false
	}
	for v := range m.NumVars {
		if math.Abs(beliefs.Belief(v)-0.5) > limit+orderMargin {
			return limit, true
		}
	}
	return limit, false
}

// confine moves the estimate r into the bounds that Z₀ sets, which can only bring
// it closer. It looks only where weak fields cannot account for what BP has gained
// over its symmetric fixed point.
func confine(ctx context.Context, p method.Problem, o method.Options, r *method.Result) error {
	m := p.Model
	total := engine.SumAbs(m.Fields)
	if r.Exact || r.Sign == 0 || p.Marginals || len(m.Factors) > 0 || total > method.WeakField*float64(m.NumVars) ||
		method.Frozen(m, o) || r.BP.LogZ-symmetricBethe(m, o) < total/2 {
		return nil
	}
	free := *m
	free.Fields = nil
	z, err := FieldFree(ctx, p.On(&free), o)
	if err != nil || !z.Exact {
		return ctx.Err() // the estimate stands without the bounds
	}
	width := total + math.Log1p(math.Expm1(-2*total)/2) // ln cosh
	bound := max(z.LogZ, min(r.LogZ, z.LogZ+width))
	if bound == r.LogZ {
		return nil
	}
	r.Method, r.LogZ, r.SecondOrder = Bound, bound, 0
	r.RoundingError, r.PrecisionBits, r.Warnings = z.RoundingError, max(r.PrecisionBits, z.PrecisionBits), z.Warnings
	r.Judge(width)
	r.Warn("the fields are too weak for BP's order: the result is a bound from the model without them, and within %.2g of ln Z", width)
	return nil
}

// symmetricBethe returns ln Z_BP of a pairwise model with all messages uniform and
// the fields left out.
func symmetricBethe(m *model.Model, o method.Options) float64 {
	logZ := m.Offset + float64(m.NumVars)*math.Ln2
	var unused [1024]float64
	for chunk := range slices.Chunk(m.Couplings, len(unused)) {
		logZ += tanhAndLogCosh(o, unused[:], chunk)
	}
	return logZ
}
