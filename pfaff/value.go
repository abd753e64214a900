package pfaff

import "math"

// Value is the real number Sign · exp(LogAbs).
type Value struct {
	Sign   int     // −1, 0 or 1
	LogAbs float64 // −Inf if Sign is 0
}

// Float64 returns the number itself: ±Inf if it is too large for a float64,
// and 0 if it is too small.
func (v Value) Float64() float64 { return float64(v.Sign) * math.Exp(v.LogAbs) }

// ComplexValue is the complex number Phase · exp(LogAbs).
type ComplexValue struct {
	Phase  complex128 // of modulus 1, or 0
	LogAbs float64    // −Inf if Phase is 0
}

// Complex128 returns the number itself. A part that is too large for a float64
// is ±Inf, and one that is too small is 0.
func (v ComplexValue) Complex128() complex128 {
	part := func(x float64) float64 {
		if x == 0 {
			return 0
		}
		return x * math.Exp(v.LogAbs)
	}
	return complex(part(real(v.Phase)), part(imag(v.Phase)))
}
