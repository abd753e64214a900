//go:build unix

package main

// #include "bridge.h"
import "C"

import (
	"math"
	"math/cmplx"

	"github.com/planarz/planarz/internal/num/scaled"
	"github.com/planarz/planarz/internal/pfaffian/dense"
	"github.com/planarz/planarz/pfaff"
)

// pair adds zero to each part, which clears the sign of a zero.
func pair(re, im float64) [2]C.double { return [2]C.double{C.double(re + 0), C.double(im + 0)} }

// fromScaled loses no digit of z in the value.
func fromScaled(z dense.Complex) C.planarz_complex {
	re, im, r := real(z.Frac), imag(z.Frac), cmplx.Abs(z.Frac)
	out := C.planarz_complex{
		log_abs: C.double(scaled.Real{Frac: r, Exp: z.Exp}.LogAbs()),
		value:   pair(math.Ldexp(re, z.Exp), math.Ldexp(im, z.Exp)),
	}
	if r > 0 {
		out.phase = pair(re/r, im/r)
	}
	return out
}

func fromValue(v pfaff.ComplexValue) C.planarz_complex {
	z := v.Complex128()
	return C.planarz_complex{phase: pair(real(v.Phase), imag(v.Phase)), log_abs: C.double(v.LogAbs), value: pair(real(z), imag(z))}
}

func asComplex(v pfaff.Value) pfaff.ComplexValue {
	return pfaff.ComplexValue{Phase: complex(float64(v.Sign), 0), LogAbs: v.LogAbs}
}

func realPart(z C.planarz_complex) C.planarz_real {
	return C.planarz_real{sign: z.phase[0], log_abs: z.log_abs, value: z.value[0]}
}
