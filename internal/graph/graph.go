// Package graph holds what every algorithm on graphs needs: adjacency lists and
// the counting sort that builds them, union-find, spanning forests and faces.
package graph

import (
	"context"

	"github.com/planarz/planarz/internal/sys/mem"
)

// PollMask spaces the looks that a loop over vertices or edges takes at its context.
const PollMask = 1<<16 - 1

// Ended takes such a look in step k of a loop, and reports whether ctx has ended.
func Ended[I int | int32](ctx context.Context, k I) bool {
	return k&PollMask == PollMask && ctx.Err() != nil
}

// Indices returns 0 to n−1.
func Indices(n int) []int32 {
	s := mem.Make[int32](n)
	for i := range s {
		s[i] = int32(i)
	}
	return s
}

// Odd returns the parity of a permutation, which is what renumbering a matrix's
// variables does to its Pfaffian. It leaves the identity in order.
func Odd(order []int32) (odd bool) {
	if len(order) > 1<<12 {
		return oddByInverse(order)
	}
	for i := range order {
		for j := order[i]; int(j) != i; j = order[i] {
			order[i], order[j] = order[j], j
			odd = !odd
		}
	}
	return odd
}

// oddByInverse is Odd for a long permutation. To follow a cycle is to wait for one
// cache miss after another; with the inverse at hand every load is in sequence.
func oddByInverse(order []int32) (odd bool) {
	place := mem.Make[int32](len(order))
	for i, v := range order {
		place[v] = int32(i)
	}
	for i, v := range order {
		at := place[i]
		order[at], place[v], order[i] = v, at, int32(i)
		odd = odd != (int(v) != i)
	}
	return odd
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
