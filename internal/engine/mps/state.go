// Package mps holds a function of a row of binary legs as a matrix product state,
// and changes it in one place at a time.
//
// That place is the centre: a tensor with a bond on either side and some legs of
// its own. The other legs are sites on two stacks, behind and ahead. Every site is
// an isometry that points away from the centre, so what a truncation there drops
// is what the whole state loses.
package mps

import (
	"math"

	"github.com/planarz/planarz/internal/micro"
)

// Shape is what a State must have room for.
type Shape struct {
	Bond   int
	Sites  int  // the most legs at one time
	Legs   int  // the most in the centre, at least 2
	Table  int  // the entries of the largest gate's table
	Double bool // compute in double-double
	Faint  bool // fill the bond with components however faint
}

// centreSize, siteSize and gateSize count numbers, in a float64 so as not to overflow.
func (z Shape) centreSize() float64 { return math.Ldexp(z.siteSize(), z.Legs-1) }
func (z Shape) siteSize() float64   { return 2 * float64(z.Bond) * float64(z.Bond) }
func (z Shape) gateSize() float64   { return float64(max(16, z.Table)) }

// stateSize is what newState takes.
func (z Shape) stateSize() float64 {
	return 4*z.centreSize() + (float64(z.Sites)+1)*z.siteSize() + 2*z.gateSize() + 8*padding
}

func (z Shape) bytes(numbers float64) float64 {
	if z.Double {
		return 16 * numbers
	}
	return 8 * numbers
}

// Bytes returns the memory of a State.
func (z Shape) Bytes() float64 { return z.bytes(z.stateSize()) }

// State is a matrix product state. It allocates only when it is made, and serves
// one goroutine.
type State struct {
	*arena
	bond     int
	faintest float64

	// The centre is indexed by the bond behind, its legs, and the bond ahead. The leg
	// that is furthest behind is the highest bit.
	centre            []float64
	left, legs, right int
	exponent          int // of a power of two that has been taken out

	sites         []float64
	behind, ahead *stack

	spare, basis, norms, floors, gate, mirror []float64

	// Dropped sums the squares of the largest column that each truncation has dropped,
	// relative to the largest that it kept. It is 0 if they dropped only rounding noise.
	Dropped float64
}

// stack grows from one end of a slice, up or down.
type stack struct {
	top   int
	down  bool
	outer []int // of each site, the bond that points away from the centre
}

// grow and shrink return where the item of the given size begins.
func (s *stack) grow(size int) int {
	if s.down {
		s.top -= size
		return s.top
	}
	s.top += size
	return s.top - size
}

func (s *stack) shrink(size int) int { return s.grow(-size) - size }

func newStacks(size, items int) (up, down *stack) {
	return &stack{outer: make([]int, 0, items)}, &stack{top: size, down: true, outer: make([]int, 0, items)}
}

// New returns the state 1, without legs.
func New(z Shape, kernels *micro.Table) *State {
	return newArena(z, z.stateSize(), kernels).newState(z)
}

func (a *arena) newState(z Shape) *State {
	s := &State{arena: a, bond: z.Bond, faintest: z.faintest(), left: 1, right: 1}
	centre, site := z.centreSize(), z.siteSize()
	s.centre, s.spare, s.norms, s.floors, s.basis = a.take(centre), a.take(centre), a.take(centre), a.take(centre), a.take(site)
	s.gate, s.mirror, s.sites = a.take(z.gateSize()), a.take(z.gateSize()), a.take(float64(z.Sites)*site)
	s.behind, s.ahead = newStacks(z.Sites*int(site), z.Sites)
	s.centre[0] = 1
	return s
}

// Pull takes the next site ahead into the centre.
func (s *State) Pull() { s.pull() }

// pull returns the site, which is indexed by its inner bond, its leg and its outer bond.
func (s *State) pull() []float64 {
	last := len(s.ahead.outer) - 1
	outer := s.ahead.outer[last]
	site := s.sites[s.ahead.shrink(2*s.right*outer):]
	s.mul(s.spare, s.centre, site, s.left<<s.legs, 2*outer, s.right)
	s.centre, s.spare, s.ahead.outer = s.spare, s.centre, s.ahead.outer[:last]
	s.legs, s.right = s.legs+1, outer
	return site
}

// Turn exchanges behind and ahead. The centre has at most one leg.
func (s *State) Turn() {
	values := 1 << s.legs
	s.gather(s.spare, s.centre, s.right, 1, values, s.right, s.left, values*s.right)
	s.centre, s.spare = s.spare, s.centre
	s.left, s.right, s.behind, s.ahead = s.right, s.left, s.ahead, s.behind
}

// Log returns the logarithm of a state without legs. It is −Inf if the state has
// vanished, and NaN if the truncations have made it negative.
func (s *State) Log() float64 { return math.Log(s.centre[0]) + float64(s.exponent)*math.Ln2 }

// rescale keeps the centre, whose size is about the given one, far from underflow.
func (s *State) rescale(size float64) {
	s.exponent += s.normalise(s.centre, s.left*s.right<<s.legs, size)
}
