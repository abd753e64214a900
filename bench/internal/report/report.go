// Package report holds what the programs under bench share: how they end, and
// the tables that they print.
package report

import (
	"context"
	"fmt"
	"os"
	"os/signal"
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
