package par

import (
	"context"
	"runtime"
	"sync"
	"sync/atomic"
	"time"
)

// Job is work in numbered parts that may run in any order and side by side.
type Job interface{ Do(part int) }

// How long a goroutine polls before it gives up its processor: a helper for the
// next job, which comes after one panel, and the caller for the last parts.
// Waking a thread takes as long as a few parts.
const (
	helperPatience = time.Millisecond
	callerPatience = 100 * time.Microsecond
)

// Crew runs one job after another on several goroutines. Unlike For it does
// not allocate once it has run, and it keeps data in the same caches from job
// to job: the caller takes parts from the start, and the helpers from the end.
type Crew struct {
	job  Job
	done <-chan struct{}
	left atomic.Uint64 // the parts [lo, hi) not yet taken, as lo<<32 | hi

	seats   atomic.Int32 // how many more helpers may join the job
	working atomic.Int32 // seats offered and not yet given back
	busy    sync.WaitGroup
	helpers atomic.Int32 // goroutines alive
	fault   fault
	start   func() // help, bound once
}

// Run does the parts until ctx ends. It never waits for a helper to start.
func (c *Crew) Run(ctx context.Context, threads, parts int, j Job) error {
	if c.start == nil {
		c.start = c.help
	}
	c.job, c.done = j, ctx.Done()
	c.left.Store(uint64(parts))
	seats := int32(min(Threads(threads), parts) - 1)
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
	c.fault.repeat()
	return ctx.Err()
}

func (c *Crew) help() {
	defer c.helpers.Add(-1)
	for poll(helperPatience, c.join) {
		c.assist()
	}
}

func (c *Crew) assist() {
	defer c.leave(1)
	defer c.fault.catch()
	c.work(false)
}

func (c *Crew) join() bool {
	seats := c.seats.Load()
	return seats > 0 && c.seats.CompareAndSwap(seats, seats-1)
}

func (c *Crew) leave(seats int32) {
	c.working.Add(-seats)
	c.busy.Add(-int(seats))
}

func (c *Crew) work(fromStart bool) {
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
			c.job.Do(lo)
		case !fromStart && c.left.CompareAndSwap(left, left-1):
			c.job.Do(hi - 1)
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
