package frontal

import (
	"context"
	"sync"

	"github.com/planarz/planarz/internal/sys/par"
)

// queue shares out jobs that may add more jobs. The last one added is done first.
type queue[J any] struct {
	mutex   sync.Mutex
	changed sync.Cond
	jobs    []J
	running int
}

func newQueue[J any](jobs ...J) *queue[J] {
	q := &queue[J]{jobs: jobs}
	q.changed.L = &q.mutex
	return q
}

func (q *queue[J]) add(job J) {
	q.mutex.Lock()
	defer q.mutex.Unlock()
	q.jobs = append(q.jobs, job)
	q.changed.Signal()
}

// drain does all jobs on the given number of threads, and stops at the first error.
func (q *queue[J]) drain(parent context.Context, threads int, do func(ctx context.Context, thread int, job J) error) error {
	ctx, stop := context.WithCancelCause(parent)
	defer stop(nil)
	serve := func(thread int) {
		for q.serve(ctx, func(job J) {
			if err := do(ctx, thread, job); err != nil {
				stop(err)
			}
		}) {
			continue
		}
	}
	if threads == 1 {
		serve(0)
	} else {
		var group par.Group
		for thread := range threads {
			group.Go(func() { serve(thread) })
		}
		group.Wait()
	}
	if err := parent.Err(); err != nil {
		return err
	}
	return context.Cause(ctx)
}

// serve waits for a job and does it, unless none can come any more.
func (q *queue[J]) serve(ctx context.Context, do func(J)) bool {
	q.mutex.Lock()
	defer q.mutex.Unlock()
	for len(q.jobs) == 0 && q.running > 0 {
		q.changed.Wait()
	}
	if len(q.jobs) == 0 || ctx.Err() != nil {
		return false
	}
	job := q.jobs[len(q.jobs)-1]
	q.jobs = q.jobs[:len(q.jobs)-1]
	q.running++
	q.mutex.Unlock()
	defer func() { // even after a panic, or the others would wait for ever
		q.mutex.Lock()
		if q.running--; q.running == 0 {
			q.changed.Broadcast()
		}
	}()
	do(job)
	return true
}
