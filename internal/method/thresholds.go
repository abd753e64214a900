package method

import (
	"github.com/planarz/planarz/model"
)

// The tuned thresholds of the routes. Each names the benchmark that shows its
// effect; those of the form BenchmarkX are in package planarz. Seconds are counted
// from the size of the work, never timed, so only the memory limit lets the
// machine change a route.
const (
	// Accuracy is what Auto and the contraction aim for unless they are told, in nats.
	Accuracy = 1e-4

	// The contraction raises its bond for ContractionSeconds. BenchmarkPrices.
	ContractionSeconds = 4

	// The loop series has a chance to reach an accuracy of LoopsPerSpin for each variable,
	// and Accuracy if the root mean square of the couplings is up to WarmCoupling.
	// bench/accuracy grids.
	LoopsPerSpin = 1e-5
	WarmCoupling = 0.3

	// The junction tree gets TreeSeconds for one component. Once the components
	// have had TotalSeconds together, each gets QuickSeconds. BenchmarkPrices.
	TreeSeconds  = 4
	TotalSeconds = 12
	QuickSeconds = 0.02

	// The second order gets as long as it takes on SecondLinks links, a second or
	// two. BenchmarkPrices.
	SecondLinks = 600_000

	// It is kept if no term is above LargestPair times z∅. Larger terms mark a
	// glass, in which it does not help. bench/accuracy rule.
	LargestPair = 0.25

	// Up to SmallComponent variables, a component costs the junction tree less than
	// a method of its own would cost to set up. BenchmarkSmallComponents.
	SmallComponent = 12

	// Beyond a coupling or field of Coldest, an exact Pfaffian may need thousands of
	// bits. To the junction tree their size makes no odds. BenchmarkCold.
	Coldest = 200

	// Up to the side QuickTorus, the Pfaffian of a torus takes milliseconds however
	// thin it is. BenchmarkThinTorus.
	QuickTorus = 256

	// Up to a mean |h| of WeakField, the bounds from the model without fields are
	// worth a Pfaffian. BenchmarkWeakFields.
	WeakField = 0.02

	// Derivatives from Pfaffians in float64 aim for a relative error estimate of
	// BestQuickThermo. They stand if it is within ThermoPerEdge for each edge, since wide
	// ones grow dear with the size. Beyond RoughThermo any have a warning. BenchmarkThermo.
	BestQuickThermo = 1e-8
	ThermoPerEdge   = 2e-11
	RoughThermo     = 1e-4

	// Where a Pfaffian has tables, the derivatives come from a junction tree if its ln Z
	// would take at most ThermoTreeSeconds.
	ThermoTreeSeconds = 0.2
)

// Frozen reports whether m is too cold for an exact Pfaffian to be cheap.
func Frozen(m *model.Model, o Options) bool {
	for _, terms := range [2][]float64{m.Couplings, m.Fields} {
		for _, x := range terms {
			if x*x > Coldest*Coldest {
				return o.Precision == 0
			}
		}
	}
	return false
}
