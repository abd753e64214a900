package pfaff

import (
	"context"
	"math"
	"math/big"
	"math/bits"

	"github.com/planarz/planarz/internal/graph"
	"github.com/planarz/planarz/internal/pfaffian/frontal"
	"github.com/planarz/planarz/internal/sys/mem"
)

// scaledMatrix is S A S, with powers of two on the diagonal of S that bring the
// largest entry of each row near 1. That is exact, keeps entries of any size
// from overflowing, and lets one threshold and one error estimate serve all.
type scaledMatrix struct {
	parts int // values in an entry: 2 if complex
	// each puts the entries of the elements [lo, hi) into s, in their order.
	each func(lo, hi int, s sink)

	shift, top []int32 // log₂ S, and scratch
}

// balance finds S by Ruiz's iteration on the exponents. Each round halves what
// is left of them, so 16 are enough for float64. The function survey notes the
// largest exponent of each row in m.top.
func (m *scaledMatrix) balance(ctx context.Context, n int, survey func()) error {
	const empty = math.MinInt32
	m.shift, m.top = mem.Resize(m.shift, n), mem.Resize(m.top, n)
	clear(m.shift)
	for round, moved := 0, true; moved && round < 16 && ctx.Err() == nil; round++ {
		graph.Fill(m.top, empty)
		survey()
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
			exp := exponent(part) + shift
			s.top[i], s.top[j] = max(s.top[i], exp), max(s.top[j], exp)
		}
	}
}

// noteRow is a sink's survey for row i of a dense matrix, right of the diagonal.
func (m *scaledMatrix) noteRow(i int, row []float64) {
	shift, top, half := m.shift[i+1:], m.top[i+1:], uint(m.parts-1)&1
	own, largest, top := m.shift[i], m.top[i], top[:len(shift)]
	for k, x := range row {
		if j := k >> half; x != 0 {
			exp := exponent(x) + own + shift[j]
			largest, top[j] = max(largest, exp), max(top[j], exp)
		}
	}
	m.top[i] = largest
}

// scaleColumn writes column j of S A S below the diagonal, given that part of row j of A.
func (m *scaledMatrix) scaleColumn(j int, dst, row []float64) {
	own, shift, half := m.shift[j], m.shift[j+1:], uint(m.parts-1)&1
	for k, x := range row[:len(dst)] {
		if exp := own + shift[k>>half]; uint32(exp+1000) <= 2000 {
			dst[k] = -x * math.Float64frombits(uint64(exp+1023)<<52)
		} else {
			dst[k] = ldexp(-x, exp)
		}
	}
}

// bigColumn is scaleColumn without a limit on the exponents.
func (m *scaledMatrix) bigColumn(j int, dst []big.Float, row []float64) {
	for k, x := range row[:len(dst)] {
		dst[k].SetMantExp(dst[k].SetFloat64(-x), int(m.shift[j]+m.shift[j+1+k/m.parts]))
	}
}

// exponent is that of math.Frexp, for a finite x that is not zero.
func exponent(x float64) int32 {
	size := math.Float64bits(x) << 1
	if size>>53 == 0 {
		return int32(bits.Len64(size)) - 1075
	}
	return int32(size>>53) - 1022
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
