// Package speed times the micro-kernels and the dense Pfaffian beside their
// baselines. The Go benchmarks and `planarz bench` share its cases.
package speed

import (
	"context"
	"fmt"
	"math"
	"time"

	"github.com/planarz/planarz/internal/sys/progress"
)

// Case is one thing to time.
type Case struct {
	Op   string // "Pfaffian", "ComplexPfaffian", or a micro-kernel
	N    int
	Impl string // a kind of kernel, or a baseline

	// Flops is the useful work of one operation. A baseline is credited with the
	// work of the Pfaffian, so that rates compare as times do.
	Flops float64

	// Prepare allocates the operands.
	Prepare func() (*Trial, error)
}

// Name is the case's name in benchstat's form.
func (c Case) Name() string { return fmt.Sprintf("%s/n=%d/impl=%s", c.Op, c.N, c.Impl) }

// Trial is a case with its operands.
type Trial struct {
	reps  int    // operations in a run: enough to hide the clock
	reset func() // restores what a run destroys; may be nil
	run   func(ctx context.Context) error
}

// Sample runs the trial once and returns the seconds of one operation.
func (t *Trial) Sample(ctx context.Context) (float64, error) {
	if t.reset != nil {
		t.reset()
	}
	start := time.Now()
	err := t.run(ctx)
	return time.Since(start).Seconds() / float64(t.reps), err
}

// Timing is the best time of a case.
type Timing struct {
	Case
	Seconds float64
}

// Rate returns the useful GFLOP/s.
func (t Timing) Rate() float64 { return t.Flops / t.Seconds / 1e9 }

// Measure gives each case about the time allowed, and at least three samples.
// Neighbours of the same Op and N take turns, so that a drift in the machine's
// speed spares their ratios.
func Measure(ctx context.Context, cases []Case, allowed time.Duration) ([]Timing, error) {
	timings := make([]Timing, len(cases))
	for lo, hi := 0, 0; lo < len(cases); lo = hi {
		for ; hi < len(cases) && cases[hi].Op == cases[lo].Op && cases[hi].N == cases[lo].N; hi++ {
			timings[hi] = Timing{cases[hi], math.Inf(1)}
		}
		progress.Report(ctx, "bench", float64(lo)/float64(len(cases)))
		if err := compare(ctx, timings[lo:hi], allowed); err != nil {
			return nil, err
		}
	}
	return timings, nil
}

func compare(ctx context.Context, group []Timing, allowed time.Duration) (err error) {
	trials := make([]*Trial, len(group))
	for i, c := range group {
		if trials[i], err = c.Prepare(); err != nil {
			return err
		}
	}
	const turns = 3
	for range turns {
		for i, trial := range trials {
			for start, first := time.Now(), true; first || time.Since(start) < allowed/turns; first = false {
				if err := ctx.Err(); err != nil {
					return err
				}
				seconds, err := trial.Sample(ctx)
				if err != nil {
					return fmt.Errorf("%s: %w", group[i].Name(), err)
				}
				group[i].Seconds = min(group[i].Seconds, max(seconds, 1e-12))
			}
		}
	}
	return nil
}
