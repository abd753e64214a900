package frontal

import (
	"math"
	"math/big"
	"math/bits"
)

// A float64 is an integer times a power of two, so it has an image modulo a
// prime, and there the elimination has no rounding. A Pfaffian whose image is
// not zero is not zero; one whose image is zero is zero, but for a chance of
// 2⁻⁶¹. No number of bits could tell as much.
const (
	prime     = 0x2d413cccfe77a36d // 4q + 1 with q prime, so that 2 has full order
	imaginary = 0xfb732521225c5de  // a square root of −1
)

// modularField is arithmetic modulo the prime.
type modularField struct {
	wide bigLoader
}

func mulMod(x, y uint64) uint64 {
	hi, lo := bits.Mul64(x, y)
	_, rem := bits.Div64(hi, lo, prime)
	return rem
}

func addMod(x, y uint64) uint64 { return min(x+y, x+y-prime) }

func powMod(x, n uint64) uint64 {
	z := uint64(1)
	for ; n > 0; n >>= 1 {
		if n&1 == 1 {
			z = mulMod(z, x)
		}
		x = mulMod(x, x)
	}
	return z
}

func (m *modularField) load(v *Values, variant, lo, hi int, dst []uint64) {
	parts := v.parts()
	wide := m.wide.load(v, variant, lo, hi, parts*len(dst), 53)
	clear(dst)
	for i := range wide {
		var image uint64
		x := bigNumber(&wide[i])
		m.set(&image, real(x.frac), x.exp)
		if i%parts == 1 {
			image = mulMod(image, imaginary)
		}
		dst[i/parts] = addMod(dst[i/parts], image)
	}
}

func (m *modularField) set(z *uint64, x float64, exp int) {
	frac, e := math.Frexp(math.Abs(x))
	base, power := uint64(2), exp+e-53
	if power < 0 {
		base, power = (prime+1)/2, -power
	}
	*z = mulMod(uint64(frac*(1<<53)), powMod(base, uint64(power)))
	if x < 0 {
		m.neg(z)
	}
}

func (*modularField) zero(x []uint64)          { clear(x) }
func (*modularField) copy(z, x *uint64)        { *z = *x }
func (*modularField) add(z, x *uint64)         { *z = addMod(*z, *x) }
func (*modularField) neg(z *uint64)            { *z = (prime - *z) % prime }
func (*modularField) mul(z, x, y *uint64)      { *z = mulMod(*x, *y) }
func (*modularField) inv(z, x *uint64)         { *z = powMod(*x, prime-2) }
func (*modularField) size(x *uint64) float64   { return roughLog2(float64(min(*x, 1))) }
func (*modularField) number(x *uint64) number  { return number{frac: complex(float64(min(*x, 1)), 0)} }
func (*modularField) big(x *uint64) *big.Float { return new(big.Float).SetUint64(*x) }

func (*modularField) scatter(z []uint64, rows []int32, x []uint64) {
	for i, row := range rows[:len(x)] {
		z[row] = addMod(z[row], x[i])
	}
}

// addMul multiplies by Shoup's method, with one division for the whole vector.
func (*modularField) addMul(z, x []uint64, a *uint64) {
	s := *a
	if s == 0 {
		return
	}
	ratio, _ := bits.Div64(s, 0, prime)
	for i, v := range x[:len(z)] {
		q, _ := bits.Mul64(ratio, v)
		r := s*v - q*prime
		z[i] = addMod(z[i], min(r, r-prime))
	}
}

func (m *modularField) addMuls(z, x, y []uint64, a, b *uint64) {
	m.addMul(z, x, a)
	m.addMul(z, y, b)
}
