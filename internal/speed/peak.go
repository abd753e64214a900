package speed

import (
	"time"

	"github.com/planarz/planarz/internal/micro"
	"github.com/planarz/planarz/kernel"
)

// Peak measures the GFLOP/s of one core's fused multiply-adds, with the widest
// vectors that it has. It is 0 in a build without assembly.
func Peak() float64 {
	t := micro.Tables[string(kernel.Available()[0])]
	if t.Peak == nil {
		return 0
	}
	const rounds = 1 << 18
	best := 0.0
	for begin := time.Now(); time.Since(begin) < 50*time.Millisecond; {
		start := time.Now()
		t.Peak(rounds)
		if elapsed := time.Since(start); elapsed > 0 {
			best = max(best, rounds*t.PeakFlops/float64(elapsed.Nanoseconds()))
		}
	}
	return best
}
