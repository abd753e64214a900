package kernel

import (
	"math"

	"github.com/planarz/planarz/internal/micro"
)

// convolveGo splits each product at the radix: a sum that starts from a large number takes
// the high part, and the error of that step is the low one.
func convolveGo(out, a, b []float64, limbs, terms int) {
	const rows, large = micro.LimbRows, 0x1.8p52 * micro.LimbRadix
	clear(out[:(limbs+1)*rows])
	for s := 0; s <= limbs; s++ {
		for r := range rows {
			for parity := range 2 {
				high, low := float64(large), 0.0
				for i := max(0, s-limbs+1); i <= min(s, limbs-1); i++ {
					for k := parity * limbs; k < terms*limbs; k += 2 * limbs {
						x, y := a[(k+i)*rows+r], b[k+s-i]
						sum := math.FMA(x, y, high)
						high, low = sum, low+math.FMA(x, y, high-sum)
					}
				}
				if out[s*rows+r] += (high - large) / micro.LimbRadix; s < limbs {
					out[(s+1)*rows+r] += low
				}
			}
		}
	}
}
