package toroidal

import "slices"

// walk goes breadth first from a foot through the vertices that are not drawn, until it
// comes to goal. It returns the feet that it has met, which are good until the next walk.
func (s *search) walk(foot, goal int32) (feet []int32) {
	start := s.to[foot]
	if s.placed(start) {
		return append(s.found[:0], foot, s.mate[foot])
	}
	s.walks++
	s.seen[start], s.from[start] = s.walks, foot
	stack, feet := append(s.stack[:0], start), s.found[:0]
	for k := 0; k < len(stack) && stack[k] != goal; k++ {
		for d, end := s.start[stack[k]], s.start[stack[k]+1]; d < end; d++ {
			if v := s.to[d]; s.seen[v] == s.walks {
				continue
			} else if s.placed(v) {
				feet = append(feet, s.mate[d])
			} else {
				s.seen[v], s.from[v], stack = s.walks, d, append(stack, v)
			}
		}
	}
	s.proceed(4 * len(stack))
	s.stack, s.found = stack, feet
	return feet
}

// pathBetween returns a shortest path through a bridge, in by one foot and out by another.
func (s *search) pathBetween(ends [2]int32) []int32 {
	path := append(s.path[:0], s.mate[ends[1]])
	s.walk(ends[0], s.to[ends[1]])
	for last := path[0]; last != ends[0]; path = append(path, last) {
		last = s.from[s.tail(last)]
	}
	slices.Reverse(path)
	s.path = path
	return path
}

// findBridges queues the bridges that are left of one with the given feet, once the
// heads of some darts are drawn. One that stands on a single vertex fits anywhere, and
// is left for the end.
func (s *search) findBridges(feet, darts []int32) {
	first := int32(len(s.bridges))
	add := func(foot int32) {
		if s.drawn(foot) || s.bridgeOf[foot] >= first {
			return
		}
		id, feet, b := int32(len(s.bridges)), s.walk(foot, none), bridge{}
		for _, d := range feet {
			s.bridgeOf[d], b.queued = id, b.queued || s.tail(d) != s.tail(foot)
		}
		if b.queued {
			b.feet, s.queue = slices.Clone(feet), append(s.queue, id)
		}
		s.bridges = append(s.bridges, b)
	}
	for _, foot := range feet {
		add(foot)
	}
	for _, dart := range darts {
		for d := s.start[s.to[dart]]; d < s.start[s.to[dart]+1]; d++ {
			add(d)
		}
	}
}
