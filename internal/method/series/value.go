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
	return Value{x, abs(x).Mul(scaled.Of(relative))}
}

// compared returns value, with an error that follows from a second computation.
func compared(value, shaken scaled.Real) Value {
	return Value{value, abs(add(value, shaken.Neg())).Mul(scaled.Of(caution))}
}

func (a Value) times(b Value) Value {
	return Value{a.Mul(b.Real), add(a.Error.Mul(add(abs(b.Real), b.Error)), b.Error.Mul(abs(a.Real)))}
}

func abs(a scaled.Real) scaled.Real { return scaled.Real{Frac: math.Abs(a.Frac), Exp: a.Exp} }

func add(a, b scaled.Real) scaled.Real {
	if a.Frac == 0 || b.Frac != 0 && b.Exp > a.Exp {
		a, b = b, a
	}
	frac, exp := math.Frexp(a.Frac + math.Ldexp(b.Frac, b.Exp-a.Exp))
	return scaled.Real{Frac: frac, Exp: a.Exp + exp}
}

// ratio returns |a / b|, which is +Inf if b is 0.
func ratio(a, b scaled.Real) float64 {
	if b.Frac == 0 {
		return math.Inf(1)
	}
	return math.Ldexp(math.Abs(a.Frac/b.Frac), a.Exp-b.Exp)
}

// Sum is a compensated sum of Values. Its zero value is empty.
type Sum struct {
	high, low scaled.Real
	error     scaled.Real
	size      scaled.Real // of the terms, without their signs
}

// Add adds a term.
func (s *Sum) Add(v Value) {
	s.error = add(s.error, v.Error)
	if v.Frac == 0 {
		return
	}
	large, small := s.high, v.Real
	if ratio(small, large) > 1 {
		large, small = small, large
	}
	s.high = add(large, small)
	s.low = add(s.low, add(add(large, s.high.Neg()), small))
	s.size = add(s.size, abs(v.Real))
}

// Total returns the sum.
func (s *Sum) Total() scaled.Real { return add(s.high, s.low) }

// Error estimates the relative error of the sum if, beyond its own error, each
// term may be off by the given share. It is +Inf for a sum of 0.
func (s *Sum) Error(share float64) float64 {
	return ratio(add(s.error, s.size.Mul(scaled.Of(share))), s.Total())
}
