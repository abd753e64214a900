package main

import (
	"context"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/planarz/planarz"
	"github.com/planarz/planarz/bench/internal/report"
	"github.com/planarz/planarz/bp"
)

// largestSide ends the curves of the slow methods at under a second.
var largestSide = map[string]int{
	"treeep": 64, "cvm4": 32, "cvm6": 18, "tlsbp4": 256, "tlsbp8": 32, "pfaffian-dense": 32, "exact": 18,
}

// times measures the times of Figure 7, on one thread and one method at a time.
func (s *study) times(ctx context.Context) error {
	sides := pick(s, []int{4, 6, 8, 10, 12, 14, 16, 18, 32, 64, 128, 256, 512, 1024}, []int{4, 8, 32})
	t := table{header: []string{"method", "side", "instances", "median_seconds"}}
	for k, side := range sides {
		s.report(k, len(sides), fmt.Sprintf("times: side %d", side))
		instances := 1
		if side <= 128 {
			instances = pick(s, 3, 1)
		}
		for _, c := range s.wanted("times") {
			if largest, limited := largestSide[c.name]; limited && side > largest {
				continue
			}
			c.opts.BP = bp.Options{} // undamped sweeps oscillate somewhere in a large grid
			var total []float64
			for i := range instances {
				grid := weakGrid(side)
				grid.Seed = uint64(i + 1)
				m, err := grid.Generate(ctx, 1)
				if err != nil {
					return err
				}
				seconds, err := report.LeastTime(math.MaxInt, 20*time.Millisecond, func() error {
					if _, err := planarz.LogZ(ctx, m, c.opts); !errors.Is(err, planarz.ErrNoEstimate) {
						return err
					}
					return nil // a negative estimate has taken its time like any other
				})
				if err != nil {
					return fmt.Errorf("%s on %v: %w", c.name, grid, err)
				}
				total = append(total, seconds)
			}
			t.add(c.name, side, instances, median(total))
		}
	}
	return s.saveByMethod("times", t)
}
