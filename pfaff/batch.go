package pfaff

import (
	"context"
	"fmt"
	"math/bits"

	"github.com/planarz/planarz/internal/micro"
	"github.com/planarz/planarz/internal/pfaffian/batch"
	"github.com/planarz/planarz/internal/pfaffian/ltl"
	"github.com/planarz/planarz/internal/sys/mem"
	"github.com/planarz/planarz/internal/sys/par"
)

// Batch returns the Pfaffians of count row-major n×n matrices that follow each
// other in a without gaps. Up to order 32 they share the lanes of a vector, and
// the threads share them out. Each result is that of [Dense]. An error names the first
// matrix at fault, counting from 0.
func Batch(ctx context.Context, count, n int, a []float64, opts Options) ([]Value, error) {
	return runBatch(ctx, count, n, a, opts, (*Workspace).solveReal)
}

// BatchComplex is [Batch] for complex matrices.
func BatchComplex(ctx context.Context, count, n int, a []complex128, opts Options) ([]ComplexValue, error) {
	return runBatch(ctx, count, n, a, opts, (*Workspace).solveComplex)
}

func runBatch[T ltl.Scalar, V any](ctx context.Context, count, n int, a []T, opts Options,
	solve func(w *Workspace, ctx context.Context, n int, a []T, stride int, out []V) (int, error),
) ([]V, error) {
	if count < 0 || n < 0 {
		return nil, fmt.Errorf("a batch of %d matrices of order %d has a negative size", count, n)
	}
	over, size := bits.Mul(uint(n), uint(n))
	if hi, total := bits.Mul(size, uint(count)); over != 0 || hi != 0 || total != uint(len(a)) {
		return nil, fmt.Errorf("%d values are not %d matrices of order %d", len(a), count, n)
	}
	if _, err := opts.Kernel.Resolve(); err != nil {
		return nil, err
	}
	// Each worker needs a copy of its own. Wide numbers take far more, so for them
	// the threads share one matrix at a time.
	workers := int(max(1, min(float64(par.Threads(opts.Threads)), float64(opts.memory())/copyBytes[T](max(n, 1)))))
	if opts.wide() {
		workers = 1
	}
	values := mem.Make[V](count)
	err := batch.Run(ctx, count, n, workers, func(lo, hi, threads int) (int, error) {
		own := opts
		if threads < workers {
			own.Threads = threads
		}
		return borrow(own, func(w *Workspace) (int, error) {
			for ; lo < hi; lo += micro.BatchChunk {
				if at, err := solve(w, ctx, n, a[lo*n*n:], n, values[lo:min(hi, lo+micro.BatchChunk)]); err != nil {
					return lo + at, err
				}
			}
			return hi, nil
		})
	})
	if err != nil {
		return nil, err
	}
	return values, nil
}
