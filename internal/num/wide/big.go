//nolint:revive // wide.Field documents the methods.
package wide

import (
	"math"
	"math/big"

	"github.com/planarz/planarz/internal/num/scaled"
)

// BigField is arithmetic with any number of bits. It adds into a spare value
// and swaps, since math/big allocates when a result is also an operand.
type BigField struct {
	Bits         uint
	product, sum big.Float
}

func (b *BigField) Load(dst []big.Float, src Source) {
	b.Zero(dst)
	src.Bigs(dst)
}

func (b *BigField) Zero(x []big.Float) {
	for i := range x {
		x[i].SetInt64(0).SetPrec(b.Bits)
	}
}

func (b *BigField) Set(z *big.Float, x float64, exp int) {
	z.SetMantExp(z.SetPrec(b.Bits).SetFloat64(x), exp)
}

func (b *BigField) Add(z, x *big.Float) {
	if x.Sign() != 0 {
		b.sum.SetPrec(b.Bits).Add(z, x)
		*z, b.sum = b.sum, *z
	}
}

func (b *BigField) Copy(z, x *big.Float)      { z.SetPrec(b.Bits).Set(x) }
func (*BigField) Neg(z *big.Float)            { z.Neg(z) }
func (b *BigField) Mul(z, x, y *big.Float)    { z.SetPrec(b.Bits).Mul(x, y) }
func (b *BigField) Inv(z, x *big.Float)       { z.SetPrec(b.Bits).Quo(b.product.SetInt64(1), x) }
func (*BigField) Big(x *big.Float) *big.Float { return x }

func (b *BigField) Scatter(z []big.Float, rows []int32, x []big.Float) {
	for i, row := range rows[:len(x)] {
		b.Add(&z[row], &x[i])
	}
}

func (b *BigField) AddMul(z, x []big.Float, a *big.Float) {
	if a.Sign() == 0 {
		return
	}
	b.product.SetPrec(b.Bits)
	for i := range z {
		if x[i].Sign() != 0 {
			b.Add(&z[i], b.product.Mul(a, &x[i]))
		}
	}
}

func (b *BigField) AddMuls(z, x, y []big.Float, s, t *big.Float) {
	b.AddMul(z, x, s)
	b.AddMul(z, y, t)
}

func (*BigField) Size(x *big.Float) float64 {
	if x.Sign() == 0 {
		return math.Inf(-1)
	}
	return float64(x.MantExp(nil))
}

func (*BigField) Number(x *big.Float) scaled.Complex { return scaled.OfBig(x) }

// BigComplex is a real and an imaginary part.
type BigComplex [2]big.Float

// BigComplexField is complex arithmetic with any number of bits.
type BigComplexField struct {
	Part        BigField
	buffer      Buffer
	term        BigComplex
	cross, norm big.Float
}

func (c *BigComplexField) Load(dst []BigComplex, src Source) {
	wide := c.buffer.Fetch(src, len(dst), c.Part.Bits)
	for i := range wide {
		dst[i/2][i%2].Copy(&wide[i])
	}
}

func (c *BigComplexField) Zero(x []BigComplex) {
	for i := range x {
		c.Part.Zero(x[i][:])
	}
}

func (c *BigComplexField) Set(z *BigComplex, x float64, exp int) {
	c.Part.Set(&z[0], x, exp)
	c.Part.Zero(z[1:])
}

func (c *BigComplexField) Copy(z, x *BigComplex) {
	c.Part.Copy(&z[0], &x[0])
	c.Part.Copy(&z[1], &x[1])
}

func (c *BigComplexField) Add(z, x *BigComplex) {
	c.Part.Add(&z[0], &x[0])
	c.Part.Add(&z[1], &x[1])
}

func (*BigComplexField) Neg(z *BigComplex) {
	z[0].Neg(&z[0])
	z[1].Neg(&z[1])
}

func (c *BigComplexField) Mul(z, x, y *BigComplex) {
	c.Part.Mul(&z[0], &x[0], &y[0])
	c.Part.Mul(&c.cross, &x[1], &y[1])
	c.Part.Add(&z[0], c.cross.Neg(&c.cross))
	c.Part.Mul(&z[1], &x[0], &y[1])
	c.Part.Mul(&c.cross, &x[1], &y[0])
	c.Part.Add(&z[1], &c.cross)
}

func (c *BigComplexField) Inv(z, x *BigComplex) {
	c.Part.Mul(&c.norm, &x[0], &x[0])
	c.Part.Mul(&c.cross, &x[1], &x[1])
	c.Part.Add(&c.norm, &c.cross)
	z[0].SetPrec(c.Part.Bits).Quo(&x[0], &c.norm)
	z[1].Neg(z[1].SetPrec(c.Part.Bits).Quo(&x[1], &c.norm))
}

func (c *BigComplexField) Scatter(z []BigComplex, rows []int32, x []BigComplex) {
	for i, row := range rows[:len(x)] {
		c.Add(&z[row], &x[i])
	}
}

func (c *BigComplexField) AddMul(z, x []BigComplex, a *BigComplex) {
	if a[0].Sign() == 0 && a[1].Sign() == 0 {
		return
	}
	for i := range z {
		c.Mul(&c.term, a, &x[i])
		c.Add(&z[i], &c.term)
	}
}

func (c *BigComplexField) AddMuls(z, x, y []BigComplex, a, b *BigComplex) {
	c.AddMul(z, x, a)
	c.AddMul(z, y, b)
}

func (c *BigComplexField) Size(x *BigComplex) float64 {
	return max(c.Part.Size(&x[0]), c.Part.Size(&x[1]))
}

func (c *BigComplexField) Number(x *BigComplex) scaled.Complex {
	size := c.Size(x)
	if math.IsInf(size, -1) {
		return scaled.Complex{}
	}
	re, im, exp := scaled.OfBig(&x[0]), scaled.OfBig(&x[1]), int(size)
	return scaled.Complex{Frac: complex(math.Ldexp(real(re.Frac), re.Exp-exp), math.Ldexp(real(im.Frac), im.Exp-exp)), Exp: exp}
}

func (*BigComplexField) Big(x *BigComplex) *big.Float { return &x[0] }
