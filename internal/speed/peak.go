package speed

import (
	"time"

	"github.com/planarz/planarz/kernel"
)

// chain is a loop of independent fused multiply-adds on registers.
type chain struct {
	run   func(rounds int)
	flops float64 // in one round
}

// chains holds the loop of each instruction set that this build has.
var chains map[kernel.Kind]chain

// Peak measures the GFLOP/s of one core's fused multiply-adds, with the widest
// vectors that it has. It is 0 in a build without assembly.
func Peak() float64 {
	c, ok := chains[kernel.Available()[0]]
	if !ok {
		return 0
	}
	const rounds = 1 << 18
	best := 0.0
	for begin := time.Now(); time.Since(begin) < 50*time.Millisecond; {
		start := time.Now()
		c.run(rounds)
		if elapsed := time.Since(start); elapsed > 0 {
			best = max(best, rounds*c.flops/float64(elapsed.Nanoseconds()))
		}
	}
	return best
}
