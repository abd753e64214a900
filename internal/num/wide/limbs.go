package wide

import (
	"math"
	"math/big"
	"math/bits"

	"github.com/planarz/planarz/internal/micro"
	"github.com/planarz/planarz/internal/num/scaled"
)

// A real number of limbs is a row of float64s: an exponent e, and then the limbs d, as
// [micro.Convolver] takes them. Its value is Σ d[l]·radix^(e−l). The first limb is 0 only
// in the number 0, so cleared memory holds zeros. A complex number is two of them.

const (
	radix   = micro.LimbRadix
	rounder = 0x1.8p52 * radix // adding it rounds to a multiple of the radix
)

// format is the layout of numbers of limbs.
type format struct {
	limbs, parts int
	words        int // from one number to the next
}

// limbsFor returns the limbs that hold so many bits, even if the first is only 1.
func limbsFor(bits int) int { return (bits+micro.LimbBits-1)/micro.LimbBits + 1 }

// Words returns how many float64s a number of limbs takes, with 1 or 2 parts.
func Words(bits, parts int) int { return parts * (1 + limbsFor(bits)) }

// part returns the real or the imaginary part of number i of x.
func (f *format) part(x []float64, i, p int) []float64 {
	return x[i*f.words+p*(f.limbs+1):][:f.limbs+1]
}

// adder is the scratch space of sums.
type adder []float64

func newAdder(limbs int) adder { return make(adder, limbs+2) }

// add adds Σ digits[l·step]·radix^(exp−l), l < count, to the real z. The digits may be
// any integers up to 3·2^51.
func (sum adder) add(z, digits []float64, step, count, exp int) {
	limbs, top := z[1:], exp
	own := int(z[0])
	if limbs[0] != 0 {
		top = max(top, own)
	}
	for l := range sum { // in one loop, as a call costs more than these few words
		x := 0.0
		if at := l - (top - own); uint(at) < uint(len(limbs)) && limbs[0] != 0 {
			x = limbs[at]
		}
		if at := l - (top - exp); uint(at) < uint(count) {
			x += digits[at*step]
		}
		sum[l] = x
	}

	// A limb takes the carry of the next alone, which leaves it near enough to half the radix.
	rest, filled := 0.0, 0
	for _, x := range sum {
		carry := float64(x+rounder) - rounder
		limb := rest + carry*(1.0/radix)
		rest = x - carry
		if filled == 0 && limb == 0 {
			top--
			continue
		}
		limbs[filled] = limb
		if filled++; filled == len(limbs) {
			z[0] = float64(top + 1)
			return
		}
	}
	limbs[filled], z[0] = rest, float64(top+1)
	clear(limbs[filled+1:])
}

// plus adds the real x to z.
func (sum adder) plus(z, x []float64) {
	switch {
	case x[1] == 0:
	case z[1] == 0:
		copy(z, x)
	default:
		sum.add(z, x[1:], 1, len(x)-1, int(x[0]))
	}
}

// setWords sets the real z to ±mantissa·2^exp.
func (sum adder) setWords(z []float64, mantissa []big.Word, negative bool, exp int, digits []float64) {
	if z[1] = 0; len(mantissa) == 0 {
		clear(z)
		return
	}
	length := (len(mantissa)-1)*bits.UintSize + bits.Len(uint(mantissa[len(mantissa)-1]))
	top := int(math.Floor(float64(length-1+exp) / micro.LimbBits))
	for l := range digits {
		digit := uint64(0)
		lo := (top-l)*micro.LimbBits - exp
		for w := max(lo, 0) / bits.UintSize; w < len(mantissa) && w*bits.UintSize < lo+micro.LimbBits; w++ {
			if shift := w*bits.UintSize - lo; shift >= 0 {
				digit |= uint64(mantissa[w]) << shift
			} else {
				digit |= uint64(mantissa[w]) >> -shift
			}
		}
		if digits[l] = float64(int64(digit & (radix - 1))); negative {
			digits[l] = -digits[l]
		}
	}
	sum.add(z, digits, 1, len(digits), top)
}

// set sets the real z to x·2^exp.
func (sum adder) set(z []float64, x float64, exp int) {
	frac, e := math.Frexp(x)
	top := int(math.Floor(float64(e+exp) / micro.LimbBits))
	var digits [3]float64
	rest := frac * float64(int64(1)<<(e+exp-top*micro.LimbBits))
	for l := range digits {
		digits[l] = math.Trunc(rest)
		rest = (rest - digits[l]) * radix
	}
	z[1] = 0
	sum.add(z, digits[:], 1, len(digits), top)
}

// rounded returns the real x as frac·2^exp, with a frac from about 1/2 up to the radix.
func rounded(x []float64) (frac float64, exp int) {
	return x[1] + (x[2]+x[3]*(1.0/radix))*(1.0/radix), int(x[0]) * micro.LimbBits
}

// number rounds the first number of x.
func (f *format) number(x []float64) scaled.Complex {
	re, exp := rounded(x)
	if f.parts == 1 {
		return scaled.ComplexOf(complex(re, 0), exp)
	}
	im, imExp := rounded(f.part(x, 0, 1))
	if re == 0 || im != 0 && imExp > exp {
		return scaled.ComplexOf(complex(math.Ldexp(re, exp-imExp), im), imExp)
	}
	return scaled.ComplexOf(complex(re, math.Ldexp(im, imExp-exp)), exp)
}

// exact returns the real x without rounding.
func exact(x []float64) *big.Float {
	var sum, limb big.Int
	for _, d := range x[1:] {
		sum.Add(sum.Lsh(&sum, micro.LimbBits), limb.SetInt64(int64(d)))
	}
	z := new(big.Float).SetPrec(uint(len(x) * micro.LimbBits)).SetInt(&sum)
	return z.SetMantExp(z, (int(x[0])+2-len(x))*micro.LimbBits)
}
