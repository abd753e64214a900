package contraction

import (
	"math"
	"slices"

	"github.com/planarz/planarz/model"
)

// rung is two contractions at one bond.
type rung struct {
	bond     int
	double   bool
	logZ     [2]float64 // NaN or −Inf if the truncations left no positive weight
	dropped  float64    // see mps.State
	seconds  float64
	estimate float64 // of the error of value; +Inf if there is none
}

func finite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }

// value is the mean of the contractions that have one, or NaN.
func (r *rung) value() float64 {
	a, b := r.logZ[0], r.logZ[1]
	switch {
	case finite(a) && finite(b):
		return (a + b) / 2
	case finite(a):
		return a
	case finite(b):
		return b
	}
	return math.NaN()
}

// The factors of the estimate. `bench/accuracy estimates` shows how they hold.
const (
	sidesFactor = 5
	rungFactor  = 4
	leastGain   = 0.01
	mostGain    = 4.0
)

// judge estimates the error of r from how its two sides differ, and from how it differs
// from the rung below. The first misses an error that both sides share, as they do in
// a symmetric model. The second is the error of the lower rung, which falls no slower
// than the root of what the truncations drop, except in the cold.
func (r *rung) judge(below []rung) float64 {
	if len(below) == 0 {
		return math.Inf(1)
	}
	last, value := &below[len(below)-1], r.value()
	if !finite(r.logZ[0]+r.logZ[1]) || math.IsNaN(last.value()) || last.bond == r.bond {
		return math.Inf(1)
	}
	var moved float64
	for _, logZ := range last.logZ {
		if finite(logZ) {
			moved = max(moved, math.Abs(logZ-value))
		}
	}
	gain := mostGain
	if r.dropped < last.dropped {
		gain = max(leastGain, min(rungFactor*math.Sqrt(r.dropped/last.dropped), mostGain))
	}
	if r.double {
		gain = max(gain, 10*leastGain)
	}
	return sidesFactor*math.Abs(r.logZ[0]-r.logZ[1]) + gain*moved
}

// A state must hold what the couplings so far make faint and the later ones favour.
// Above coldestPlain that starts to take more than float64.
const coldestPlain = 5.5

// coldestFor returns the coldness up to which the estimate can be trusted.
func coldestFor(double bool) float64 {
	if double {
		return 25
	}
	return 12
}

// coldness returns the coupling that all but a twentieth of the terms stay below.
func coldness(m *model.Model) float64 {
	var strong []float64
	note := func(j float64) {
		if j > coldestPlain {
			strong = append(strong, j)
		}
	}
	for _, j := range m.Couplings {
		note(math.Abs(j))
	}
	for _, f := range m.Factors {
		top := slices.Max(f.Table)
		least := top
		for _, x := range f.Table {
			if x > 0 {
				least = min(least, x)
			}
		}
		note((math.Log(top) - math.Log(least)) / float64(2*max(1, len(f.Vars)-1)))
	}
	few := (len(m.Couplings) + len(m.Factors)) / 20
	if len(strong) <= few {
		return 0
	}
	slices.Sort(strong)
	return strong[len(strong)-1-few]
}
