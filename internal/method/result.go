package method

import (
	"fmt"
	"math"
	"slices"

	"github.com/planarz/planarz/bp"
	"github.com/planarz/planarz/internal/engine"
	"github.com/planarz/planarz/internal/engine/marginal"
	"github.com/planarz/planarz/model"
)

// Result is planarz.Result without the costs, which are on the Bill.
type Result struct {
	LogZ          float64
	Sign          int
	Method        string
	Exact         bool
	RoundingError float64
	PrecisionBits int
	BP            *BP
	SecondOrder   float64
	DroppedEdges  int
	Warnings      []string
	Bond          int

	// If Judged, MethodError estimates the error of an inexact result, less rounding.
	Judged      bool
	MethodError float64

	Strained bool // the model is not of the method's kind, and another may do better

	Twisted []float64 // planarz.Result.Boundaries

	States [][]uint8 // a ground state, whose log weight is LogZ, or samples

	Tables *marginal.Tables // if marginals are wanted and Sign is not 0
	Thermo *engine.Thermo   // if it is wanted and known
}

// BP is planarz.BPResult.
type BP struct {
	LogZ      float64
	Converged bool
	Residual  float64
	Sweeps    int
}

// Bethe labels BP's own estimate.
const Bethe = "bp"

// WorstExact is the largest rounding error of a loop sum that is still called exact.
const WorstExact = 1e-3

// New returns an estimate in float64 for m, which is Zero if logZ is −Inf.
func New(label string, m *model.Model, logZ float64) *Result {
	if math.IsInf(logZ, -1) {
		return Zero(label)
	}
	return &Result{LogZ: logZ, Sign: 1, Method: label, PrecisionBits: 53, RoundingError: engine.TermError(m)}
}

// Zero is the answer for a model that gives no state any weight.
func Zero(label string) *Result {
	return &Result{LogZ: math.Inf(-1), Method: label, Exact: true, PrecisionBits: 53}
}

func ofBeliefs(m *model.Model, b *bp.Result) *Result {
	r := New(Bethe, m, b.LogZ)
	if r.Sign == 0 {
		return r
	}
	r.BP = &BP{b.LogZ, b.Converged, b.Residual, b.Sweeps}
	if b.Converged {
		r.RoundingError += b.Residual * engine.Links(m)
	} else {
		r.Warn("BP did not converge (residual %.2g after %d sweeps), so the estimate may be far off", b.Residual, b.Sweeps)
	}
	return r
}

// ErrorEstimate estimates |LogZ − ln Z|. It is +Inf if nothing is known.
func (r *Result) ErrorEstimate() float64 {
	if !r.Exact && !r.Judged {
		return math.Inf(1)
	}
	return r.RoundingError + r.MethodError
}

// Judge sets the estimate of the method's error. +Inf and NaN stand for none.
func (r *Result) Judge(estimate float64) {
	if r.Judged, r.MethodError = estimate <= math.MaxFloat64, 0; r.Judged {
		r.MethodError = estimate
	}
}

// Warn adds a warning unless it is there already.
func (r *Result) Warn(format string, args ...any) {
	if text := fmt.Sprintf(format, args...); !slices.Contains(r.Warnings, text) {
		r.Warnings = append(r.Warnings, text)
	}
}

// AddMerging adds to r's error that of simplifying m, in which terms may cancel.
func (r *Result) AddMerging(m, simplified *model.Model) {
	if r.Sign != 0 && (len(m.Factors) > 0 || len(simplified.Edges) != len(m.Edges)) {
		r.RoundingError += engine.TermError(m)
		if r.Thermo != nil {
			r.Thermo.Blur(mergingError(m, simplified))
		}
	}
}

// Join makes r the result for r's model and an independent one together. It
// leaves Method and Tables to the caller.
func (r *Result) Join(other *Result) {
	r.LogZ += other.LogZ
	r.Judged, r.MethodError = (r.Exact || r.Judged) && (other.Exact || other.Judged), r.MethodError+other.MethodError
	r.Exact, r.Bond = r.Exact && other.Exact, max(r.Bond, other.Bond)
	r.RoundingError += other.RoundingError + engine.Epsilon*math.Abs(r.LogZ)
	r.PrecisionBits = max(r.PrecisionBits, other.PrecisionBits)
	if r.Thermo != nil && other.Thermo != nil {
		r.Thermo.Add(*other.Thermo)
	} else {
		r.Thermo = nil
	}
	r.SecondOrder += other.SecondOrder
	r.DroppedEdges += other.DroppedEdges
	for _, w := range other.Warnings {
		r.Warn("%s", w)
	}
	if a, b := r.BP, other.BP; a == nil || b == nil {
		r.BP = nil
	} else {
		*a = BP{a.LogZ + b.LogZ, a.Converged && b.Converged, max(a.Residual, b.Residual), max(a.Sweeps, b.Sweeps)}
	}
}

// Count writes "1 edge" or "2 edges".
func Count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprintf("%d %s", n, noun)
}
