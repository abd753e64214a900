// Package par runs loops on several threads with results that do not depend on
// how many there are.
package par

import (
	"context"
	"runtime"
	"sync/atomic"
)

// Threads resolves a thread setting: zero or less means every processor.
func Threads(n int) int {
	if n <= 0 {
		return runtime.GOMAXPROCS(0)
	}
	return n
}

// For calls body on [0, n) in chunks of the given size, the last one shorter,
// on up to Threads(threads) goroutines. The chunks are the same for any number
// of threads. It stops between chunks when ctx ends, and returns its error.
func For(ctx context.Context, threads, n, chunk int, body func(lo, hi int)) error {
	threads = min(Threads(threads), (n+chunk-1)/chunk)
	if threads <= 1 {
		for lo := 0; lo < n && ctx.Err() == nil; lo += chunk {
			body(lo, min(lo+chunk, n))
		}
		return ctx.Err()
	}
	var next atomic.Int64
	var wg Group
	for range threads {
		wg.Go(func() {
			for ctx.Err() == nil {
				lo := int(next.Add(int64(chunk))) - chunk
				if lo >= n {
					return
				}
				body(lo, min(lo+chunk, n))
			}
		})
	}
	wg.Wait()
	return ctx.Err()
}

// Sum is For with the values of body added up in the order of the chunks.
func Sum(ctx context.Context, threads, n, chunk int, body func(lo, hi int) float64) (float64, error) {
	parts := make([]float64, (n+chunk-1)/chunk)
	err := For(ctx, threads, n, chunk, func(lo, hi int) { parts[lo/chunk] = body(lo, hi) })
	var total Accumulator
	for _, p := range parts {
		total.Add(p)
	}
	return total.Value(), err
}

// Accumulator is a compensated sum of finite values: its error does not grow
// with their number.
type Accumulator struct{ sum, carry float64 }

// Add adds x to the sum.
func (a *Accumulator) Add(x float64) {
	s := a.sum + x
	t := s - a.sum
	a.carry += (a.sum - (s - t)) + (x - t)
	a.sum = s
}

// Value returns the sum.
func (a *Accumulator) Value() float64 { return a.sum + a.carry }

// Do is For for a few different jobs.
func Do(ctx context.Context, threads int, jobs ...func()) error {
	return For(ctx, threads, len(jobs), 1, func(k, _ int) { jobs[k]() })
}
