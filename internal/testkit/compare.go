// Package testkit holds the comparisons of all tests. Each fails on NaN, which
// math.Abs(got-want) > tol lets through.
package testkit

import (
	"math"
	"math/cmplx"
)

// Number is what can be compared.
type Number interface{ float64 | complex128 }

// Gap returns |got − want|. It is 0 for equal infinities and +Inf for a NaN, so
// the largest of several gaps keeps every failure.
func Gap[T Number](got, want T) float64 {
	if got == want {
		return 0
	}
	if gap := abs(got - want); !math.IsNaN(gap) {
		return gap
	}
	return math.Inf(1)
}

// Near reports whether got is within tol of want. No tolerance excuses a NaN or
// a wrong infinity.
func Near[T Number](got, want T, tol float64) bool {
	gap := Gap(got, want)
	return gap <= tol && gap < math.Inf(1)
}

// Close is Near with the tolerance tol·max(1, |want|).
func Close[T Number](got, want T, tol float64) bool {
	return got == want || Near(got, want, tol*max(1, abs(want)))
}

// MaxGap returns the largest Gap of two slices, or +Inf if their lengths differ.
func MaxGap[T Number](got, want []T) (gap float64) {
	if len(got) != len(want) {
		return math.Inf(1)
	}
	for i := range got {
		gap = max(gap, Gap(got[i], want[i]))
	}
	return gap
}

// AllNear is Near for every element of two slices of one length.
func AllNear[T Number](got, want []T, tol float64) bool { return Near(MaxGap(got, want), 0, tol) }

func abs[T Number](x T) float64 {
	if z, ok := any(x).(complex128); ok {
		return cmplx.Abs(z)
	}
	return math.Abs(any(x).(float64))
}
