// Package modular is exact arithmetic on the images of float64s modulo a prime.
//
// A float64 is an integer times a power of two, so it has such an image, and
// there an elimination has no rounding. A Pfaffian whose image is not zero is not
// zero; one whose image is zero is zero, but for a chance of 2⁻⁶¹. No number of
// bits could tell as much.
package modular

import (
	"math"
	"math/bits"
	"sync"
)

// Residue is a number modulo the prime. It is kept times 2^64, for Montgomery's
// multiplication. Its zero value is 0.
type Residue uint64

// The prime has no pattern that the entries of a matrix are likely to share.
const (
	prime        = 0x2d413cccfe77a36d // 4q + 1 with q prime, so that 2 has full order
	primeInverse = 0x93114e7f391b219b // −1/prime modulo 2^64

	one       Residue = 1 << 64 % prime
	half      Residue = 1 << 63 % prime
	imaginary Residue = 0xfb732521225c5de << 64 % prime // a square root of −1
)

// wrap reduces x < 2·prime.
func wrap(x Residue) Residue { return min(x, x-prime) }

// Add returns a + b.
func (a Residue) Add(b Residue) Residue { return wrap(a + b) }

// Neg returns −a.
func (a Residue) Neg() Residue { return wrap(prime - a) }

// Mul returns a·b.
func (a Residue) Mul(b Residue) Residue { return mulAdd(a, b, 0, 0) }

// Inv returns 1/a, or 0 for 0.
func (a Residue) Inv() Residue { return a.pow(prime - 2) }

// mulAdd returns a·b + c·d.
func mulAdd(a, b, c, d Residue) Residue {
	hi, lo := bits.Mul64(uint64(a), uint64(b))
	hi2, lo2 := bits.Mul64(uint64(c), uint64(d))
	lo, carry := bits.Add64(lo, lo2, 0)
	hi += hi2 + carry
	hi2, _ = bits.Mul64(lo*primeInverse, prime)
	return wrap(Residue(hi + hi2 + min(lo, 1)))
}

func (a Residue) pow(n uint64) Residue {
	z := one
	for ; n > 0; n >>= 1 {
		if n&1 == 1 {
			z = z.Mul(a)
		}
		a = a.Mul(a)
	}
	return z
}

// AddMuls adds a·x + b·y to z.
func AddMuls(z, x, y []Residue, a, b Residue) {
	if a == 0 && b == 0 {
		return
	}
	x, y = x[:len(z)], y[:len(z)]
	for i := range z {
		z[i] = z[i].Add(mulAdd(a, x[i], b, y[i]))
	}
}

// units has, for each exponent field of a float64, the weight of the mantissa's
// last bit, times the 2^64 that a plain integer lacks.
var units = sync.OnceValue(func() []Residue {
	u := make([]Residue, 2048)
	u[1] = half.pow(1074 - 64)
	for e := 2; e < len(u); e++ {
		u[e] = u[e-1].Add(u[e-1])
	}
	return u
})

// Of returns the image of the finite x.
func Of(x float64) Residue {
	raw := math.Float64bits(math.Abs(x))
	exp := max(raw>>52, 1)
	r := Residue(raw - (exp-1)<<52).Mul(units()[exp])
	if x < 0 {
		return r.Neg()
	}
	return r
}

// OfComplex returns the image of the finite z.
func OfComplex(z complex128) Residue { return mulAdd(Of(real(z)), one, Of(imag(z)), imaginary) }

// ldexp returns a · 2^exp.
func (a Residue) ldexp(exp int) Residue {
	if exp < 0 {
		return a.Mul(half.pow(uint64(-exp)))
	}
	return a.Mul(one.Add(one).pow(uint64(exp)))
}
