package toroidal

import "slices"

// cornersIn counts the corners of a vertex in a face.
func (s *search) cornersIn(v, face int32) (n int) {
	for c := range s.corners(v) {
		if s.steps++; s.face[c] == face {
			n++
		}
	}
	return n
}

// ways picks two feet of a bridge, with as few corners as it can, and returns the
// pairs of corners between which a path that joins them may lie.
func (s *search) ways(feet []int32) (ends [2]int32, ways [][2]int32) {
	open := s.open[:0]
	for c := range s.corners(s.tail(feet[0])) {
		open = append(open, s.face[c])
	}
	slices.Sort(open)
	open = slices.Compact(open)
	for _, foot := range feet[1:] {
		open = slices.DeleteFunc(open, func(face int32) bool { return s.cornersIn(s.tail(foot), face) == 0 })
	}
	if s.open = open; len(open) == 0 {
		return ends, nil
	}
	ends = s.ends(feet, open[0])
	for a := range s.corners(s.tail(ends[0])) {
		if _, ok := slices.BinarySearch(open, s.face[a]); ok {
			for b := range s.corners(s.tail(ends[1])) {
				if s.face[a] == s.face[b] {
					ways = append(ways, [2]int32{a, b})
				}
			}
		}
	}
	return ends, ways
}

// ends picks two feet on different vertices, with few corners in a face. Random ones halve
// the bridge. But where the face meets itself nearly all feet have two corners, and to join
// the few others at random would pare the bridge down layer by layer. So it then takes two
// that lie far apart, whose path parts the face from itself.
func (s *search) ends(feet []int32, face int32) (ends [2]int32) {
	const sample = 6
	var corners [2]int
	ends[0], corners[0] = s.plainest(feet, s.shuffled(feet, sample), face, none)
	ends[1], corners[1] = s.plainest(feet, s.shuffled(feet, sample), face, s.tail(ends[0]))
	if corners != [2]int{1, 1} && len(feet) > sample {
		ends[0], _ = s.plainest(feet, len(feet), face, none)
		byDistance := s.walk(ends[0], none)
		slices.Reverse(byDistance)
		ends[1], _ = s.plainest(byDistance, len(feet)/2, face, s.tail(ends[0]))
	}
	return ends
}

// shuffled brings up to n random feet to the front, and returns their number.
func (s *search) shuffled(feet []int32, n int) int {
	n = min(n, len(feet))
	for i := range n {
		j := i + s.random.IntN(len(feet)-i)
		feet[i], feet[j] = feet[j], feet[i]
	}
	return n
}

// plainest returns the foot with the fewest corners in a face, of the first n if one of
// those is not on the vertex taken.
func (s *search) plainest(feet []int32, n int, face, taken int32) (best int32, least int) {
	best, least = none, len(s.to)
	for i := 0; least > 1 && (i < n || best == none); i++ {
		if v := s.tail(feet[i]); v != taken {
			if corners := s.cornersIn(v, face); corners < least {
				best, least = feet[i], corners
			}
		}
	}
	return best, least
}
