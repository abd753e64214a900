package pfaff

import (
	"fmt"

	"github.com/planarz/planarz/internal/pfaffian/dense"
	"github.com/planarz/planarz/internal/pfaffian/ltl"
	"github.com/planarz/planarz/internal/sys/mem"
	"github.com/planarz/planarz/kernel"
)

// Options tunes a computation. The zero value is a good choice.
type Options struct {
	// Threads is the most goroutines to work on. Zero or less means one for each
	// processor. The digits of a result do not depend on it.
	Threads int

	// Kernel forces a set of micro-kernels. The default is the fastest.
	Kernel kernel.Kind

	// Precision fixes the least number of mantissa bits. With 0, a Pfaffian starts at
	// 53 and takes more until the rounding error is small. [LTL] and [Updater] ignore it.
	Precision int

	// MaxMemory is the limit in bytes on working copies, fronts and factors; the
	// caller's slices do not count. With 0 it follows the machine and its cgroup.
	// Fewer threads are used if that makes the work fit. Otherwise the error matches
	// [ErrMemory] and names a size that suffices, unless a sparse matrix turns out
	// to delay many pivots or a guarded one to need more bits.
	MaxMemory int64
}

func (o Options) memory() int64 { return mem.Grant(o.MaxMemory) }

// room refuses so many dense copies of a matrix of order n if they do not fit.
func room[T ltl.Scalar](o Options, n, copies int) error {
	if need := copyBytes[T](n) * float64(copies); need > float64(o.memory()) {
		return &mem.LimitError{What: fmt.Sprintf("a dense matrix of order %d", n), Need: int64(min(need, 1<<62)), Limit: o.memory()}
	}
	return nil
}

func copyBytes[T ltl.Scalar](n int) float64 {
	return float64(8*ltl.Parts[T]()) * float64(n) * float64(dense.StrideFor(n))
}

// wide tells whether the options ask for more than float64.
func (o Options) wide() bool { return o.Precision > 53 }

// ErrMemory is matched by every refusal of a matrix that would not fit in memory.
var ErrMemory = mem.ErrLimit
