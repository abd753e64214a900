package pfaff

import (
	"context"
	"fmt"
	"math/big"
	"slices"

	"github.com/planarz/planarz/internal/pfaffian/integer"
)

// Exact returns the Pfaffian of a matrix of integers, to the last digit. It takes
// the matrix as [Sparse] does; for a dense one, list a whole triangle.
//
// It eliminates the matrix modulo as many primes as Hadamard's bound asks for,
// about one for every seven digits, and shares those among the threads. Nothing
// is left to chance. The bound may have 3.6 million digits at the most, and
// [Options.Precision] is ignored.
func Exact(ctx context.Context, n int, entries [][2]int32, values []*big.Int, opts Options) (*big.Int, error) {
	if len(values) != len(entries) {
		return nil, fmt.Errorf("there are %d values for %d entries", len(values), len(entries))
	}
	if k := slices.Index(values, nil); k >= 0 {
		return nil, fmt.Errorf("value %d is nil", k)
	}
	opts.MaxMemory = opts.memory()
	if err := checkPattern(n, entries, opts); err != nil {
		return nil, err
	}
	return integer.Pfaffian(ctx, n, entries, values, integer.Options{Threads: opts.Threads, Kernel: opts.Kernel, MaxMemory: opts.MaxMemory})
}
