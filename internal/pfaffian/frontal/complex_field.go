package frontal

import (
	"math"
	"math/big"

	"github.com/planarz/planarz/internal/num/scaled"
	"github.com/planarz/planarz/internal/num/wide"
	"github.com/planarz/planarz/internal/sys/mem"
)

// complexField is complex128 arithmetic.
type complexField struct{}

func (complexField) Load(dst []complex128, src wide.Source) { src.Floats(mem.Floats(dst)) }
func (complexField) Zero(x []complex128)                    { clear(x) }
func (complexField) Set(z *complex128, x float64, exp int)  { *z = complex(math.Ldexp(x, exp), 0) }
func (complexField) Copy(z, x *complex128)                  { *z = *x }
func (complexField) Add(z, x *complex128)                   { *z += *x }
func (complexField) Neg(z *complex128)                      { *z = -*z }
func (complexField) Mul(z, x, y *complex128)                { *z = *x * *y }
func (complexField) Inv(z, x *complex128)                   { *z = 1 / *x }
func (complexField) Number(x *complex128) scaled.Complex    { return scaled.ComplexOf(*x, 0) }
func (complexField) Big(x *complex128) *big.Float           { return big.NewFloat(real(*x)) }

func (complexField) Size(x *complex128) float64 {
	return scaled.RoughLog2(max(math.Abs(real(*x)), math.Abs(imag(*x))))
}

func (complexField) Scatter(z []complex128, rows []int32, x []complex128) {
	for i, row := range rows[:len(x)] {
		z[row] += x[i]
	}
}

func (complexField) AddMul(z, x []complex128, a *complex128) {
	s := *a
	for i, v := range x[:len(z)] {
		z[i] += s * v
	}
}

func (complexField) AddMuls(z, x, y []complex128, a, b *complex128) {
	x, y = x[:len(z)], y[:len(z)]
	if s, t := *a, *b; s != 0 || t != 0 {
		for i := range z {
			z[i] += s*x[i] + t*y[i]
		}
	}
}
