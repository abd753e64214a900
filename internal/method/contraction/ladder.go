package contraction

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/bits"
	"time"

	"github.com/planarz/planarz/internal/engine"
	"github.com/planarz/planarz/internal/engine/mps"
	"github.com/planarz/planarz/internal/method"
	"github.com/planarz/planarz/internal/sys/mem"
	"github.com/planarz/planarz/internal/sys/par"
	"github.com/planarz/planarz/internal/sys/progress"
)

// ladder contracts one network at one bond after another. Each rung is two
// contractions from opposite sides, and the next rung takes the other two sides.
type ladder struct {
	*network
	p        method.Problem
	o        method.Options
	programs [sides]*program
	double   bool // the next rung is in double-double
	phases   phases
	rungs    []rung
	spent    float64 // counted seconds
}

const (
	firstBond = 4
	lastBond  = 1024

	// The ladder gives up after so many rungs without a gain, once it has spent a while.
	stalledRungs   = 3
	stalledSeconds = 2 * method.ContractionSeconds
)

func newLadder(ctx context.Context, p method.Problem, o method.Options) (*ladder, error) {
	start := time.Now()
	n, err := newNetwork(ctx, p.Model)
	if err != nil {
		return nil, err
	}
	l := &ladder{network: n, p: p, o: o, phases: phasesOf(ctx, p.Model)}
	l.double = o.Precision > 53 || o.Precision == 0 && coldness(p.Model) > coldestPlain
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	if err := l.draw(ctx, o.Embedding); err != nil {
		return nil, err
	}
	engine.Since(&p.Bill.Embed, start)
	defer engine.Since(&p.Bill.Order, time.Now())
	shores, err := l.shores(ctx)
	if err != nil {
		return nil, err
	}
	errs := make([]error, sides)
	err = par.For(ctx, o.Threads, sides, 1, func(side, _ int) {
		l.programs[side], errs[side] = l.schedule(ctx, shores, side)
	})
	if err = cmp.Or(err, cmp.Or(errs...)); errors.Is(err, errTooLong) {
		err = method.TooDear(err)
	}
	return l, err
}

// above returns the next bond of 4, 8, 12, 16, 24, 32, 48, …, which fill the vectors.
func above(bond int) int { return bond&^3 + max(4, 1<<bits.Len(uint(bond))>>2) }

// shape is that of a state for any of the programs. No bond can be fuller than the
// legs on one side of it.
func (l *ladder) shape(bond int) mps.Shape {
	z := mps.Shape{Table: l.largestTable(), Double: l.double, Faint: l.phases.rival}
	for _, p := range l.programs {
		z.Sites, z.Legs = max(z.Sites, p.sites), max(z.Legs, p.legs)
	}
	z.Bond = min(bond, 1<<min(z.Sites/2+1, 30))
	return z
}

// check refuses a bond that does not fit. It counts two states on one thread too, so
// that the result does not depend on the threads.
func (l *ladder) check(bond int) error { return l.fits(bond, 2*l.shape(bond).Bytes()) }

func (l *ladder) fits(bond int, bytes float64) error {
	if bytes <= float64(l.p.Memory) {
		return nil
	}
	return &mem.LimitError{What: fmt.Sprintf("a contraction with the bond %d", bond), Need: int64(min(bytes, 1<<61)), Limit: l.p.Memory}
}

// climb returns the answer of the last rung.
func (l *ladder) climb(ctx context.Context) (*method.Result, error) {
	bond := cmp.Or(l.o.Bond, above(firstBond))
	for l.check(bond) != nil && !l.p.Insist && bond > firstBond {
		bond = min(bond*7/8, lastBond)
	}
	if err := l.check(bond); err != nil {
		return nil, method.TooDear(err)
	}
	var why string
	if bond < l.o.Bond {
		why = fmt.Sprintf("the bond %d does not fit in memory, and was lowered to %d", l.o.Bond, bond)
	}
	timely, cancel := l.timely(ctx)
	defer cancel()
	bonds := l.approach(bond)
	if err := l.step(ctx, bonds[0]); err != nil {
		return nil, err
	}
	for bonds = bonds[1:]; ; bonds = []int{bond} {
		if err := l.steps(timely, bonds); err != nil && ctx.Err() == nil {
			why = fmt.Sprintf("time ran out for the contraction at the bond %d", bond)
			break
		} else if err != nil {
			return nil, err
		}
		if l.o.Bond > 0 || l.finished() {
			break
		}
		l.double = l.double || l.o.Precision == 0 && l.noisy()
		if bond = above(bond); l.p.Seconds > 0 && l.spent+l.price(bond) > l.p.Seconds {
			break
		}
		if err := l.check(bond); err != nil && l.p.Insist {
			return nil, err
		} else if err != nil {
			why = fmt.Sprintf("the bond %d does not fit in memory, so the contraction stopped below it", bond)
			break
		}
	}
	return l.result(why)
}

// timely ends with the time for ln Z. The marginals need up to twice as long again.
func (l *ladder) timely(ctx context.Context) (context.Context, context.CancelFunc) {
	p := l.p
	if p.Marginals && !p.Deadline.IsZero() {
		p.Deadline = time.Now().Add(time.Until(p.Deadline) / 3)
	}
	return p.Timely(ctx)
}

// approach returns the bonds up to the first that may be the answer. The lowest is
// finished whatever the time, so under a deadline it is a quick one. Two rungs are
// added for that, which leaves the others their sides.
func (l *ladder) approach(bond int) []int {
	below := max(1, bond/2, 2*bond/3&^3)
	if !l.p.Deadline.IsZero() && below > above(firstBond) {
		return []int{firstBond, above(firstBond), below, bond}
	}
	return []int{below, bond}
}

// price predicts the counted seconds of the next rung from those of the last.
func (l *ladder) price(bond int) float64 {
	last := l.rungs[len(l.rungs)-1]
	price := last.seconds * math.Pow(float64(bond)/float64(last.bond), 2.5)
	if l.double && !last.double {
		price *= 4
	}
	return price
}

// finished reports whether a higher rung is needless or hopeless.
func (l *ladder) finished() bool {
	k := len(l.rungs) - 1
	last, rounding := l.rungs[k], engine.TermError(l.Model)
	return last.estimate+rounding <= l.p.Accuracy || last.estimate <= rounding || last.bond >= lastBond ||
		last.dropped == 0 && l.rungs[k-1].dropped == 0 && (last.double || l.o.Precision > 0) ||
		k > stalledRungs && l.spent > stalledSeconds && !(last.estimate < l.rungs[k-stalledRungs].estimate/2)
}

// noisy reports whether rounding, and not truncation, seems to hold the last rung back.
func (l *ladder) noisy() bool {
	k := len(l.rungs) - 1
	last := l.rungs[k]
	return last.dropped < 1e-24 || last.dropped < 1e-12 && !(last.estimate < l.rungs[k-1].estimate/2)
}

func (l *ladder) steps(ctx context.Context, bonds []int) error {
	for _, bond := range bonds {
		if err := l.step(ctx, bond); err != nil {
			return err
		}
	}
	return nil
}

// step adds a rung.
func (l *ladder) step(ctx context.Context, bond int) error {
	r := rung{bond: bond, double: l.double}
	var states [2]*mps.State
	err := par.For(ctx, l.o.Threads, 2, 1, func(k, _ int) {
		s, own := mps.New(l.shape(bond), l.o.Kernels()), ctx
		defer context.AfterFunc(ctx, func() { s.Stop.Store(true) })()
		if states[k] = s; k == 1 {
			own = progress.With(ctx, func(string, float64) {})
		}
		r.logZ[k] = l.programs[len(l.rungs)%2+2*k].run(own, l.network, s, fmt.Sprint("bond ", bond))
	})
	if err != nil {
		return err
	}
	for _, s := range states {
		r.dropped, r.seconds = r.dropped+s.Dropped, r.seconds+s.Seconds()
		l.p.Bill.Flops += s.Flops()
	}
	l.spent += r.seconds
	r.estimate = l.phases.doubt(&r, l.rungs)
	l.rungs = append(l.rungs, r)
	return nil
}

// result takes the last rung that has an estimate, or else the last with a value.
func (l *ladder) result(why string) (*method.Result, error) {
	var best *rung
	for k := range l.rungs {
		if r := &l.rungs[k]; !math.IsNaN(r.value()) && (best == nil || finite(r.estimate) || !finite(best.estimate)) {
			best = r
		}
	}
	if best == nil {
		return nil, noEstimate(l.rungs[len(l.rungs)-1].bond)
	}
	r := method.New(label, l.Model, max(best.value(), l.phases.floor))
	if r.Bond, r.Strained = best.bond, l.crosses != nil; best.double {
		r.PrecisionBits = 106
	}
	if why != "" {
		r.Warn("%s", why)
	}
	switch limit := coldestFor(best.double); {
	case coldness(l.Model) > limit:
		r.Warn("with couplings above %g, %d bits are too few for the contraction, so the estimate may be far off", limit, r.PrecisionBits)
	case !finite(best.estimate) && best != &l.rungs[0]:
		r.Warn("the contraction has not settled at the bond %d, so the estimate may be far off", best.bond)
	default:
		r.Judge(best.estimate)
	}
	return r, nil
}
