// Package progress carries a listener for long work in a context, so that the
// library reports how far it is without printing.
package progress

import (
	"context"

	"github.com/planarz/planarz/internal/micro"
)

// Func hears that the named stage is done to the given fraction, from 0 to 1.
// It may be called from several goroutines at once.
type Func func(stage string, fraction float64)

type key struct{}

// With returns a context whose reports go to f.
func With(ctx context.Context, f Func) context.Context {
	return context.WithValue(ctx, key{}, f)
}

// Report tells the listener of ctx, if it has one. Call it every few
// milliseconds of work at most.
func Report(ctx context.Context, stage string, fraction float64) {
	if f, ok := ctx.Value(key{}).(Func); ok {
		defer micro.Gradual().Restore() // the listener is the caller's code
		f(stage, fraction)
	}
}
