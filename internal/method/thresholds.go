package method

import (
	"math"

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

	// A glass needs about BitsPerCoupling bits for each unit of its typical coupling. Its
	// Pfaffian then takes DoubleSlowdown times as long as in float64 if double-double will
	// do, and else WideSlowdown times, for each 256 bits. BenchmarkCold.
	BitsPerCoupling = 25
	DoubleSlowdown  = 4
	WideSlowdown    = 40

	// In units of a warm Pfaffian: to plan a junction tree takes TreeSetup on a narrow
	// lattice, and is worth a try on any graph from TreeSearch; to draw a graph on the
	// torus takes TorusSearch. BenchmarkThinTorus, and toroidal's BenchmarkEmbed.
	TreeSetup   = 1
	TreeSearch  = 5
	TorusSearch = 5

	// Up to a mean |h| of WeakField, the bounds from the model without fields are
	// worth a Pfaffian. BenchmarkWeakFields.
	WeakField = 0.02

	// Derivatives from Pfaffians in float64 aim for a relative error estimate of
	// BestQuickThermo. They stand if it is within ThermoPerEdge for each edge, since wide
	// ones grow dear with the size. Beyond RoughThermo any have a warning. BenchmarkThermo.
	BestQuickThermo = 1e-8
	ThermoPerEdge   = 2e-11
	RoughThermo     = 1e-4

	// The search for a good state, where none is exact, works for SearchSeconds.
	SearchSeconds = 3

	// Auto takes the sampler that would be the quicker for UsualSamples samples.
	UsualSamples = 16

	// Where a Pfaffian has tables, the derivatives come from a junction tree if its ln Z
	// would take at most ThermoTreeSeconds.
	ThermoTreeSeconds = 0.2
)

// Frozen reports whether m is too cold for an exact Pfaffian to be cheap.
func Frozen(m *model.Model, o Options) bool {
	for _, terms := range [2][]float64{m.Couplings, m.Fields} {
		for _, x := range terms {
			if x*x > Coldest*Coldest {
				return o.Precision == 0 && !o.Boundaries
			}
		}
	}
	return false
}

// Slowdown estimates, from a sample of the couplings, how many times longer an exact
// Pfaffian of m takes than a warm one. A ferromagnet needs no more bits in the cold.
func Slowdown(m *model.Model) float64 {
	const sample = 128
	seen, squares, negative := 0.0, 0.0, false
	for k := 0; k < len(m.Couplings); k += len(m.Couplings)/sample | 1 {
		j := m.Couplings[k]
		seen, squares, negative = seen+1, squares+j*j, negative || j < 0
	}
	switch bits := BitsPerCoupling * math.Sqrt(squares/seen); {
	case !negative || bits <= 53:
		return 1
	case bits <= 106:
		return DoubleSlowdown
	default:
		return WideSlowdown * bits / 256
	}
}
