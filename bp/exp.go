package bp

import "math"

// expm1Parts returns e^x as scale·(1 + rest), with a power of two for the scale,
// for |x| < 700. The rest is e^x − 1 to full precision where the scale is 1.
// Unlike math.Exp it has no branch and a short chain of operations, so that the
// calls of a loop over millions of edges overlap.
func expm1Parts(x float64) (scale, rest float64) {
	const (
		round = 0x1.8p52        // a sum with it keeps an integer in its low bits
		ln2Hi = 0x1.62e42feep-1 // short enough for its multiples to be exact
		ln2Lo = math.Ln2 - ln2Hi
	)
	shifted := x*math.Log2E + round
	k := shifted - round
	r := x - k*ln2Hi - k*ln2Lo
	r2 := r * r
	r4 := r2 * r2
	low := 1.0/2 + r*(1.0/6) + r2*(1.0/24+r*(1.0/120))
	middle := 1.0/720 + r*(1.0/5040) + r2*(1.0/40320+r*(1.0/362880))
	high := 1.0/3628800 + r*(1.0/39916800) + r2*(1.0/479001600+r*(1.0/6227020800))
	return math.Float64frombits((math.Float64bits(shifted) + 1023) << 52), r + r2*(low+r4*(middle+r4*high))
}
