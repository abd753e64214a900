package dense

import (
	"context"
	"sync"
	"sync/atomic"

	"github.com/planarz/planarz/internal/par"
)

// job is work in numbered parts that may run in any order and side by side.
type job interface{ do(part int) }

// crew runs the parts of a job on several goroutines. Unlike par.For it does
// not allocate once it has run.
type crew struct {
	job   job
	parts int
	done  <-chan struct{}
	next  atomic.Int64
	busy  sync.WaitGroup
	help  func()
}

// run does the parts, starting with the lowest, until ctx ends.
func (c *crew) run(ctx context.Context, threads, parts int, j job) error {
	if c.help == nil {
		c.help = func() {
			defer c.busy.Done()
			c.work()
		}
	}
	c.job, c.parts, c.done = j, parts, ctx.Done()
	c.next.Store(0)
	for range min(par.Threads(threads), parts) - 1 {
		c.busy.Add(1)
		go c.help()
	}
	c.work()
	c.busy.Wait()
	return ctx.Err()
}

func (c *crew) work() {
	for {
		select {
		case <-c.done:
			return
		default:
		}
		part := int(c.next.Add(1)) - 1
		if part >= c.parts {
			return
		}
		c.job.do(part)
	}
}
