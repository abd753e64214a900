package micro

import "runtime"

// Numbers that decay pass through the subnormal range, where one operation takes
// an Intel processor as long as a hundred others. So the loops in which they decay
// run with such results flushed to zero. That is an absolute error of 2^−1022 an
// operation, and whoever asks for it must know that its numbers are far larger.
//
// The mode belongs to a stretch of a goroutine, not to a call of a kernel: a
// change costs as much as a small kernel, and the Go code between them gains too.
// Other goroutines do not inherit it, so each part of a shared job sets its own.

// SwapControl sets the bits of the thread's MXCSR in mask to those of bits, and
// returns it as it was. Package kernel provides it on amd64. Where it is nil,
// nothing is ever flushed.
var SwapControl func(mask, bits uint32) uint32

// Bits of MXCSR. Subnormal operands keep their values, so a pivot that is not zero
// never acts as if it were.
const (
	underflowed = 1 << 4
	flushToZero = 1 << 15
)

// Mode is a floating-point state to come back to. The zero Mode restores nothing.
type Mode struct {
	control uint32
	held    bool
}

// FlushIf makes the goroutine flush subnormal results to zero until Restore, if
// safe. Stretches may nest.
func FlushIf(safe bool) Mode {
	if !safe {
		return Mode{}
	}
	return Flush()
}

// Flush is FlushIf for numbers that are known to be of ordinary size.
func Flush() Mode { return enter(flushToZero) }

// Gradual suspends any Flush until Restore, for code that is not ours.
func Gradual() Mode { return enter(0) }

func enter(bits uint32) Mode {
	if SwapControl == nil {
		return Mode{}
	}
	runtime.LockOSThread() // the state is the thread's, and the scheduler does not save it
	return Mode{SwapControl(flushToZero|underflowed, bits), true}
}

// Restore ends the stretch, and tells whether a result in it has underflowed.
func (m Mode) Restore() bool {
	if !m.held {
		return false
	}
	control := SwapControl(^uint32(0), m.control)
	runtime.UnlockOSThread()
	return control&underflowed != 0
}

// OrdinarySize bounds the sizes, either way from 1, beside which a flushed result
// is nothing, even after a product with two of them.
const OrdinarySize = 0x1p256
