// Package batch shares many dense matrices of one order among threads.
package batch

import (
	"context"
	"fmt"
	"sync"

	"github.com/planarz/planarz/internal/micro"
	"github.com/planarz/planarz/internal/sys/par"
)

const (
	// chunkWork is the sum of n³ over a chunk: enough to hide the cost of
	// handing it out, and little enough to stop soon.
	chunkWork = 1 << 22

	// sharedOrder is the order from which the threads work together on one
	// matrix at a time, and so hold one copy instead of one each.
	sharedOrder = 1500
)

// Run calls body on ranges that cover the count matrices of order n, and tells
// it how many threads it may use. body returns an error with the index of the
// matrix that caused it. Run returns the error of the lowest index, whatever the
// number of threads.
func Run(ctx context.Context, count, n, threads int, body func(lo, hi, threads int) (int, error)) error {
	outer, inner, chunk := 1, threads, 1
	if n < sharedOrder && count > 1 {
		size := max(n, 16)
		outer, inner, chunk = threads, 1, max(1, chunkWork/(size*size*size))
		if chunk > micro.BatchChunk {
			chunk -= chunk % micro.BatchChunk
		}
	}
	var (
		mu     sync.Mutex
		failed = count
		fault  error
	)
	err := par.For(ctx, outer, count, chunk, func(lo, hi int) {
		mu.Lock()
		late := lo > failed
		mu.Unlock()
		if late {
			return
		}
		if at, err := body(lo, hi, inner); err != nil {
			mu.Lock()
			defer mu.Unlock()
			if at < failed {
				failed, fault = at, err
			}
		}
	})
	if err == nil && fault != nil {
		return fmt.Errorf("matrix %d of the batch: %w", failed, fault)
	}
	return err
}
