package bp

import (
	"context"
	"math"
	"slices"
)

// better reports whether b should replace a: it converged, and a did not or has
// a lower Z_BP by more than rounding.
func better(a, b *Result) bool {
	return b.Converged && (!a.Converged || b.LogZ > a.LogZ+1e-9+1e-13*math.Abs(a.LogZ))
}

// combine returns the better of two results, or a still better fixed point that
// follows one in some places and the other elsewhere. On a large model every
// start is wrong somewhere.
func (s *solver) combine(ctx context.Context, a, b *Result) (*Result, error) {
	if better(a, b) {
		a, b = b, a
	}
	if !b.Converged || s.exhausted() {
		return a, nil
	}
	cell, cells := s.differences(a, b)
	if cells < 2 {
		return a, nil
	}
	gain := make([]float64, cells) // from following b in each cell
	for i := range s.numParts() {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		x, vars := a.part(i)
		y, _ := b.part(i)
		if i < s.n {
			vars = []int32{int32(i)}
		}
		for _, v := range vars {
			if cell[v] >= 0 {
				gain[cell[v]] += (y - x) / float64(len(vars))
			}
		}
	}
	const worthwhile = 1e-6
	if slices.Max(gain) < worthwhile {
		return a, nil
	}
	state := newMessages(s.incidence())
	for v, c := range cell {
		if c >= 0 && gain[c] >= worthwhile {
			state.adopt(b, int32(v))
		} else {
			state.adopt(a, int32(v))
		}
	}
	mixed, err := s.mend(ctx, state, a.Solver)
	if err != nil || !better(a, mixed) {
		return a, err
	}
	return mixed, nil
}

// mend makes the seams of a mixture of two fixed points converge.
func (s *solver) mend(ctx context.Context, state *messages, solver string) (*Result, error) {
	if solver == byNewton {
		return s.newtonFrom(ctx, state)
	}
	return s.swept(s.sweepFields(ctx, state, s.sweepOptions(nil)))
}

// differences finds the connected clusters in which the beliefs of a and b
// differ. It gives each variable the number of the nearest, or −1 if its
// component has none.
func (s *solver) differences(a, b *Result) (cell []int32, cells int) {
	const (
		distinct = 0.05 // a difference of beliefs
		weak     = 0.05 // a coupling that does not hold a cluster together
	)
	differs := newBitset(s.n)
	cell = make([]int32, s.n)
	for v := range s.n {
		if cell[v] = -1; math.Abs(a.Belief(v)-b.Belief(v)) > distinct {
			differs.add(int32(v))
		}
	}
	var queue []int32
	spread := func(head int, anywhere bool) {
		for ; head < len(queue); head++ {
			for _, slot := range s.incidence().slotsOf(queue[head]) {
				if e := int(slot / 2); !anywhere && e < len(s.edges) && math.Abs(s.couplings[e]) < weak {
					continue
				}
				vars, _ := s.incidence().scope(slot)
				for _, w := range vars {
					if cell[w] < 0 && (anywhere || differs.remove(w)) {
						cell[w], queue = cell[queue[head]], append(queue, w)
					}
				}
			}
		}
	}
	for v := differs.take(0); v >= 0; v = differs.take(v) {
		cell[v], queue = int32(cells), append(queue, v)
		cells++
		spread(len(queue)-1, false)
	}
	spread(0, true)
	return cell, cells
}
