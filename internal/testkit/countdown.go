package testkit

import (
	"context"
	"sync/atomic"
)

// Countdown is a context that ends once it has been asked often enough, so that
// tests of stopping count looks instead of time.
type Countdown struct {
	context.Context
	cancel func()
	given  int64
	left   atomic.Int64
}

// EndingAfter returns a context whose Err is nil so many times.
func EndingAfter(parent context.Context, looks int64) *Countdown {
	c := &Countdown{given: looks}
	c.Context, c.cancel = context.WithCancel(parent)
	c.left.Store(looks)
	return c
}

// Err counts as a look.
func (c *Countdown) Err() error {
	if c.left.Add(-1) < 0 {
		c.cancel()
	}
	return c.Context.Err()
}

// Late returns the number of looks that found the context ended.
func (c *Countdown) Late() int64 { return max(0, -c.left.Load()) }

// Looks returns the number of looks so far.
func (c *Countdown) Looks() int64 { return c.given - c.left.Load() }
