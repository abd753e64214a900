package sweep

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/planarz/planarz"
)

// key names a sample.
type key struct {
	Point
	seed uint64
}

// outcome is what the summary needs of a sample.
type outcome struct {
	logZ       float64 // NaN for a failure
	estimate   float64 // of the error; +Inf for none
	method     string
	generation int
	thermo     *Thermo
	walls      []float64

	exact, converged, missed bool
	disputed                 bool // another copy had a value that the estimates do not explain
}

// unknownMethod stands for what auto took in a line that does not say.
const unknownMethod = "unknown"

func outcomeOf(x *Sample) outcome {
	o := outcome{
		logZ: math.NaN(), estimate: math.Inf(1), method: cmp.Or(x.MethodTaken, x.Method, unknownMethod), generation: x.generation(),
		exact: x.Exact, converged: x.Converged, missed: x.MissedAccuracy, thermo: x.Thermo, walls: x.Boundaries.walls(),
	}
	if o.method == string(planarz.Auto) {
		o.method = unknownMethod
	}
	if x.LogZ != nil {
		o.logZ = *x.LogZ
	}
	if x.ErrorEstimate != nil {
		o.estimate = *x.ErrorEstimate
	}
	return o
}

func (o outcome) failed() bool { return math.IsNaN(o.logZ) }

// agrees allows for the error estimates, and for the rounding in which the
// kernels of two machines differ.
func (o outcome) agrees(p outcome) bool {
	if o.failed() || p.failed() {
		return o.failed() == p.failed()
	}
	slack := 1e-8 * (1 + math.Abs(o.logZ))
	for _, estimate := range []float64{o.estimate, p.estimate} {
		if !math.IsInf(estimate, 1) {
			slack += estimate
		}
	}
	return math.Abs(o.logZ-p.logZ) <= slack
}

// better picks one of two copies of a sample, whatever their order.
func better(o, p outcome) outcome {
	order := cmp.Or(cmp.Compare(o.estimate, p.estimate), cmp.Compare(p.generation, o.generation),
		cmp.Compare(o.logZ, p.logZ), cmp.Compare(o.method, p.method), compareThermo(o.thermo, p.thermo), slices.Compare(p.walls, o.walls))
	if o.failed() != p.failed() {
		order = cmp.Compare(p.logZ, o.logZ) // NaN is the least
	}
	if order <= 0 {
		return o
	}
	return p
}

// Set collects distinct samples with the same settings. Its zero value is empty.
type Set struct {
	settings    Settings
	samples     map[key]outcome
	total       int
	begunBy     int   // the generation of auto in the first line
	generations []int // those in all the lines, in increasing order
}

// Len returns the number of samples.
func (s *Set) Len() int { return len(s.samples) }

// add counts a sample once.
func (s *Set) add(x *Sample) error {
	k, o := key{x.Point, x.Seed}, outcomeOf(x)
	if s.samples == nil {
		s.settings, s.samples, s.begunBy = x.Settings, map[key]outcome{}, o.generation
	}
	if x.Settings != s.settings {
		return fmt.Errorf("different settings: the sample has %q, those before it %q", x.Settings, s.settings)
	}
	s.total = max(s.total, x.Total)
	if at, seen := slices.BinarySearch(s.generations, o.generation); !seen && o.generation != 0 {
		s.generations = slices.Insert(s.generations, at, o.generation)
	}
	if old, ok := s.samples[k]; ok {
		agree := o.agrees(old)
		if !agree && !s.mayDiffer(o, old) {
			return fmt.Errorf("sample %v,seed=%d has log_z %v here and %v before", x.Point, x.Seed, o.logZ, old.logZ)
		}
		o = better(old, o)
		o.disputed = old.disputed || !agree
	}
	s.samples[k] = o
	return nil
}

// mayDiffer reports whether two copies can have come by different computations.
// If not, a disagreement means that a file is damaged.
func (s *Set) mayDiffer(o, p outcome) bool {
	switch {
	case o.generation != p.generation:
		return true
	case o.exact && p.exact:
		return false
	}
	return strings.Contains(s.settings.Flags, "--time-limit") || o.generation > classicAuto && o.method != p.method
}
