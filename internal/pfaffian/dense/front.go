// Package dense eliminates dense skew-symmetric matrices by blocked, pivoted
// Parlett–Reid steps.
package dense

import "github.com/planarz/planarz/internal/num/scaled"

// Front is a skew-symmetric matrix of which only the leading variables may be
// eliminated. A[i+j*Stride] is the entry (i, j) for i > j.
//
// A starts on a 64-byte boundary and holds N·Stride values, with Stride from
// StrideFor. The diagonal, the upper triangle and the rows from N on are
// scratch: they may hold anything, NaN too, and may be overwritten.
type Front struct {
	A         []float64
	N, Stride int
	Summed    int // variables [0, Summed) may be eliminated

	// Threshold, from 0 to 1, is the least share of its column's largest entry
	// that a pivot has. Among the summed rows the pivot is always the largest.
	Threshold float64

	// Perm, if not nil, has Summed labels that are exchanged along with the
	// variables. Each eliminated pair then leaves its pivot at (k+1, k).
	Perm []int32

	// L, if not nil, needs Perm and receives the first LRows ≥ Summed rows of the
	// factor, by columns of that length and in the final order. A pair with the
	// columns x and y in its Schur complement has −y/pivot and x/pivot below it,
	// and 1/pivot at (k+1, k). L holds Summed·LRows + 8 values; the rest of them
	// is scratch.
	L     []float64
	LRows int
}

// Outcome describes a partial elimination. With F the front before and S the
// trailing block [Done, N) after it, Pf(F) = Product · Pf(S). The variables
// [Done, Summed) found no pivot; those from Summed on keep their places.
// The columns before Done are scratch.
type Outcome struct {
	Done     int
	Product  scaled.Complex
	MaxPivot float64 // the largest pivot in absolute value
	MinPivot float64 // the smallest, if Done is not 0
}

// StrideFor returns the stride for a front of order n: a multiple of 8. Above
// 64 it is an odd one, so that a row spreads over all the sets of a cache.
func StrideFor(n int) int {
	stride := (n + 7) &^ 7
	if stride > 64 {
		stride |= 8
	}
	return stride
}
