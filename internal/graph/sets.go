// Package graph holds what every algorithm on graphs needs: adjacency lists,
// union-find and spanning forests.
package graph

import "github.com/planarz/planarz/internal/sys/mem"

// Sets is a partition of 0 to n−1 whose parts can be joined. It holds the parent
// of each element, which is never above the element itself.
type Sets []int32

// NewSets returns n parts of one element each.
func NewSets(n int) Sets { return Indices(n) }

// Find returns the least element of the part of v.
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

// Indices returns 0 to n−1.
func Indices(n int) []int32 {
	s := mem.Make[int32](n)
	for i := range s {
		s[i] = int32(i)
	}
	return s
}
