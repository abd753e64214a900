package graph

// Sets is a partition of 0 to n−1 whose parts can be joined. It holds the parent
// of each element; a root is its own. Join makes the least element of a part its
// root, and a caller that needs another sets the parent of a root itself.
type Sets []int32

// NewSets returns n parts of one element each.
func NewSets(n int) Sets { return Indices(n) }

// Find returns the root of the part of v.
func (s Sets) Find(v int32) int32 {
	for s[v] != v {
		s[v] = s[s[v]]
		v = s[v]
	}
	return v
}

// Join unites the parts of a and b, and reports whether they were two.
func (s Sets) Join(a, b int32) bool {
	a, b = s.Find(a), s.Find(b)
	s[max(a, b)] = min(a, b)
	return a != b
}

// Number replaces each parent, in sets that only Join has changed, by the number
// of its part, in the order of their least elements. It returns how many there are.
func (s Sets) Number() (parts int) {
	for v, parent := range s {
		if s[v] = s[parent]; int(parent) == v {
			s[v] = int32(parts)
			parts++
		}
	}
	return parts
}
