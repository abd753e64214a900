package pfaff

import (
	"context"
	"errors"
	"fmt"
	"math"
	"sync"

	"github.com/planarz/planarz/internal/pfaffian/batch"
	"github.com/planarz/planarz/internal/pfaffian/ltl"
	"github.com/planarz/planarz/internal/sys/mem"
	"github.com/planarz/planarz/internal/sys/par"
)

// Inverses sets dst to the inverses of count matrices, given as for [Batch]. They
// are exactly skew and laid out like a. dst may be a, but must not overlap it otherwise.
//
// Rows of very different sizes are scaled, and each result is tested. An error
// names the first matrix at fault. It wraps [ErrSingular] for one that [Dense]
// finds singular or that rounding makes so, and dst then holds nothing of use.
// With [ErrInaccurate] all of dst is set. opts.Precision is ignored.
func Inverses[T float64 | complex128](ctx context.Context, count, n int, dst, a []T, opts Options) error {
	return eachMatrix(ctx, count, n, dst, a, opts, (*deriver[T]).inverse)
}

// deriver holds the memory for one inverse or gradient after another.
type deriver[T ltl.Scalar] struct {
	*inverter[T]
	a, vectors []T
}

// inverse sets dst to the inverse of d.a.
func (d *deriver[T]) inverse(ctx context.Context, n int, dst []T) error {
	if err := d.invert(ctx, n, d.a[:n*n], dst); err != nil {
		return err
	}
	if d.scaled {
		if err := inRange(d.rescale(dst, dst, 1, 0)); err != nil {
			return err
		}
	}
	if !(d.estimate() <= halfDigits) {
		return fmt.Errorf("%w: rounding leaves an error of about %.1g on the diagonal of A·A⁻¹", ErrInaccurate, d.estimate())
	}
	return nil
}

var errRange = fmt.Errorf("%w: it is beyond the range of float64, so scale the matrix", ErrInaccurate)

// inRange judges a matrix that is not zero by its largest entry.
func inRange(largest float64) error {
	if largest >= 0x1p-1022 && largest <= math.MaxFloat64 {
		return nil
	}
	return errRange
}

// spareDerivers is as spareWorkspaces, with a pool for reals and one for complex numbers.
var spareDerivers [2]sync.Pool

// eachMatrix checks each matrix of a batch, and has one turn a copy of it into its part of dst.
func eachMatrix[T ltl.Scalar](ctx context.Context, count, n int, dst, a []T, opts Options,
	one func(d *deriver[T], ctx context.Context, n int, dst []T) error,
) error {
	switch {
	case count < 0 || n < 0 || float64(count)*float64(n)*float64(n) != float64(len(a)):
		return fmt.Errorf("%d values are not %d matrices of order %d", len(a), count, n)
	case len(dst) != len(a):
		return fmt.Errorf("dst has %d values but a has %d", len(dst), len(a))
	case len(a) == 0:
		return ctx.Err()
	}
	const copies = inverterCopies + 1
	if err := room[T](opts, n, copies); err != nil {
		return err
	}
	workers := int(min(float64(par.Threads(opts.Threads)), float64(opts.memory())/(copies*copyBytes[T](n))))
	var (
		spare    = &spareDerivers[ltl.Parts[T]()-1]
		mu       sync.Mutex
		doubtful = count
		doubt    error
	)
	run := func(lo, hi, threads int) (int, error) {
		own := Options{Threads: threads, Kernel: opts.Kernel, MaxMemory: opts.MaxMemory}
		d, _ := spare.Get().(*deriver[T])
		if d == nil || d.w.opts != own {
			v, err := newInverter[T](own)
			if err != nil {
				return lo, err
			}
			d = &deriver[T]{inverter: v}
		}
		defer spare.Put(d)
		for i := lo; i < hi; i++ {
			copy(mem.Reserve(&d.a, n*n), a[i*n*n:])
			err := check(ctx, d.w, n, d.a, n)
			if err == nil {
				err = one(d, ctx, n, dst[i*n*n:][:n*n])
			}
			if errors.Is(err, ErrInaccurate) {
				if mu.Lock(); i < doubtful {
					doubtful, doubt = i, err
				}
				mu.Unlock()
			} else if err != nil {
				return i, err
			}
		}
		return hi, nil
	}
	if count == 1 {
		_, err := run(0, 1, opts.Threads)
		return errors.Join(err, doubt)
	}
	if err := batch.Run(ctx, count, n, workers, run); err != nil || doubt == nil {
		return err
	}
	return fmt.Errorf("matrix %d of the batch: %w", doubtful, doubt)
}
