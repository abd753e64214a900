package dense

import (
	"context"
	"fmt"
	"runtime"
	"runtime/debug"
	"sync"
	"sync/atomic"
	"time"

	"github.com/planarz/planarz/internal/sys/par"
)

// job is work in numbered parts that may run in any order and side by side.
type job interface{ do(part int) }

// How long a goroutine polls before it gives up its processor: a helper for the
// next job, which comes after one panel, and the caller for the last parts.
// Waking a thread takes as long as a few parts.
const (
	helperPatience = time.Millisecond
	callerPatience = 100 * time.Microsecond
)

// crew runs one job after another on several goroutines. Unlike par.For it does
// not allocate once it has run, and it keeps data in the same caches from job
// to job: the caller takes parts from the start, and the helpers from the end.
type crew struct {
	job  job
	done <-chan struct{}
	left atomic.Uint64 // the parts [lo, hi) not yet taken, as lo<<32 | hi

	seats   atomic.Int32 // how many more helpers may join the job
	working atomic.Int32 // seats offered and not yet given back
	busy    sync.WaitGroup
	helpers atomic.Int32 // goroutines alive
	fault   atomic.Pointer[string]
	start   func() // help, bound once
}

// run does the parts until ctx ends. It never waits for a helper to start.
func (c *crew) run(ctx context.Context, threads, parts int, j job) error {
	if c.start == nil {
		c.start = c.help
	}
	c.job, c.done = j, ctx.Done()
	c.left.Store(uint64(parts))
	seats := int32(min(par.Threads(threads), parts) - 1)
	c.busy.Add(int(seats))
	c.working.Store(seats)
	c.seats.Store(seats)
	for c.helpers.Load() < seats {
		c.helpers.Add(1)
		go c.start()
	}
	c.work(true)
	c.leave(c.seats.Swap(0))
	poll(callerPatience, func() bool { return c.working.Load() == 0 })
	c.busy.Wait()
	if fault := c.fault.Swap(nil); fault != nil {
		panic(*fault)
	}
	return ctx.Err()
}

func (c *crew) help() {
	defer c.helpers.Add(-1)
	for poll(helperPatience, c.join) {
		c.assist()
	}
}

// assist hands a panic to the caller, who can recover before it ends a host in C.
func (c *crew) assist() {
	defer c.leave(1)
	defer func() {
		if p := recover(); p != nil {
			c.fault.CompareAndSwap(nil, new(fmt.Sprintf("%v\n\n%s", p, debug.Stack())))
		}
	}()
	c.work(false)
}

func (c *crew) join() bool {
	seats := c.seats.Load()
	return seats > 0 && c.seats.CompareAndSwap(seats, seats-1)
}

func (c *crew) leave(seats int32) {
	c.working.Add(-seats)
	c.busy.Add(-int(seats))
}

func (c *crew) work(fromStart bool) {
	for {
		select {
		case <-c.done:
			return
		default:
		}
		left := c.left.Load()
		lo, hi := int(left>>32), int(uint32(left))
		switch {
		case lo == hi:
			return
		case fromStart && c.left.CompareAndSwap(left, left+1<<32):
			c.job.do(lo)
		case !fromStart && c.left.CompareAndSwap(left, left-1):
			c.job.do(hi - 1)
		}
	}
}

// poll reports whether ready came true in time. Others may run meanwhile.
func poll(patience time.Duration, ready func() bool) bool {
	if ready() {
		return true
	}
	for start := time.Now(); time.Since(start) < patience; runtime.Gosched() {
		for range 1 << 12 {
			if ready() {
				return true
			}
		}
		yieldThread()
	}
	return false
}
