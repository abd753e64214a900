package planarz

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/planarz/planarz/kernel"
)

// Result is log Z, with how it was found and how far to trust it. Logarithms
// are natural.
type Result struct {
	// LogZ is ln |Z|, and Sign is 1, or 0 with a LogZ of −Inf if no state has
	// any weight. An estimate that comes out negative is an error, not a Result.
	LogZ float64
	Sign int

	// Method is never Auto: if components differ, it is the least exact one's.
	// The result of a Series has "series".
	Method Method
	Exact  bool // LogZ is the true value, up to RoundingError

	// RoundingError is a cautious estimate of the error in LogZ that comes from
	// the arithmetic, not from the method.
	RoundingError float64
	PrecisionBits int // mantissa bits of the widest arithmetic used

	BP           *BPResult // nil if the method did not use BP on the whole model
	SecondOrder  float64   // what Pfaffian2 added to ln Z∅; its size is a guide to the error
	DroppedEdges int       // edges left out of the loop correction to make the graph planar
	Warnings     []string

	Kernel  kernel.Kind
	Flops   float64 // of the Pfaffians
	Times   Times
	Profile []Level // the elimination tree from the root down, if Options.Profile is set
}

// BPResult describes the fixed point of belief propagation behind a Result.
type BPResult struct {
	LogZ      float64 // the Bethe estimate
	Converged bool
	Residual  float64 // the largest change of a message in one more update
	Sweeps    int
}

// Times is the wall-clock time of each stage. Total includes what lies between
// them.
type Times struct {
	Embed, BP, Order, Factor, Total time.Duration
}

// Level is the cost of the fronts at one depth of the elimination tree.
type Level struct {
	Fronts       int
	MeanFront    float64 // the order of a front
	LargestFront int
	Delayed      int // variables passed up for want of a good pivot
	Flops        float64
	Time         time.Duration // summed over the threads
}

// ErrNoEstimate is matched by the error for a model on which the loop correction
// is negative or zero, so that the method has no estimate of ln Z.
var ErrNoEstimate = errors.New("the estimate has failed")

// warn adds a warning unless it is there already.
func (r *Result) warn(format string, args ...any) {
	if text := fmt.Sprintf(format, args...); !slices.Contains(r.Warnings, text) {
		r.Warnings = append(r.Warnings, text)
	}
}

// zeroResult is the answer for a model that gives no state any weight.
func zeroResult(method Method) *Result {
	return &Result{LogZ: math.Inf(-1), Method: method, Exact: true, PrecisionBits: 53}
}

// emptyResult is the answer for a model of no variables, to join others to.
func emptyResult() *Result {
	return &Result{Sign: 1, Exact: true, BP: &BPResult{Converged: true}}
}

// roughness ranks Auto's results, from 0 for an exact one.
func (r *Result) roughness() int {
	if r.Exact {
		return 0
	}
	return 2 + slices.Index([]Method{Pfaffian2, Pfaffian, BP}, r.Method)
}

// join makes r the result for r's model and an independent one together.
func (r *Result) join(other *Result) {
	if r.Method == "" || other.roughness() > r.roughness() {
		r.Method = other.Method
	}
	r.LogZ += other.LogZ
	r.Exact = r.Exact && other.Exact
	r.RoundingError += other.RoundingError + epsilon*math.Abs(r.LogZ)
	r.PrecisionBits = max(r.PrecisionBits, other.PrecisionBits)
	r.SecondOrder += other.SecondOrder
	r.DroppedEdges += other.DroppedEdges
	for _, w := range other.Warnings {
		r.warn("%s", w)
	}
	if a, b := r.BP, other.BP; a == nil || b == nil {
		r.BP = nil
	} else {
		*a = BPResult{a.LogZ + b.LogZ, a.Converged && b.Converged, max(a.Residual, b.Residual), max(a.Sweeps, b.Sweeps)}
	}
}
