package frontal

import (
	"math"
	"math/big"
	"slices"
)

// bigLoader fetches the values of elements as big.Floats, into its own buffer.
type bigLoader struct{ buffer []big.Float }

func (l *bigLoader) load(v *Values, variant, lo, hi, count int, bits uint) []big.Float {
	l.buffer = slices.Grow(l.buffer[:0], count)[:count]
	for i := range l.buffer {
		l.buffer[i].SetPrec(bits)
	}
	v.Big(variant, lo, hi, l.buffer)
	return l.buffer
}

// bigField is arithmetic with any number of bits. It adds into a spare value
// and swaps, since math/big allocates when a result is also an operand.
type bigField struct {
	bits         uint
	product, sum big.Float
}

func (b *bigField) load(v *Values, variant, lo, hi int, dst []big.Float) {
	b.zero(dst)
	v.Big(variant, lo, hi, dst)
}

func (b *bigField) zero(x []big.Float) {
	for i := range x {
		x[i].SetInt64(0).SetPrec(b.bits)
	}
}

func (b *bigField) set(z *big.Float, x float64, exp int) {
	z.SetMantExp(z.SetPrec(b.bits).SetFloat64(x), exp)
}

func (b *bigField) add(z, x *big.Float) {
	if x.Sign() != 0 {
		b.sum.SetPrec(b.bits).Add(z, x)
		*z, b.sum = b.sum, *z
	}
}

func (b *bigField) copy(z, x *big.Float)      { z.SetPrec(b.bits).Set(x) }
func (*bigField) neg(z *big.Float)            { z.Neg(z) }
func (b *bigField) mul(z, x, y *big.Float)    { z.SetPrec(b.bits).Mul(x, y) }
func (b *bigField) inv(z, x *big.Float)       { z.SetPrec(b.bits).Quo(b.product.SetInt64(1), x) }
func (*bigField) big(x *big.Float) *big.Float { return x }

func (b *bigField) scatter(z []big.Float, rows []int32, x []big.Float) {
	for i, row := range rows[:len(x)] {
		b.add(&z[row], &x[i])
	}
}

func (b *bigField) addMul(z, x []big.Float, a *big.Float) {
	if a.Sign() == 0 {
		return
	}
	b.product.SetPrec(b.bits)
	for i := range z {
		if x[i].Sign() != 0 {
			b.add(&z[i], b.product.Mul(a, &x[i]))
		}
	}
}

func (b *bigField) addMuls(z, x, y []big.Float, s, t *big.Float) {
	b.addMul(z, x, s)
	b.addMul(z, y, t)
}

func (*bigField) size(x *big.Float) float64 {
	if x.Sign() == 0 {
		return math.Inf(-1)
	}
	return float64(x.MantExp(nil))
}

func (*bigField) number(x *big.Float) number { return bigNumber(x) }

func bigNumber(x *big.Float) number {
	var mantissa big.Float
	exp := x.MantExp(&mantissa)
	frac, _ := mantissa.Float64()
	return number{complex(frac, 0), exp}
}

// bigComplex is a real and an imaginary part.
type bigComplex [2]big.Float

// bigComplexField is complex arithmetic with any number of bits.
type bigComplexField struct {
	part        bigField
	wide        bigLoader
	term        bigComplex
	cross, norm big.Float
}

func (c *bigComplexField) load(v *Values, variant, lo, hi int, dst []bigComplex) {
	wide := c.wide.load(v, variant, lo, hi, 2*len(dst), c.part.bits)
	for i := range wide {
		dst[i/2][i%2].Copy(&wide[i])
	}
}

func (c *bigComplexField) zero(x []bigComplex) {
	for i := range x {
		c.part.zero(x[i][:])
	}
}

func (c *bigComplexField) set(z *bigComplex, x float64, exp int) {
	c.part.set(&z[0], x, exp)
	c.part.zero(z[1:])
}

func (c *bigComplexField) copy(z, x *bigComplex) {
	c.part.copy(&z[0], &x[0])
	c.part.copy(&z[1], &x[1])
}

func (c *bigComplexField) add(z, x *bigComplex) {
	c.part.add(&z[0], &x[0])
	c.part.add(&z[1], &x[1])
}

func (*bigComplexField) neg(z *bigComplex) {
	z[0].Neg(&z[0])
	z[1].Neg(&z[1])
}

func (c *bigComplexField) mul(z, x, y *bigComplex) {
	c.part.mul(&z[0], &x[0], &y[0])
	c.part.mul(&c.cross, &x[1], &y[1])
	c.part.add(&z[0], c.cross.Neg(&c.cross))
	c.part.mul(&z[1], &x[0], &y[1])
	c.part.mul(&c.cross, &x[1], &y[0])
	c.part.add(&z[1], &c.cross)
}

func (c *bigComplexField) inv(z, x *bigComplex) {
	c.part.mul(&c.norm, &x[0], &x[0])
	c.part.mul(&c.cross, &x[1], &x[1])
	c.part.add(&c.norm, &c.cross)
	z[0].SetPrec(c.part.bits).Quo(&x[0], &c.norm)
	z[1].Neg(z[1].SetPrec(c.part.bits).Quo(&x[1], &c.norm))
}

func (c *bigComplexField) scatter(z []bigComplex, rows []int32, x []bigComplex) {
	for i, row := range rows[:len(x)] {
		c.add(&z[row], &x[i])
	}
}

func (c *bigComplexField) addMul(z, x []bigComplex, a *bigComplex) {
	if a[0].Sign() == 0 && a[1].Sign() == 0 {
		return
	}
	for i := range z {
		c.mul(&c.term, a, &x[i])
		c.add(&z[i], &c.term)
	}
}

func (c *bigComplexField) addMuls(z, x, y []bigComplex, a, b *bigComplex) {
	c.addMul(z, x, a)
	c.addMul(z, y, b)
}

func (c *bigComplexField) size(x *bigComplex) float64 {
	return max(c.part.size(&x[0]), c.part.size(&x[1]))
}

func (c *bigComplexField) number(x *bigComplex) number {
	size := c.size(x)
	if math.IsInf(size, -1) {
		return number{}
	}
	re, im, exp := bigNumber(&x[0]), bigNumber(&x[1]), int(size)
	return number{complex(math.Ldexp(real(re.frac), re.exp-exp), math.Ldexp(real(im.frac), im.exp-exp)), exp}
}

func (*bigComplexField) big(x *bigComplex) *big.Float { return &x[0] }
