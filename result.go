package planarz

import (
	"math"
	"slices"
	"time"

	"github.com/planarz/planarz/internal/method"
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
	// It may be Bound, and the result of a Series has "series".
	Method Method
	Exact  bool // LogZ is the true value, up to RoundingError

	// ErrorEstimate estimates |LogZ − ln Z|, rounding included. It is nil where
	// nothing can be said. docs/accuracy.md shows how well it holds.
	ErrorEstimate *float64

	// RoundingError is a cautious estimate of the error in LogZ that comes from
	// the arithmetic, not from the method.
	RoundingError float64
	PrecisionBits int // mantissa bits of the widest arithmetic used

	BP           *BPResult // nil if the method did not use BP on the whole model
	SecondOrder  float64   // what Pfaffian2 added to ln Z∅; its size is a guide to the error
	Bond         int       // the bond dimension of the contraction; 0 if there was none
	DroppedEdges int       // edges left out of the loop correction to make the graph planar
	Warnings     []string

	// Thermo is set if Options.Thermo is and the result is Exact. If it was asked for
	// and is nil, a warning says why.
	Thermo *Thermo

	// Boundaries is nil unless Options.Boundaries is set and the model is a torus without
	// fields or tables. It has LogZ, and then ln Z with the couplings negated on the edges
	// that close the rows, the columns, and both. One that rounding has spoilt is NaN.
	// Where the variables are not numbered row by row, the graph decides which is which.
	Boundaries []float64

	Kernel  kernel.Kind
	Flops   float64 // of the Pfaffians and the contraction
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
var ErrNoEstimate = method.ErrNoEstimate

// result returns r with the costs so far.
func (j *job) result(r *method.Result) *Result {
	b := &j.bill
	out := &Result{
		LogZ: r.LogZ, Sign: r.Sign, Method: Method(r.Method), Exact: r.Exact,
		RoundingError: r.RoundingError, PrecisionBits: r.PrecisionBits,
		SecondOrder: r.SecondOrder, Bond: r.Bond, DroppedEdges: r.DroppedEdges, Warnings: slices.Concat(j.doubts, r.Warnings), Thermo: (*Thermo)(r.Thermo),
		Boundaries: r.Twisted,
		Kernel:     j.options.Kernel, Flops: b.Flops, Times: Times{b.Embed, b.BP, b.Order, b.Factor, time.Since(j.start)},
	}
	if estimate := r.ErrorEstimate(); estimate <= math.MaxFloat64 {
		out.ErrorEstimate = &estimate
	}
	if r.BP != nil {
		out.BP = new(BPResult(*r.BP))
	}
	for _, l := range b.Levels {
		mean := float64(l.SumOrder) / float64(max(l.Fronts, 1))
		out.Profile = append(out.Profile, Level{l.Fronts, mean, l.MaxOrder, l.Delayed, l.Flops, l.Time})
	}
	return out
}
