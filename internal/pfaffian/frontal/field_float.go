package frontal

import (
	"math"
	"math/big"
	"math/cmplx"
	"unsafe"

	"github.com/planarz/planarz/internal/micro"
)

// complexField is complex128 arithmetic.
type complexField struct{}

func (complexField) load(v *Values, variant, lo, hi int, dst []complex128) {
	v.Float(variant, lo, hi, floatsOf(dst))
}

func (complexField) zero(x []complex128)                   { clear(x) }
func (complexField) set(z *complex128, x float64, exp int) { *z = complex(math.Ldexp(x, exp), 0) }
func (complexField) copy(z, x *complex128)                 { *z = *x }
func (complexField) add(z, x *complex128)                  { *z += *x }
func (complexField) neg(z *complex128)                     { *z = -*z }
func (complexField) mul(z, x, y *complex128)               { *z = *x * *y }
func (complexField) inv(z, x *complex128)                  { *z = 1 / *x }
func (complexField) number(x *complex128) number           { return numberOf(*x, 0) }
func (complexField) big(x *complex128) *big.Float          { return big.NewFloat(real(*x)) }

func (complexField) size(x *complex128) float64 {
	return roughLog2(max(math.Abs(real(*x)), math.Abs(imag(*x))))
}

func (complexField) scatter(z []complex128, rows []int32, x []complex128) {
	for i, row := range rows[:len(x)] {
		z[row] += x[i]
	}
}

func (complexField) addMul(z, x []complex128, a *complex128) {
	s := *a
	for i, v := range x[:len(z)] {
		z[i] += s * v
	}
}

func (complexField) addMuls(z, x, y []complex128, a, b *complex128) {
	x, y = x[:len(z)], y[:len(z)]
	if s, t := *a, *b; s != 0 || t != 0 {
		for i := range z {
			z[i] += s*x[i] + t*y[i]
		}
	}
}

// roughLog2 is log₂ x with straight lines between the powers of two.
func roughLog2(x float64) float64 {
	if x == 0 {
		return math.Inf(-1)
	}
	return float64(math.Float64bits(x))/(1<<52) - 1023
}

func (a number) finite() bool { return !cmplx.IsNaN(a.frac) && !cmplx.IsInf(a.frac) }

// double is the double-double number hi + lo, with 106 bits of mantissa.
type double struct{ hi, lo float64 }

// The conversions to float64 below keep compilers from fusing a product into a
// sum whose rounding error is being measured.

func twoSum(a, b float64) double {
	s := a + b
	t := s - a
	return double{s, (a - (s - t)) + (b - t)}
}

// plus has an error of a few units in the last place of the larger operand,
// which is all that the error analysis of an elimination asks for.
func (a double) plus(b double) double {
	s := twoSum(a.hi, b.hi)
	lo := s.lo + (a.lo + b.lo)
	hi := s.hi + lo
	return double{hi, lo - (hi - s.hi)}
}

func (a double) times(b double) double {
	p := float64(a.hi * b.hi)
	return double{p, math.FMA(a.hi, b.hi, -p) + (a.hi*b.lo + a.lo*b.hi)}
}

// doubleField is double-double arithmetic.
type doubleField struct {
	kernels *micro.Table
	wide    bigLoader
	hi, low big.Float
}

func (d *doubleField) load(v *Values, variant, lo, hi int, dst []double) {
	wide := d.wide.load(v, variant, lo, hi, len(dst), 128)
	for i := range dst {
		dst[i].hi, _ = wide[i].Float64()
		dst[i].lo, _ = d.low.SetPrec(128).Sub(&wide[i], d.hi.SetFloat64(dst[i].hi)).Float64()
	}
}

func (*doubleField) zero(x []double)                   { clear(x) }
func (*doubleField) set(z *double, x float64, exp int) { *z = double{hi: math.Ldexp(x, exp)} }
func (*doubleField) copy(z, x *double)                 { *z = *x }
func (*doubleField) add(z, x *double)                  { *z = z.plus(*x) }
func (*doubleField) neg(z *double)                     { *z = double{-z.hi, -z.lo} }
func (*doubleField) mul(z, x, y *double)               { p := x.times(*y); *z = twoSum(p.hi, p.lo) }
func (*doubleField) size(x *double) float64            { return roughLog2(math.Abs(x.hi)) }
func (*doubleField) number(x *double) number           { return numberOf(complex(x.hi, 0), 0) }

func (*doubleField) inv(z, x *double) {
	q := 1 / x.hi
	residual := math.FMA(-q, x.hi, 1) - q*x.lo
	*z = twoSum(q, float64(q*residual))
}

func (*doubleField) scatter(z []double, rows []int32, x []double) {
	for i, row := range rows[:len(x)] {
		z[row] = z[row].plus(x[i])
	}
}

func (*doubleField) addMul(z, x []double, a *double) {
	s := *a
	for i, v := range x[:len(z)] {
		z[i] = z[i].plus(s.times(v))
	}
}

func (d *doubleField) addMuls(z, x, y []double, a, b *double) {
	if n := len(z); n > 0 && (a.hi != 0 || b.hi != 0) {
		d.kernels.AddDouble(floatsOf(z), floatsOf(x[:n]), floatsOf(y[:n]), a.hi, a.lo, b.hi, b.lo)
	}
}

// floatsOf returns the two parts of each value.
func floatsOf[T double | complex128](x []T) []float64 {
	return unsafe.Slice((*float64)(unsafe.Pointer(unsafe.SliceData(x))), 2*len(x))
}

func (*doubleField) big(x *double) *big.Float {
	return new(big.Float).SetPrec(128).Add(big.NewFloat(x.hi), big.NewFloat(x.lo))
}
