// Package scaled keeps long products as a mantissa and an exponent, so that
// they neither overflow nor vanish.
package scaled

import "math"

// Real is the number Frac · 2^Exp. Its zero value is 0.
type Real struct {
	Frac float64
	Exp  int
}

// One is the empty product.
func One() Real { return Real{Frac: 1} }

// Of returns the finite number x.
func Of(x float64) Real {
	frac, exp := math.Frexp(x)
	return Real{frac, exp}
}

// Mul returns a · b.
func (a Real) Mul(b Real) Real {
	frac, exp := math.Frexp(a.Frac * b.Frac)
	return Real{frac, a.Exp + b.Exp + exp}
}

// Add returns a + b.
func (a Real) Add(b Real) Real {
	if a.Frac == 0 || b.Frac != 0 && b.Exp > a.Exp {
		a, b = b, a
	}
	frac, exp := math.Frexp(a.Frac + math.Ldexp(b.Frac, b.Exp-a.Exp))
	return Real{frac, a.Exp + exp}
}

// Over returns |a / b|, which is +Inf if b is 0.
func (a Real) Over(b Real) float64 {
	if b.Frac == 0 {
		return math.Inf(1)
	}
	return math.Ldexp(math.Abs(a.Frac/b.Frac), a.Exp-b.Exp)
}

// Abs returns |a|.
func (a Real) Abs() Real { return Real{math.Abs(a.Frac), a.Exp} }

// Neg returns −a.
func (a Real) Neg() Real { return Real{-a.Frac, a.Exp} }

// Sign returns −1, 0 or 1.
func (a Real) Sign() int {
	switch {
	case a.Frac > 0:
		return 1
	case a.Frac < 0:
		return -1
	}
	return 0
}

// LogAbs returns ln |a|, which is −Inf for 0.
func (a Real) LogAbs() float64 {
	frac, exp := math.Frexp(math.Abs(a.Frac))
	return math.Log(2*frac) + float64(a.Exp+exp-1)*math.Ln2
}
