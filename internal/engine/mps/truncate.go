package mps

import "math"

// leastNorm is the least sum of squares that is safe from underflow.
const leastNorm = 1e-280

// faintest returns the square of the least relative size that a state keeps. Cold
// models have few large components and a long tail, of which the later rows may need
// any. So the limit falls with the bond, and a larger bond tests it too.
func (z Shape) faintest() float64 {
	if z.Faint {
		return 0
	}
	return math.Pow(10, -2*float64(min(12+z.Bond, 130)))
}

// Push moves the centre's hindmost leg into a new site behind, and truncates the
// bond between them.
//
// It keeps the columns that Gram–Schmidt with pivoting takes first. Turning those
// towards the leading singular vectors doubles the cost, and on glasses and critical
// magnets alike gains less than a larger bond does in that time.
func (s *State) Push() { s.push() }

// push returns the new site.
func (s *State) push() []float64 {
	rows := 2 * s.left
	rank, top := s.factorise(rows, s.right<<(s.legs-1))
	s.centre, s.spare = s.spare, s.centre
	site := s.sites[s.behind.grow(rows*rank):]
	s.gather(site, s.basis, rank, rows, 2, 1, s.left, 2)
	s.behind.outer = append(s.behind.outer, s.left)
	s.left, s.legs = rank, s.legs-1
	s.rescale(math.Sqrt(top))
	return site
}

// factorise writes the centre as basisᵀ·spare, up to the bond dimension, and uses it
// up. It returns the rank, which is at least 1, and the squares of the largest column.
//
// A column that has cancelled to its own rounding error counts as 0. In the cold,
// later rows would amplify such noise until it swamped the state.
func (s *State) factorise(rows, cols int) (rank int, top float64) {
	norms, floors := s.norms[:cols], s.floors[:cols]
	s.Norms(s.centre, s.norms, rows, cols)
	for j, norm := range norms {
		floors[j] = s.noise*norm + leastNorm
	}
	for most := min(rows, cols); rank < most && !s.Stop.Load(); rank++ {
		pivot, norm := 0, 0.0
		for j, x := range norms {
			if x > norm && x > floors[j] {
				pivot, norm = j, x
			}
		}
		if top = max(top, norm); norm == 0 {
			break
		}
		if rank == s.bond || norm < s.faintest*top {
			s.Dropped += norm / top
			break
		}
		q := s.basis[rank*rows:]
		s.unit(q, s.centre[pivot:], rows, cols, norm)
		s.project(s.centre, q, s.spare[rank*cols:], s.norms, rows, cols)
	}
	if rank == 0 { // the state has vanished
		s.zero(s.basis, rows)
		s.zero(s.spare, cols)
	}
	return max(rank, 1), top
}
