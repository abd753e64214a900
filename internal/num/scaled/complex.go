package scaled

import (
	"math"
	"math/big"
	"math/cmplx"
)

// Complex is the number Frac · 2^Exp. Its zero value is 0.
type Complex struct {
	Frac complex128
	Exp  int
}

// ComplexOf returns z · 2^exp, with the larger part of Frac from 1/2 up to 1.
func ComplexOf(z complex128, exp int) Complex {
	size := max(math.Float64bits(real(z))<<1, math.Float64bits(imag(z))<<1)
	if field := size >> 53; field-1 < 2044 { // then 2^−e is a normal number
		scale := math.Float64frombits((2045 - field) << 52)
		return Complex{complex(real(z)*scale, imag(z)*scale), exp + int(field) - 1022}
	}
	_, e := math.Frexp(math.Float64frombits(size >> 1))
	return Complex{complex(math.Ldexp(real(z), -e), math.Ldexp(imag(z), -e)), exp + e}
}

// Polar returns phase · e^logAbs.
func Polar(phase complex128, logAbs float64) Complex {
	if phase == 0 {
		return Complex{}
	}
	exp := math.Round(logAbs / math.Ln2)
	return ComplexOf(phase*complex(math.Exp(math.FMA(-exp, math.Ln2, logAbs)), 0), int(exp))
}

// OfBig rounds x.
func OfBig(x *big.Float) Complex {
	var mantissa big.Float
	exp := x.MantExp(&mantissa)
	frac, _ := mantissa.Float64()
	return Complex{complex(frac, 0), exp}
}

// Mul returns a · b.
func (a Complex) Mul(b Complex) Complex { return ComplexOf(a.Frac*b.Frac, a.Exp+b.Exp) }

// Real returns the real part.
func (a Complex) Real() Real { return Real{real(a.Frac), a.Exp} }

// Finite is false if a part is NaN or infinite.
func (a Complex) Finite() bool { return a.Frac*0 == 0 }

// Phase returns a/|a|, or 0 for 0.
func (a Complex) Phase() complex128 {
	if r := cmplx.Abs(a.Frac); r != 0 {
		return complex(real(a.Frac)/r, imag(a.Frac)/r)
	}
	return 0
}

// Log2 returns log₂ |a|.
func (a Complex) Log2() float64 { return math.Log2(cmplx.Abs(a.Frac)) + float64(a.Exp) }

// LogAbs returns ln |a|, which is −Inf for 0 and exactly 0 for 1.
func (a Complex) LogAbs() float64 { return Real{cmplx.Abs(a.Frac), a.Exp}.LogAbs() }

// RoughLog2 is log₂ x with straight lines between the powers of two.
func RoughLog2(x float64) float64 {
	if x == 0 {
		return math.Inf(-1)
	}
	return float64(math.Float64bits(x))/(1<<52) - 1023
}
