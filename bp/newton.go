package bp

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/planarz/planarz/internal/sys/progress"
)

// newton finds a minimum of the Bethe free energy, which sweeps may be unable
// to settle at however much they are damped.
//
// It takes Newton steps in the total and cavity fields together, only around the
// variables whose equations do not hold yet. A pivot that is not positive is
// replaced by one that is, which turns the step away from saddles. There is no
// line search, as on a large model one bad place would hold back all the others.
// Instead each variable has its own bound on the step, and its own shift of the
// diagonal that grows while its steps are too long.
type newton struct {
	*messages
	region    *region
	tolerance float64
	stride    float64 // the bound on the change of any field in a step
	shift     []float64
	buf       []float64
}

const (
	// newtonSteps bounds the steps towards one solution.
	newtonSteps = 300
	// A pivot below leastPivot becomes its size, and at least safePivot.
	leastPivot = 1e-9
	safePivot  = 0.3
	// A shift starts at firstShift and goes up to lastShift.
	firstShift = 0.05
	lastShift  = 100
)

func (s *newton) holds(v int32) bool {
	return math.Abs(s.imbalance(v)) <= s.tolerance && s.residual(v) <= s.tolerance
}

func (s *newton) imbalance(v int32) float64 { return s.received(v) - s.total[v] }

func (s *newton) linearise(term int32, rho, r []float64) {
	vars, first := s.term(term)
	a := s.cavitiesOf(vars, first)
	if f := s.factorOf(first); f != nil {
		s.logs = tilt(s.logs, f.logs, a)
		for i := range vars {
			r[i] = f.bound(respond(s.logs, i, rho[i*len(vars):][:len(vars)]) - a[i])
		}
	} else {
		r[0], rho[1] = edgeSlope(s.couplings[term], a[1])
		r[1], rho[2] = edgeSlope(s.couplings[term], a[0])
		rho[0], rho[3] = 1, 1
	}
	for i := range r {
		r[i] -= s.u[int(first)+i]
	}
}

func clip(x, limit float64) float64 {
	if math.IsNaN(x) {
		return 0
	}
	return max(-limit, min(x, limit))
}

func (s *newton) step(ctx context.Context) error {
	r := s.region
	err := r.solve(ctx, s, s.shift, func(d float64) float64 {
		if d > leastPivot {
			return d
		}
		return max(-d, safePivot)
	})
	if err != nil {
		return err
	}
	err = r.eachTerm(ctx, func(_ int32, vars []int32, first int32, inverse, residual []float64) {
		s.buf = r.cavityChanges(s.buf, vars, inverse, residual)
		longest := s.stride
		for i, v := range vars {
			longest = max(longest, math.Abs(s.buf[i]), math.Abs(r.change(v)))
		}
		for i, v := range vars {
			s.u[int(first)+i] += clip(r.change(v), s.stride) - clip(s.buf[i]*s.stride/longest, s.stride)
		}
	})
	for i, v := range r.vars {
		s.total[v] += clip(r.dy[i], s.stride)
		if math.Abs(r.dy[i]) > s.stride {
			s.shift[v] = min(max(4*s.shift[v], firstShift), lastShift)
		} else {
			s.shift[v] /= 3
		}
	}
	return err
}

// anneal follows a minimum down from a high temperature, lowering that by the
// given ratio at a time. The fields grow in step, as they do in the cold.
func (s *newton) anneal(ctx context.Context, ratio float64) error {
	const (
		warm      = 1    // the strongest interaction at the start
		loose     = 1e-2 // the tolerance on the way
		stepsEach = 40
	)
	whole, tolerance := s.incidence, s.tolerance
	stages := max(0, int(math.Ceil(math.Log(whole.strongest()/warm)/math.Log(ratio))))
	s.rescale(math.Pow(ratio, -float64(stages)))
	var err error
	for k := stages; k > 0; k-- {
		if err == nil {
			warmer := *whole
			warmer.problem = whole.heated(math.Pow(ratio, -float64(k)))
			s.incidence, s.tolerance = &warmer, loose
			_, err = s.region.settle(ctx, s, stepsEach)
			progress.Report(ctx, "bp", 1-float64(k)/float64(stages+1))
		}
		s.rescale(ratio)
	}
	s.incidence, s.tolerance = whole, tolerance
	if err != nil {
		return err
	}
	_, err = s.region.settle(ctx, s, newtonSteps)
	return err
}

func (s *messages) rescale(by float64) {
	floats.Scale(by, s.u)
	floats.Scale(by, s.total)
}

// strength is half the range of the log weights of f, as |J| is for an edge. A
// zero counts as e^−20 of the least other weight.
func (f *factor) strength() float64 {
	top, strength := slices.Max(f.logs), 0.0
	for _, l := range f.logs {
		if !math.IsInf(l, -1) {
			strength = max(strength, (top-l)/2)
		}
	}
	if f.hard {
		return strength + 10
	}
	return strength
}

// strongest returns the strength of the strongest term, and at least 1.
func (p *problem) strongest() float64 {
	strongest := 1.0
	for _, j := range p.couplings {
		strongest = max(strongest, math.Abs(j))
	}
	for i := range p.factors {
		strongest = max(strongest, p.factors[i].strength())
	}
	return strongest
}

// heated returns p with every log weight multiplied by beta, and with no zeros.
func (p *problem) heated(beta float64) *problem {
	scaled := func(x []float64, floor float64) []float64 {
		y := slices.Clone(x)
		for i := range y {
			y[i] = beta * max(y[i], floor)
		}
		return y
	}
	q := *p
	q.fields, q.couplings = scaled(p.fields, math.Inf(-1)), scaled(p.couplings, math.Inf(-1))
	q.factors = slices.Clone(p.factors)
	for i := range q.factors {
		f := &q.factors[i]
		f.logs, f.hard = scaled(f.logs, slices.Max(f.logs)-2*f.strength()), false
	}
	return &q
}
