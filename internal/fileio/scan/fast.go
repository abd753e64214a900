package scan

import (
	"encoding/binary"
	"math"
	"math/big"
	"math/bits"
	"sync"
)

// fastBytes is the most that fastFloat looks at.
const fastBytes = 64

var intPowers = [...]uint64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8}

// leadingDigits returns the value and the number of the digits, at most eight,
// that b starts with. It treats all eight bytes at once, in one word.
func leadingDigits(b []byte) (value uint64, n int) {
	w := binary.LittleEndian.Uint64(b) ^ 0x3030303030303030
	n = bits.TrailingZeros64(((w+0x7676767676767676)|w)&0x8080808080808080) >> 3
	w <<= uint(64 - 8*n)
	w = (w * (10<<8 + 1) >> 8) & 0x00ff00ff00ff00ff
	w = (w * (100<<16 + 1) >> 16) & 0x0000ffff0000ffff
	return w * (10000<<32 + 1) >> 32, n
}

// fastFloat reads [-]digits[.digits][e[±]digits] from the start of b, correctly
// rounded, and returns its length and whether it has a point. The length is 0
// for whatever it cannot settle, which Numbers.Parse then reads.
func fastFloat(b *[fastBytes]byte) (x float64, n int, point bool) {
	if b[0] == '-' {
		n = 1
	}
	sign := uint64(n) << 63
	digits, k := leadingDigits(b[n:])
	if k == 0 {
		return 0, 0, false
	}
	n += k
	exp := 0
	if point = b[n] == '.'; point {
		n++
		for k = 8; k == 8; {
			var part uint64
			part, k = leadingDigits(b[n:])
			over, low := bits.Mul64(digits, intPowers[k])
			if over != 0 || low >= 1e19 || n > 36 {
				return 0, 0, false
			}
			digits, n, exp = low+part, n+k, exp-k
		}
	}
	if b[n]|0x20 == 'e' {
		n++
		direction := 1
		switch b[n] {
		case '-':
			direction, n = -1, n+1
		case '+':
			n++
		}
		e, k := leadingDigits(b[n:])
		if k == 0 {
			return 0, 0, false
		}
		exp, n = exp+direction*int(e), n+k
	}
	x, ok := decimalToFloat(digits, exp)
	if !ok {
		return 0, 0, false
	}
	return math.Float64frombits(math.Float64bits(x) | sign), n, point
}

// maxPower keeps digits·10^exp normal and finite.
const maxPower = 280

// power is a power of ten, rounded down to mantissa·2^exp with the top bit of
// the mantissa set.
type power struct {
	mantissa uint64
	exp      int
}

var powers = sync.OnceValue(func() *[2*maxPower + 1]power {
	const shift = 1024 // 2^shift/10^maxPower still has 64 bits
	var table [2*maxPower + 1]power
	top := func(x *big.Int) power {
		drop := x.BitLen() - 64
		return power{x.Rsh(x, uint(drop)).Uint64(), drop - shift}
	}
	one, ten := new(big.Int).Lsh(big.NewInt(1), shift), big.NewInt(10)
	p, x := big.NewInt(1), new(big.Int)
	for e := range maxPower + 1 {
		table[maxPower+e] = top(x.Lsh(p, shift))
		table[maxPower-e] = top(x.Quo(one, p))
		p.Mul(p, ten)
	}
	return &table
})

// decimalToFloat rounds digits·10^exp to the nearest float64. The high word of
// the product with a truncated power is short of the truth by less than 2, which
// decides the rounding unless it falls that close to a tie.
func decimalToFloat(digits uint64, exp int) (float64, bool) {
	switch {
	case digits == 0:
		return 0, true
	case exp == 0 && digits < 1<<53:
		return float64(digits), true
	case exp < -maxPower || exp > maxPower:
		return 0, false
	}
	p := powers()[maxPower+exp]
	zeros := bits.LeadingZeros64(digits)
	high, _ := bits.Mul64(digits<<uint(zeros), p.mantissa)
	drop := 10 + uint(high>>63)
	half := uint64(1) << (drop - 1)
	if half-high&(2*half-1) <= 1 {
		return 0, false
	}
	// Rounding up may carry into the exponent, as it should.
	mantissa := (high>>(drop-1) + 1) >> 1
	biased := p.exp - zeros + 64 + int(drop) + 52 + 1023
	return math.Float64frombits(uint64(biased-1)<<52 + mantissa), true
}
