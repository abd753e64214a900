package dense

import (
	"math"

	"github.com/planarz/planarz/internal/num/scaled"
)

// The fields of a float64.
const (
	signBit      = 1 << 63
	fractionBits = 1<<52 - 1
	exponentBias = 1023
)

// pivotProduct multiplies the factors that pivots give to a Pfaffian.
type pivotProduct struct {
	frac   float64 // from 1 up to 2
	exp    int
	signs  uint64 // the sign, in the sign bit
	top    uint64 // the bits of the largest size
	bottom uint64 // the complement of the bits of the smallest
}

// split returns the positive, normal number with the given bits as frac·2^exp,
// with frac from 1 up to 2.
func split(bits uint64) (frac float64, exp int) {
	return math.Float64frombits(bits&fractionBits | exponentBias<<52), int(bits>>52) - exponentBias
}

// take includes the pivots of the pairs from k on, found in the given rows.
func (p *pivotProduct) take(pivots []float64, rows []int, k int) {
	frac, exp, signs, top, bottom := p.frac, p.exp, p.signs, p.top, p.bottom
	for s, pivot := range pivots {
		// The Pfaffian gains the entry (k, k+1) = −pivot, and a sign if a row moved.
		bits := math.Float64bits(pivot)
		signs ^= ^bits ^ uint64(k+2*s+1-rows[s])
		bits &^= signBit
		top, bottom = max(top, bits), max(bottom, ^bits)
		if bits>>52 == 0 { // subnormal
			bits, exp = math.Float64bits(math.Abs(pivot)*0x1p64), exp-64
		}
		f, e := split(bits)
		frac, exp = frac*f, exp+e
	}
	frac, e := split(math.Float64bits(frac))
	p.frac, p.exp, p.signs, p.top, p.bottom = frac, exp+e, signs, top, bottom
}

// describe sets the product, which is NaN if a pivot was not finite, and the
// sizes of the pivots.
func (p *pivotProduct) describe(out *Outcome) {
	out.Product = scaled.Complex{Frac: complex(math.Copysign(p.frac/2, math.Float64frombits(p.signs)), 0), Exp: p.exp + 1}
	out.MaxPivot, out.MinPivot = math.Float64frombits(p.top), math.Float64frombits(min(p.top, ^p.bottom))
	if !(out.MaxPivot <= math.MaxFloat64) {
		out.Product = scaled.Complex{Frac: complex(math.NaN(), 0)}
	}
}
