// Planarz computes signed Pfaffians, and with them the partition function and
// the marginals of binary planar graphical models.
//
// Run "planarz help" for the commands; docs/cli.md lists every flag and field.
// The exit status is 0 for an answer, 1 for bad input or no answer, and 2 for
// bad usage.
package main

import (
	"context"
	"fmt"
	"os"
	"os/signal"
	"syscall"
	"time"
)

// stopWithin is how long work that cannot be cancelled, such as a read from a
// terminal, may outlast Ctrl-C.
const stopWithin = 700 * time.Millisecond

// echoWithin is how long a second signal counts as the first. A supervisor passes on
// what a terminal or Slurm has sent to both processes.
const echoWithin = 200 * time.Millisecond

func main() {
	status, done := superviseUnderUlimit()
	if !done {
		status = runProcess()
	}
	os.Exit(status)
}

// runProcess runs the command on the arguments, streams and signals of the process.
func runProcess() int {
	a := newApp(os.Stdin, os.Stdout, os.Stderr, os.Getenv)
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, func() {
		time.AfterFunc(echoWithin, stop) // a second signal kills
		time.Sleep(stopWithin)
		if !a.saving.Load() {
			fmt.Fprintln(os.Stderr, "\nplanarz: interrupted")
			os.Exit(exitFailure)
		}
	})
	return a.run(ctx, os.Args[1:])
}
