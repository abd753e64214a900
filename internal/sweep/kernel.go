package sweep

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
// from each side, w = e^−2J for its edges to the right and down, and e^2h.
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
	threshold float64 // the relative change above which a message has moved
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

// kernels has the assembly of this build.
var kernels = map[kernel.Kind]cellKernel{}

func kernelFor(kind kernel.Kind) cellKernel {
	if kind == kernel.OpenBLAS {
		kind = kernel.Available()[0]
	}
	if k, ok := kernels[kind]; ok {
		return k
	}
	return cellGo
}

func cellGo(data []float64, at int, s *step, moved *moves) {
	p := s.plane
	vector := func(i int) *[lanes]float64 { return (*[lanes]float64)(data[i:]) }
	*moved = moves{}
	for colour := range 2 {
		for r := range cellRows {
			own, other := at+(2*r+colour)*planes*p, at+(2*r+1-colour)*planes*p
			left, up, down := other+(r+colour)&1-1, other-2*planes*p, other+2*planes*p
			l, rt, u, d := vector(own+fromLeft*p), vector(own+fromRight*p), vector(own+fromUp*p), vector(own+fromDown*p)
			e := vector(own + prior*p)
			var x [4][lanes]float64
			for k := range lanes {
				across, along := e[k]*(l[k]*rt[k]), e[k]*(u[k]*d[k])
				x[0][k], x[1][k], x[2][k], x[3][k] = along*rt[k], along*l[k], across*d[k], across*u[k]
			}
			shift := 8 * (cellRows - 1 - r)
			moved[0] |= s.send(vector(left+fromRight*p), &x[0], vector(left+weightRight*p)) << shift
			moved[1] |= s.send(vector(left+1+fromLeft*p), &x[1], vector(own+weightRight*p)) << shift
			moved[2] |= s.send(vector(up+fromDown*p), &x[2], vector(up+weightDown*p)) << shift
			moved[3] |= s.send(vector(down+fromUp*p), &x[3], vector(own+weightDown*p)) << shift
		}
	}
}

// send updates messages from the cavity odds x, and returns the lanes that moved.
// The conversions forbid fused operations, whose rounding would differ.
func (s *step) send(messages, x, w *[lanes]float64) (moved uint64) {
	threshold, keep, take := s.threshold, s.keep, s.take
	for k, old := range messages {
		fresh := Message(x[k], w[k])
		messages[k] = float64(take*fresh) + float64(keep*old)
		var bit uint64
		if math.Abs(fresh-old) > threshold*old {
			bit = 1
		}
		moved |= bit << k
	}
	return moved
}
