//nolint:revive // wide.Field documents the methods.
package wide

import (
	"encoding/binary"
	"math"
	"math/big"

	"github.com/planarz/planarz/internal/micro"
	"github.com/planarz/planarz/internal/num/scaled"
	"github.com/planarz/planarz/internal/sys/mem"
)

// Double is the double-double number hi + lo, with 106 bits of mantissa.
type Double struct{ hi, lo float64 }

// The conversions to float64 below keep compilers from fusing a product into a
// sum whose rounding error is being measured.

func twoSum(a, b float64) Double {
	s := a + b
	t := s - a
	return Double{s, (a - (s - t)) + (b - t)}
}

// Of returns x as a Double.
func Of(x float64) Double { return Double{hi: x} }

// At returns the number whose parts are x[i] and x[i+low], and Put stores one so.
func At(x []float64, i, low int) Double      { return Double{x[i], x[i+low]} }
func (a Double) Put(x []float64, i, low int) { x[i], x[i+low] = a.hi, a.lo }

// Rounded returns a as a float64, and Negated returns −a.
func (a Double) Rounded() float64 { return a.hi + a.lo }
func (a Double) Negated() Double  { return Double{-a.hi, -a.lo} }

// InvSqrt returns 1/√a.
func (a Double) InvSqrt() Double {
	x := 1 / math.Sqrt(a.hi)
	residual := Of(1).Plus(a.Times(Of(-x).Times(Of(x))))
	return twoSum(x, float64(x*residual.hi/2))
}

// Plus has an error of a few units in the last place of the larger operand,
// which is all that the error analysis of an elimination asks for.
func (a Double) Plus(b Double) Double {
	s := twoSum(a.hi, b.hi)
	lo := s.lo + (a.lo + b.lo)
	hi := s.hi + lo
	return Double{hi, lo - (hi - s.hi)}
}

func (a Double) Times(b Double) Double {
	p := float64(a.hi * b.hi)
	return Double{p, math.FMA(a.hi, b.hi, -p) + (a.hi*b.lo + a.lo*b.hi)}
}

// DoubleField is double-double arithmetic.
type DoubleField struct {
	Kernels *micro.Table
	buffer  Buffer
}

func (d *DoubleField) Load(dst []Double, src Source) {
	d.buffer.Fetch(src, len(dst), 128)
	var bytes [16]byte
	for i := range dst {
		n, exp := d.buffer.Integer(i)
		n.FillBytes(bytes[:])
		top, bottom := binary.BigEndian.Uint64(bytes[:]), binary.BigEndian.Uint64(bytes[8:])
		x, sign := twoSum(float64(top>>11)*0x1p-53, float64(top<<53|bottom>>11)*0x1p-117), float64(n.Sign())
		dst[i] = Double{math.Ldexp(sign*x.hi, exp+128), math.Ldexp(sign*x.lo, exp+128)}
	}
}

func (*DoubleField) Zero(x []Double)                   { clear(x) }
func (*DoubleField) Set(z *Double, x float64, exp int) { *z = Double{hi: math.Ldexp(x, exp)} }
func (*DoubleField) Copy(z, x *Double)                 { *z = *x }
func (*DoubleField) Add(z, x *Double)                  { *z = z.Plus(*x) }
func (*DoubleField) Neg(z *Double)                     { *z = Double{-z.hi, -z.lo} }
func (*DoubleField) Mul(z, x, y *Double)               { p := x.Times(*y); *z = twoSum(p.hi, p.lo) }
func (*DoubleField) Size(x *Double) float64            { return scaled.RoughLog2(math.Abs(x.hi)) }
func (*DoubleField) Number(x *Double) scaled.Complex   { return scaled.ComplexOf(complex(x.hi, 0), 0) }

func (*DoubleField) Inv(z, x *Double) {
	q := 1 / x.hi
	residual := math.FMA(-q, x.hi, 1) - q*x.lo
	*z = twoSum(q, float64(q*residual))
}

func (*DoubleField) Scatter(z []Double, rows []int32, x []Double) {
	for i, row := range rows[:len(x)] {
		z[row] = z[row].Plus(x[i])
	}
}

func (*DoubleField) AddMul(z, x []Double, a *Double) {
	s := *a
	for i, v := range x[:len(z)] {
		z[i] = z[i].Plus(s.Times(v))
	}
}

func (d *DoubleField) AddMuls(z, x, y []Double, a, b *Double) {
	if n := len(z); n > 0 && (a.hi != 0 || b.hi != 0) {
		d.Kernels.AddDouble(mem.Floats(z), mem.Floats(x[:n]), mem.Floats(y[:n]), a.hi, a.lo, b.hi, b.lo)
	}
}

func (*DoubleField) Big(x *Double) *big.Float {
	return new(big.Float).SetPrec(128).Add(big.NewFloat(x.hi), big.NewFloat(x.lo))
}
