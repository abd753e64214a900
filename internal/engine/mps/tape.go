package mps

import "github.com/planarz/planarz/internal/micro"

// Tape is a State that can go back over its steps, and then tells for each gate
// how the final value depends on it.
//
// On the way back a second state contracts all that came later. It faces the other
// way, and is truncated on its own. Each stack of sites gets a stack of overlaps
// between the two states, so that a gate's surroundings cost two small products.
type Tape struct {
	*State
	back *State

	record []float64 // the sites that were pulled, and the centres that met a gate
	length int
	bonds  []int32 // the centre's bond before each Pull and Push

	overlaps                    []float64 // indexed by the first state's bond, then the second's
	overlapBehind, overlapAhead *stack
	x, y                        []float64
	surroundings                []float64
}

// Steps counts what a Tape must hold.
type Steps struct {
	Pulls   int
	Entries float64 // the sum of 2^In over the gates
}

func (z Shape) recordSize(n Steps) float64 { return (float64(n.Pulls) + n.Entries/2) * z.siteSize() }
func (z Shape) overlapsSize() int          { return z.Sites*z.Bond*z.Bond + 2 }

func (z Shape) tapeSize(n Steps) float64 {
	return 2*z.stateSize() + z.recordSize(n) + (float64(z.Sites)/2+1)*z.siteSize() + 2*z.centreSize() + 4*padding
}

// TapeBytes returns the memory of a Tape.
func (z Shape) TapeBytes(n Steps) float64 { return z.bytes(z.tapeSize(n)) + 8*float64(n.Pulls) }

// NewTape returns the state 1, without legs.
func NewTape(z Shape, n Steps, kernels *micro.Table) *Tape {
	a := newArena(z, z.tapeSize(n), kernels)
	t := &Tape{State: a.newState(z), back: a.newState(z), bonds: make([]int32, 0, 2*n.Pulls), surroundings: make([]float64, int(z.gateSize()))}
	t.x, t.y, t.overlaps, t.record = a.take(z.centreSize()), a.take(z.centreSize()), a.take(float64(z.overlapsSize())), a.take(z.recordSize(n))
	t.overlapBehind, t.overlapAhead = newStacks(z.overlapsSize(), 0)
	t.overlaps[t.overlapBehind.grow(1)], t.overlaps[t.overlapAhead.grow(1)] = 1, 1
	return t
}

func (t *Tape) keep(x []float64, n int) {
	t.copy(t.record[t.length:], x, n)
	t.length += n
}

func (t *Tape) recall(n int) []float64 {
	t.length -= n
	return t.record[t.length:]
}

func (t *Tape) recallBond() int {
	last := len(t.bonds) - 1
	bond := t.bonds[last]
	t.bonds = t.bonds[:last]
	return int(bond)
}

// Pull is State.Pull.
func (t *Tape) Pull() {
	inner := t.right
	site := t.pull()
	t.keep(site, 2*inner*t.right)
	t.bonds = append(t.bonds, int32(inner))
}

// Push is State.Push.
func (t *Tape) Push() {
	t.bonds = append(t.bonds, int32(t.left))
	t.push()
}

// Apply is State.Apply.
func (t *Tape) Apply(g *Gate) {
	t.keep(t.centre, t.left*t.right<<g.In)
	t.State.Apply(g)
}

// overlap returns the top of a stack of overlaps.
func (t *Tape) overlap(s *stack, size int) []float64 {
	at := s.shrink(size)
	s.grow(size)
	return t.overlaps[at:]
}

// UndoPull goes back over a Pull.
func (t *Tape) UndoPull() {
	inner, outer, backOuter := t.recallBond(), t.right, t.back.left
	site, backSite := t.recall(2*inner*outer), t.back.push()
	backInner := t.back.left
	t.mul(t.x, site, t.overlap(t.overlapAhead, outer*backOuter), 2*inner, backOuter, outer)
	t.transpose(t.y, backSite, backInner, 2*backOuter)
	t.mul(t.spare, t.x, t.y, inner, backInner, 2*backOuter)
	size := inner * backInner
	t.normalise(t.spare, size, largest(t.spare[:size]))
	t.copy(t.overlaps[t.overlapAhead.grow(size):], t.spare, size)
	t.right = inner
}

// UndoPush goes back over a Push.
func (t *Tape) UndoPush() {
	t.overlapBehind.shrink(t.left * t.back.right)
	t.back.pull()
	t.left = t.recallBond()
}

// UndoTurn goes back over a Turn.
func (t *Tape) UndoTurn() {
	t.back.Turn()
	t.left, t.right, t.overlapBehind, t.overlapAhead = t.right, t.left, t.overlapAhead, t.overlapBehind
}

// UndoApply goes back over a gate, and returns its surroundings: up to a factor, the
// derivative of the final value in each entry of its table. They last until the
// next call.
func (t *Tape) UndoApply(g *Gate) []float64 {
	ins, outs, left, right := 1<<g.In, 1<<g.Out, t.back.right, t.back.left
	centre := t.recall(t.left * t.right * ins)
	t.multiply(t.x, t.overlap(t.overlapBehind, t.left*left), centre,
		micro.Product{Rows: left, Cols: ins * t.right, Depth: t.left, ARow: 1, ACol: left, Batch: 1})
	t.mul(t.y, t.x, t.overlap(t.overlapAhead, t.right*right), left*ins, right, t.right)
	t.gather(t.x, t.y, left, ins*right, right, 1, ins, right)
	t.gather(t.y, t.back.centre, outs, left, left, 1, right, outs*left)
	t.mul(t.gate, t.y, t.x, outs, ins, left*right)
	for o := range outs {
		copy(t.surroundings[o*ins:][:ins], t.gate[reversed(o, g.Out)*ins:])
	}
	t.back.applyBackward(g)
	return t.surroundings[:outs*ins]
}

// BackLog is Log for the way back, once that is complete.
func (t *Tape) BackLog() float64 { return t.back.Log() }
