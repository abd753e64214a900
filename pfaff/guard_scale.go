package pfaff

import (
	"context"
	"math"
	"math/big"
	"slices"
	"unsafe"

	"github.com/planarz/planarz/internal/frontal"
)

// scaledMatrix is S A S, with powers of two on the diagonal of S that bring the
// largest entry of each row near 1. That is exact, keeps entries of any size
// from overflowing, and lets one threshold and one error estimate serve all.
type scaledMatrix struct {
	parts    int // values in an entry: 2 if complex
	elements int
	// each puts the entries of the elements [lo, hi) into s, in their order.
	each func(lo, hi int, s sink)

	shift, top []int32 // log₂ S, and scratch
}

func partsOf(a []complex128) []float64 {
	return unsafe.Slice((*float64)(unsafe.Pointer(unsafe.SliceData(a))), 2*len(a))
}

// balance finds S by Ruiz's iteration on the exponents. Each round halves what
// is left of them, so 16 are enough for float64.
func (m *scaledMatrix) balance(ctx context.Context, n int) error {
	const empty = math.MinInt32
	m.shift, m.top = slices.Grow(m.shift[:0], n)[:n], slices.Grow(m.top[:0], n)[:n]
	clear(m.shift)
	for round, moved := 0, true; moved && round < 16 && ctx.Err() == nil; round++ {
		for i := range m.top {
			m.top[i] = empty
		}
		m.each(0, m.elements, sink{scaledMatrix: m})
		moved = false
		for i, e := range m.top {
			if e != empty {
				m.shift[i] -= e >> 1
				moved = moved || e < -1 || e > 2
			}
		}
	}
	return ctx.Err()
}

func (m *scaledMatrix) values() *frontal.Values {
	return &frontal.Values{Complex: m.parts == 2, Exact: true,
		Float: func(_, lo, hi int, dst []float64) { m.each(lo, hi, sink{scaledMatrix: m, floats: dst}) },
		Big:   func(_, lo, hi int, dst []big.Float) { m.each(lo, hi, sink{scaledMatrix: m, bigs: dst}) }}
}

// sink scales entries into floats or bigs or, with neither, notes the largest
// exponent of each row. Unlike a closure it costs no allocation a front.
type sink struct {
	*scaledMatrix
	floats []float64
	bigs   []big.Float
}

func (s *sink) put(i, j int32, x []float64) {
	shift := s.shift[i] + s.shift[j]
	for _, part := range x {
		switch {
		case s.floats != nil:
			s.floats[0], s.floats = ldexp(part, shift), s.floats[1:]
		case s.bigs != nil:
			s.bigs[0].SetMantExp(s.bigs[0].SetFloat64(part), int(shift))
			s.bigs = s.bigs[1:]
		case part != 0:
			_, exp := math.Frexp(part)
			s.top[i], s.top[j] = max(s.top[i], int32(exp)+shift), max(s.top[j], int32(exp)+shift)
		}
	}
}

// ldexp is math.Ldexp, quicker for the usual exponents.
func ldexp(x float64, exp int32) float64 {
	if exp < -1000 || exp > 1000 {
		return math.Ldexp(x, int(exp))
	}
	return x * math.Float64frombits(uint64(exp+1023)<<52)
}

// unscale turns Pf(S A S) = det S · Pf(A) into Pf(A).
func (m *scaledMatrix) unscale(r frontal.Result) frontal.Result {
	total := 0
	for _, s := range m.shift {
		total += int(s)
	}
	return r.Scaled(-total)
}
