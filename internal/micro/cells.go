package micro

import "math"

// A cell is the unit of belief propagation on a lattice, which is stored as a
// chessboard. It is one vector of each colour wide, whatever a Table's Lanes.
const (
	CellLanes = 8
	CellCols  = 2 * CellLanes
	CellRows  = 8
)

// The planes of one colour of one row. A site holds the odds that it receives
// from each side, w = e^−2J for its edges to the right and down, and e^2h; or
// under the linear rule its messages, c and b.
const (
	FromLeft = iota
	FromRight
	FromUp
	FromDown
	WeightRight
	WeightDown
	Prior
	Planes
)

// Step is what a CellKernel needs besides the cell.
type Step struct {
	Plane     int     // the distance from one plane to the next, in elements
	Threshold float64 // the change above which a message has moved
	Keep      float64 // the share of the old message in the new
	Take      float64 // 1 − Keep
}

// Moves tells which of a cell's messages to the left, right, up and down moved.
// Lane k of row r is bit 8·(7−r) + k, whichever the colour.
type Moves [4]uint64

// A CellKernel updates the messages sent by the red sites of the cell that
// starts at data[at], then those sent by its black sites. All kernels of one
// rule give the same bits. They may fetch the cell at data[next] meanwhile.
type CellKernel func(data []float64, at, next int, s *Step, moved *Moves)

// maxLinear bounds a linear message. The assembly has the same constant.
const maxLinear = 1e6

// LinearMessage is what the sum x becomes on an edge of weight c under the linear rule.
func LinearMessage(x, c float64) float64 {
	if x = float64(x * c); math.Abs(x) > maxLinear {
		return math.Copysign(maxLinear, x)
	}
	return x
}

// When returns bits if the condition holds, and else 0, without a branch.
func When(condition bool, bits uint64) uint64 {
	if !condition {
		bits = 0
	}
	return bits
}
