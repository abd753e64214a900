// Package integer computes the Pfaffian of a matrix of integers to the last digit.
//
// The matrix is ordered once, and eliminated front by front modulo one prime
// after another, until their product is over twice Hadamard's bound. Each
// elimination finds its own pivots, so that no prime is unlucky. Residues are
// whole float64s, and so small that the ordinary kernels do not round.
package integer

import (
	"cmp"
	"context"
	"fmt"
	"math/big"
	"sync/atomic"

	"github.com/planarz/planarz/internal/micro"
	"github.com/planarz/planarz/internal/sys/mem"
	"github.com/planarz/planarz/internal/sys/par"
	"github.com/planarz/planarz/internal/sys/progress"
	"github.com/planarz/planarz/kernel"
)

// Options are the resources of a computation.
type Options struct {
	Threads   int
	Kernel    kernel.Kind
	MaxMemory int64
}

// sharedWork is the number of values in all fronts of all primes from which
// threads and reports of progress pay.
const sharedWork = 1 << 18

// Pfaffian returns the Pfaffian of the n×n matrix to which entries[k] = {i, j}
// adds values[k] at (i, j) and −values[k] at (j, i). The entries must lie in the
// matrix and off its diagonal.
func Pfaffian(ctx context.Context, n int, entries [][2]int32, values []*big.Int, opts Options) (*big.Int, error) {
	kind, err := opts.Kernel.Resolve()
	switch err = cmp.Or(err, ctx.Err()); {
	case err != nil:
		return nil, err
	case n == 0:
		return big.NewInt(1), nil
	case n%2 == 1 || 2*len(entries) < n:
		return new(big.Int), nil
	}
	m, err := newMatrix(ctx, n, entries, values, opts.Threads)
	if err != nil {
		return nil, err
	}
	if m.bits < 0 {
		return new(big.Int), nil
	}
	primes, err := primesFor(ctx, m.bits+1) // one more for the sign
	if err != nil {
		return nil, err
	}
	residues, err := m.residues(ctx, micro.Tables[string(kind)], primes, opts)
	if err != nil {
		return nil, err
	}
	return combine(ctx, primes, residues)
}

// residues returns the Pfaffian modulo each prime. A thread takes whole primes.
func (m *matrix) residues(ctx context.Context, kernels *micro.Table, primes []int64, opts Options) ([]int64, error) {
	held, each := m.bytes(), 8*m.workspace()
	if need := held + each; need > opts.MaxMemory {
		return nil, m.refusal(need, opts.MaxMemory)
	}
	threads, large := 1, m.work*float64(len(primes)) >= sharedWork
	if large {
		threads = min(par.Threads(opts.Threads), len(primes), int((opts.MaxMemory-held)/each))
	}
	residues := make([]int64, len(primes))
	for ; ; threads /= 2 { // delayed pivots may take more room than was foreseen
		var next atomic.Int64
		faults := make([]error, threads)
		err := par.For(ctx, threads, threads, 1, func(t, _ int) {
			w := worker{matrix: m, kernels: kernels, room: (opts.MaxMemory - held) / int64(8*threads)}
			for i := int(next.Add(1)) - 1; i < len(primes); i = int(next.Add(1)) - 1 {
				if residues[i], faults[t] = w.pfaffian(ctx, primes[i]); faults[t] != nil {
					next.Store(int64(len(primes)))
				} else if large && t == 0 {
					progress.Report(ctx, "residues", float64(i)/float64(len(primes)))
				}
			}
		})
		switch fault := cmp.Or(faults...); {
		case err != nil || fault == nil:
			return residues, err
		case threads == 1:
			return nil, m.refusal(opts.MaxMemory+each, opts.MaxMemory)
		}
	}
}

func (m *matrix) refusal(need, limit int64) error {
	return &mem.LimitError{What: fmt.Sprintf("the exact Pfaffian of order %d", m.order), Need: need, Limit: limit}
}
