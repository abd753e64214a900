package sweeps

import (
	"math"

	"github.com/planarz/planarz/kernel"
)

// A cell is the unit of work on a lattice: one vector of each colour wide.
const (
	lanes    = 8
	cellCols = 2 * lanes
	cellRows = 8
)

// The planes of one colour of one row. A site holds the odds that it receives
// from each side, w = e^−2J for its edges to the right and down, and e^2h; or
// under the linear rule its messages, c and b.
const (
	fromLeft = iota
	fromRight
	fromUp
	fromDown
	weightRight
	weightDown
	prior
	planes
)

// step is what a kernel needs besides the cell. The assembly knows its layout.
type step struct {
	plane     int     // the distance from one plane to the next, in elements
	threshold float64 // the change above which a message has moved
	keep      float64 // the share of the old message in the new
	take      float64 // 1 − keep
}

// moves tells which of a cell's messages to the left, right, up and down moved.
// Lane k of row r is bit 8·(7−r) + k, whichever the colour.
type moves [4]uint64

// A cellKernel updates the messages sent by the red sites of the cell that
// starts at data[at], then those sent by its black sites. All kernels give the
// same bits.
type cellKernel func(data []float64, at int, s *step, moved *moves)

// kernels has the assembly of this build, for each rule.
var kernels = map[kernel.Kind][2]cellKernel{}

func kernelFor(kind kernel.Kind, r rule) cellKernel {
	if kind == kernel.OpenBLAS {
		kind = kernel.Available()[0]
	}
	if k, ok := kernels[kind]; ok {
		return k[r]
	}
	return r.cellGo
}

type vector = [lanes]float64

func (r rule) cellGo(data []float64, at int, s *step, moved *moves) {
	p, send := s.plane, (*step).sendOdds
	if r == linear {
		send = (*step).sendLinear
	}
	vec := func(i int) *vector { return (*vector)(data[i:]) }
	*moved = moves{}
	for colour := range 2 {
		for row := range cellRows {
			own, other := at+(2*row+colour)*planes*p, at+(2*row+1-colour)*planes*p
			left, up, down := other+(row+colour)&1-1, other-2*planes*p, other+2*planes*p
			l, rt, u, d := vec(own+fromLeft*p), vec(own+fromRight*p), vec(own+fromUp*p), vec(own+fromDown*p)
			e, shift := vec(own+prior*p), 8*(cellRows-1-row)
			moved[0] |= send(s, vec(left+fromRight*p), vec(left+weightRight*p), e, u, d, rt) << shift
			moved[1] |= send(s, vec(left+1+fromLeft*p), vec(own+weightRight*p), e, u, d, l) << shift
			moved[2] |= send(s, vec(up+fromDown*p), vec(up+weightDown*p), e, l, rt, d) << shift
			moved[3] |= send(s, vec(down+fromUp*p), vec(own+weightDown*p), e, l, rt, u) << shift
		}
	}
}

// sendOdds updates messages from the senders' priors e and the messages a, b and
// c from their other sides. It returns the lanes that moved. The conversions
// forbid fused operations, whose rounding would differ.
func (s *step) sendOdds(messages, w, e, a, b, c *vector) (moved uint64) {
	threshold, keep, take := s.threshold, s.keep, s.take
	for k, old := range messages {
		x := float64(e[k] * (a[k] * b[k]) * c[k])
		fresh := (x + w[k]) / (float64(x*w[k]) + 1)
		messages[k] = float64(take*fresh) + float64(keep*old)
		moved |= when(math.Abs(fresh-old) > threshold*old, 1<<k)
	}
	return moved
}

func (s *step) sendLinear(messages, w, e, a, b, c *vector) (moved uint64) {
	threshold, keep, take := s.threshold, s.keep, s.take
	for k, old := range messages {
		fresh := linearMessage(e[k]+(a[k]+b[k])+c[k], w[k])
		messages[k] = float64(take*fresh) + float64(keep*old)
		moved |= when(math.Abs(fresh-old) > threshold, 1<<k)
	}
	return moved
}

// when returns bits if the condition holds, and else 0.
func when(condition bool, bits uint64) uint64 {
	if !condition {
		bits = 0
	}
	return bits
}
