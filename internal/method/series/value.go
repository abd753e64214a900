package series

import (
	"math"

	"github.com/planarz/planarz/internal/num/scaled"
)

// Value is a number of any size, with an estimate of its absolute error.
type Value struct {
	scaled.Real
	Error scaled.Real
}

// FromLog returns sign · exp(logAbs), with the given relative error.
func FromLog(sign int, logAbs, relative float64) Value {
	if sign == 0 {
		return Value{}
	}
	exp := math.Round(logAbs / math.Ln2)
	return inexact(scaled.Real{Frac: float64(sign) * math.Exp(math.FMA(-exp, math.Ln2, logAbs)), Exp: int(exp)}, relative)
}

func inexact(x scaled.Real, relative float64) Value {
	return Value{x, x.Abs().Mul(scaled.Of(relative))}
}

// compared returns value, with an error that follows from a second computation.
func compared(value, shaken scaled.Real) Value {
	return Value{value, value.Add(shaken.Neg()).Abs().Mul(scaled.Of(caution))}
}

func (a Value) times(b Value) Value {
	return Value{a.Mul(b.Real), a.Error.Mul(b.Abs().Add(b.Error)).Add(b.Error.Mul(a.Abs()))}
}

// Sum is a compensated sum of Values. Its zero value is empty.
type Sum struct {
	high, low scaled.Real
	error     scaled.Real
	size      scaled.Real // of the terms, without their signs
}

// Add adds a term.
func (s *Sum) Add(v Value) {
	s.error = s.error.Add(v.Error)
	if v.Frac == 0 {
		return
	}
	large, small := s.high, v.Real
	if small.Over(large) > 1 {
		large, small = small, large
	}
	s.high = large.Add(small)
	s.low = s.low.Add(large.Add(s.high.Neg()).Add(small))
	s.size = s.size.Add(v.Abs())
}

// Total returns the sum.
func (s *Sum) Total() scaled.Real { return s.high.Add(s.low) }

// Error estimates the relative error of the sum if, beyond its own error, each
// term may be off by the given share. It is +Inf for a sum of 0.
func (s *Sum) Error(share float64) float64 {
	return s.error.Add(s.size.Mul(scaled.Of(share))).Over(s.Total())
}
