package tjoin

import (
	"math"
	"math/bits"
)

// length is an integer of 128 bits in two's complement: a weight, a radius or a time.
type length struct{ hi, lo uint64 }

// never is later than any event.
var never = length{hi: 1 << 63}

// floorOf rounds down a number from 0 to 2¹²⁷.
func floorOf(x float64) length {
	hi := math.Floor(x * 0x1p-64)
	return length{uint64(hi), uint64(x - hi*0x1p64)}
}

func (a length) plus(b length) length {
	lo, carry := bits.Add64(a.lo, b.lo, 0)
	hi, _ := bits.Add64(a.hi, b.hi, carry)
	return length{hi, lo}
}

func (a length) minus(b length) length {
	lo, borrow := bits.Sub64(a.lo, b.lo, 0)
	hi, _ := bits.Sub64(a.hi, b.hi, borrow)
	return length{hi, lo}
}

// less compares without sign, so a negative length exceeds all others.
func (a length) less(b length) bool {
	_, borrow := bits.Sub64(a.lo, b.lo, 0)
	_, borrow = bits.Sub64(a.hi, b.hi, borrow)
	return borrow != 0
}

func (a length) half() length { return length{a.hi >> 1, a.lo>>1 | a.hi<<63} }
