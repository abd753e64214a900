// Package graph holds what every algorithm on graphs needs: adjacency lists and
// the counting sort that builds them, union-find, and spanning forests.
package graph

import "github.com/planarz/planarz/internal/sys/mem"

// PollMask spaces the looks that a loop over vertices or edges takes at its context.
const PollMask = 1<<16 - 1

// Indices returns 0 to n−1.
func Indices(n int) []int32 {
	s := mem.Make[int32](n)
	for i := range s {
		s[i] = int32(i)
	}
	return s
}

// Fill sets every element of s to x, and returns s.
func Fill[T any](s []T, x T) []T {
	for i := range s {
		s[i] = x
	}
	return s
}

// Resize returns a slice of n elements: in the storage of s, with whatever that
// holds, if they fit, and else zeros.
func Resize[T any](s []T, n int) []T {
	if n <= cap(s) {
		return s[:n]
	}
	return mem.Make[T](n + min(n, 256))[:n]
}
