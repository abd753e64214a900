// Package report holds what the programs under bench share: how they end,
// how they time, and the tables that they print.
package report

import (
	"context"
	"fmt"
	"math"
	"os"
	"os/signal"
	"time"
)

// Main runs a program until it ends or Ctrl-C is pressed, and exits if it fails.
func Main(name string, run func(context.Context) error) {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	err := run(ctx)
	stop()
	if err != nil {
		fmt.Fprintf(os.Stderr, "%s: %v\n", name, err)
		os.Exit(1)
	}
}

// LeastTime returns the seconds of the fastest of that many runs, or of as many
// as begin within the budget.
func LeastTime(runs int, budget time.Duration, run func() error) (float64, error) {
	least, first := math.Inf(1), time.Now()
	for k := 0; k == 0 || k < runs && time.Since(first) < budget; k++ {
		start := time.Now()
		if err := run(); err != nil {
			return 0, err
		}
		least = min(least, time.Since(start).Seconds())
	}
	return least, nil
}
