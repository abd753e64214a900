// Package ising rewrites positive tables of one or two binary variables as
// exponentials of spins, with state 0 at s = −1.
//
// It works on logarithms of ratios of entries, so a common scale of 1e±300
// costs the fields and couplings no digits, and a term that a table lacks comes
// out as exactly zero.
package ising

import (
	"math"
	"slices"
)

// Log is ln x, subnormal x included.
func Log(x float64) float64 {
	if x < 0x1p-1022 {
		return math.Log(x*0x1p100) - 100*math.Ln2
	}
	return math.Log(x)
}

// LogRatio is ln(a/b) for positive a and b. Swapping a and b changes the sign and nothing else.
func LogRatio(a, b float64) float64 {
	if a == b {
		return 0
	}
	high, low := max(a, b), min(a, b)
	if r := high / low; r <= math.MaxFloat64 {
		return math.Copysign(math.Log(r), a-b)
	}
	return Log(a) - Log(b)
}

// Unary returns c and h such that t[x] = exp(c + h·s).
func Unary(t []float64) (c, h float64) {
	h = LogRatio(t[1], t[0]) / 2
	return Log(t[0]) + h, h
}

// Pair returns the terms of t[2x+y] = exp(c + hx·sx + hy·sy + j·sx·sy).
func Pair(t []float64) (c, hx, hy, j float64) {
	p := LogRatio(t[1], t[0])
	if t[0] == t[3] && t[1] == t[2] {
		return Log(t[0]) + p/2, 0, 0, -p / 2
	}
	q, r := LogRatio(t[3], t[2]), LogRatio(t[2], t[0])
	j, hy = (q-p)/4, (q+p)/4
	hx = r/2 + j
	return Log(t[0]) + r/2 + hy, hx, hy, j
}

// Positive tells whether no entry of a non-negative table is zero.
func Positive(t []float64) bool { return !slices.Contains(t, 0) }
