package pfaff

import (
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

	// Precision fixes the least number of mantissa bits of a guarded or sparse
	// Pfaffian. With 0 it starts at 53 and grows until the rounding error is small.
	Precision int

	// MaxMemory is the limit in bytes above which a guarded or sparse Pfaffian is
	// refused. With 0 it follows the machine and its cgroup.
	MaxMemory int64
}

func (o Options) memory() int64 {
	if o.MaxMemory > 0 {
		return o.MaxMemory
	}
	return mem.Limit()
}

// ErrMemory is matched by every refusal of a matrix that would not fit in memory.
var ErrMemory = mem.ErrLimit
