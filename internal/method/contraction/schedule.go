package contraction

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/planarz/planarz/internal/graph"
	"github.com/planarz/planarz/internal/sys/mem"
)

// sides is the number of places along a shore from which a contraction may start.
const sides = 4

// scheduler chooses the order of the nodes, without coordinates.
//
// The frontier is the row of darts from contracted nodes to the others. Passes run
// along it, to and fro. A pass takes each node that an earlier one reached, if the
// darts to it lie side by side; in a planar graph there always is such a node. The
// first pass follows a quarter of the shore, so on a lattice each pass is a row.
type scheduler struct {
	*network
	w writer

	// The frontier, as two stacks that meet where the pass stands.
	passed, coming []int32
	backward       bool // the pass runs towards the start of the frontier

	pass    int32
	reached []int32 // the pass that first came to each node; done once it is contracted
	arrived []int32 // how many drawn darts of the frontier lead to each node
	open    []int32 // how many have yet to come
	merged  []bool  // the links whose dart has taken in others
	in, out []int32

	work, limit int // the darts looked at, and the most steps
}

const (
	done      = -1
	seeded    = 0
	unreached = math.MaxInt32
)

// A program of a planar graph has a few steps for each link, and one of a torus about ten.
const (
	stepsPerLink = 60
	spareSteps   = 200_000
)

var errTooLong = errors.New("the graph is too far from planar for the contraction")

// schedule returns the program that starts from one side of each shore, unless that
// is too long.
func (n *network) schedule(ctx context.Context, shores [][]int32, side int) (*program, error) {
	s := &scheduler{
		network: n, limit: stepsPerLink*len(n.links) + n.nodes() + spareSteps, merged: make([]bool, len(n.links)),
		reached: graph.Fill(mem.Make[int32](n.nodes()), unreached), arrived: mem.Make[int32](n.nodes()), open: mem.Make[int32](n.nodes()),
	}
	for v := range s.open {
		s.open[v] = n.drawn.Start[v+1] - n.drawn.Start[v]
	}
	s.w.program = program{legs: 2, steps: mem.Make[step](n.nodes() + 9*len(n.links)/8)[:0], args: mem.Make[int32](n.nodes() + 2*len(n.links))[:0]}
	for _, shore := range shores {
		lo, hi := side*len(shore)/sides, (side+1)*len(shore)/sides
		for _, dart := range shore[lo:hi] {
			s.reached[n.head(dart)] = seeded
		}
		s.begin(n.head(shore[lo]^1), shore[lo])
		for s.sweep() {
			if err := ctx.Err(); err != nil {
				return nil, err
			}
			if s.tooLong() {
				return nil, errTooLong
			}
		}
	}
	for v, pass := range s.reached {
		if pass != done {
			s.begin(int32(v), -1)
		}
	}
	return new(s.w.program), nil
}

// begin contracts the first node of a component, with the given dart as its last.
func (s *scheduler) begin(v, last int32) {
	if s.backward {
		s.reverse()
	}
	s.moveTo(len(s.passed) + len(s.coming))
	s.pass = 1
	s.contract(v, last)
}

func (s *scheduler) reverse() { s.passed, s.coming, s.backward = s.coming, s.passed, !s.backward }

// moveTo leaves so many darts passed.
func (s *scheduler) moveTo(count int) {
	for len(s.passed) < count {
		last := len(s.coming) - 1
		s.passed, s.coming = append(s.passed, s.coming[last]), s.coming[:last]
	}
	for len(s.passed) > count {
		last := len(s.passed) - 1
		s.coming, s.passed = append(s.coming, s.passed[last]), s.passed[:last]
	}
}

// ahead returns the dart that comes k places from here.
func (s *scheduler) ahead(k int) int32 { return s.coming[len(s.coming)-1-k] }

// sweep finishes a pass and turns round. It reports whether drawn darts are left.
func (s *scheduler) sweep() (left bool) {
	next := int32(unreached)
	for len(s.coming) > 0 && !s.tooLong() {
		first := s.ahead(0)
		if s.isCrossing(first) {
			s.moveTo(len(s.passed) + 1)
			continue
		}
		v := s.head(first)
		run, span := s.run(v)
		if run == s.arrived[v] && s.due(v) <= s.pass {
			s.contract(v, first^1)
			next = s.pass + 1
			continue
		}
		if run == s.arrived[v] {
			next = min(next, max(s.due(v), s.pass+1))
		}
		if span > 1 && span == int(run) && int(v) < s.NumVars && s.reached[v] < s.pass {
			s.merge(v, span)
			span = 1
		}
		s.moveTo(len(s.passed) + span)
	}
	s.work += len(s.passed)
	s.reverse()
	s.pass = next
	return slices.ContainsFunc(s.coming, func(dart int32) bool { return !s.isCrossing(dart) })
}

func (s *scheduler) tooLong() bool { return len(s.w.steps)+s.work/64 > s.limit }

// run counts the next drawn darts that lead to v, and the places that they span.
func (s *scheduler) run(v int32) (darts int32, span int) {
	for k := 0; darts < s.arrived[v] && k < len(s.coming); k++ {
		if dart := s.ahead(k); s.isCrossing(dart) {
			continue
		} else if s.head(dart) != v {
			break
		}
		darts, span = darts+1, k+1
	}
	return darts, span
}

// due returns the first pass that may take v. A node waits one for each leg that it
// would add beyond the first, so a hub lets its neighbours go first. On random
// triangulations that is worth three digits at the bond 16.
func (s *scheduler) due(v int32) int32 {
	open := s.open[v]
	if open <= 1 || s.reached[v] == seeded && open <= 4 {
		return 0
	}
	return s.reached[v] + min(open, 64) - 1
}

// merge turns the next darts, which all lead to spin v, into one. The state then
// need not tell apart what v will not.
func (s *scheduler) merge(v int32, count int) {
	s.seek()
	s.take(count)
	s.w.merge(v, s.in, 1)
	dart := s.coming[:len(s.coming)+1][len(s.coming)]
	s.coming, s.merged[dart>>1] = append(s.coming, dart), true
	s.arrived[v] -= int32(count - 1)
}

// take removes the next darts, and lists their links in s.in.
func (s *scheduler) take(count int) {
	s.in = s.in[:0]
	for k := range count {
		if link := s.ahead(k) >> 1; s.merged[link] {
			s.in = append(s.in, bare)
		} else {
			s.in = append(s.in, link)
		}
	}
	s.coming = s.coming[:len(s.coming)-count]
}

// contract takes node v. Its new legs are the darts that follow after, round it.
func (s *scheduler) contract(v, after int32) {
	s.in, s.out = s.in[:0], s.out[:0]
	count := int(s.arrived[v])
	if s.crosses != nil {
		for _, dart := range s.crossing.At(v) {
			if s.reached[s.head(dart)] == done {
				count++
			} else {
				s.out = append(s.out, dart)
			}
		}
		s.fetch(v, count)
	}
	if count > 0 {
		s.seek()
	} else {
		s.w.leave(s.backward)
	}
	s.take(count)

	darts, stride := s.drawn.At(v), 1
	if s.backward {
		stride = len(darts) - 1
	}
	at := slices.Index(darts, after)
	for range darts {
		if at += stride; at >= len(darts) {
			at -= len(darts)
		}
		if u := s.head(darts[at]); s.reached[u] != done {
			s.out = append(s.out, darts[at])
			s.reached[u] = min(s.reached[u], s.pass)
			s.open[u]--
			s.arrived[u]++
		}
	}
	s.reached[v] = done
	if s.passed = append(s.passed, s.out...); len(s.out) > 0 {
		s.moveTo(len(s.passed) - 1)
	}
	for k := range s.out {
		s.out[k] >>= 1
	}
	if int(v) < s.NumVars {
		s.w.contractSpin(v, s.in, s.out)
	} else {
		s.w.contractFactor(v, s.in, s.out)
	}
}

// seek brings the centre to the next dart.
func (s *scheduler) seek() {
	if s.backward {
		s.w.seek(len(s.coming)-1, true)
	} else {
		s.w.seek(len(s.passed), false)
	}
}

// fetch makes the count darts to v the next ones, by carrying them past others.
func (s *scheduler) fetch(v int32, count int) {
	leads := func(dart int32) bool { return s.head(dart) == v }
	for found := 0; found < count; found++ {
		here, k := len(s.passed), found
		for k < len(s.coming) && !leads(s.ahead(k)) {
			k++
		}
		if s.work += k; k < len(s.coming) {
			s.moveTo(here + k + 1)
			s.reverse()
			s.carry(k - found)
			s.reverse()
			s.moveTo(here)
			continue
		}
		for k = here - 1; !leads(s.passed[k]); {
			k--
		}
		s.moveTo(k)
		s.carry(here - 1 - k)
	}
}

// carry takes the next dart past so many others, and stays before it.
func (s *scheduler) carry(places int) {
	if places > 0 {
		s.seek()
	}
	for range places {
		last := len(s.coming) - 1
		s.coming[last], s.coming[last-1] = s.coming[last-1], s.coming[last]
		s.moveTo(len(s.passed) + 1)
		s.w.carry()
	}
}
