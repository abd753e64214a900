package matfile

import (
	"context"
	"slices"

	"github.com/planarz/planarz/internal/sys/mem"
)

// columnMajor returns where an array whose first index varies fastest stores
// what is entry k when the last does.
func columnMajor(k int, shape []int) (at int) {
	for _, n := range slices.Backward(shape) {
		at, k = at*n+k%n, k/n
	}
	return at
}

// fromColumnMajor reorders dense values in which the first index varies fastest.
func (m *Matrix) fromColumnMajor(ctx context.Context) error {
	if m.Count > 1 {
		if err := checkMemory(len(m.floats()), 2*8); err != nil {
			return err
		}
	}
	if m.Complex != nil {
		m.Complex = reverseAxes(ctx, m.Complex, m.Shape, m.N)
	} else {
		m.Real = reverseAxes(ctx, m.Real, m.Shape, m.N)
	}
	return ctx.Err()
}

// reverseAxes reorders n×n matrices on the given batch axes from the first index
// fastest to the last, in place if there is one. It gives up when ctx ends.
func reverseAxes[T any](ctx context.Context, a []T, batch []int, n int) []T {
	const tile = 16
	if count := product(batch); count != 1 {
		out := mem.Make[T](len(a))
		for first := 0; first < count && n > 0; first += tile {
			var stored [tile]int
			for b := first; b < min(first+tile, count); b++ {
				stored[b-first] = columnMajor(b, batch)
			}
			for i := 0; i < n && ctx.Err() == nil; i++ {
				for j := range n {
					for b := first; b < min(first+tile, count); b++ {
						out[(b*n+i)*n+j] = a[(j*n+i)*count+stored[b-first]]
					}
				}
			}
		}
		return out
	}
	for top := 0; top < n && ctx.Err() == nil; top += tile {
		for j := top; j < n; j++ {
			for i := top; i < min(top+tile, j); i++ {
				a[i*n+j], a[j*n+i] = a[j*n+i], a[i*n+j]
			}
		}
	}
	return a
}
