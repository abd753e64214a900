//go:build unix

package main

// #include "bridge.h"
import "C"

import (
	"math"

	"github.com/planarz/planarz/internal/num/scaled"
	"github.com/planarz/planarz/internal/pfaffian/dense"
	"github.com/planarz/planarz/pfaff"
)

// pair adds zero to each part, which clears the sign of a zero.
func pair(re, im float64) [2]C.double { return [2]C.double{C.double(re + 0), C.double(im + 0)} }

// fromScaled loses no digit of z in the value.
func fromScaled(z scaled.Complex) C.planarz_complex {
	phase := z.Phase()
	return C.planarz_complex{phase: pair(real(phase), imag(phase)), log_abs: C.double(z.LogAbs()),
		value: pair(math.Ldexp(real(z.Frac), z.Exp), math.Ldexp(imag(z.Frac), z.Exp))}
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

func storeReals(out []C.planarz_real, c *dense.Chunk) {
	for k := range out {
		out[k] = C.planarz_real{sign: C.double(math.Copysign(1, c.Re[k])), log_abs: C.double(c.Log[k]), value: C.double(c.Re[k])}
	}
}

func storeComplexes(out []C.planarz_complex, c *dense.Chunk) {
	for k := range out {
		phase := c.Phase(k)
		out[k] = C.planarz_complex{phase: pair(real(phase), imag(phase)), log_abs: C.double(c.Log[k]), value: pair(c.Re[k], c.Im[k])}
	}
}
