package dense

import (
	"context"

	"github.com/planarz/planarz/internal/micro"
	"github.com/planarz/planarz/internal/sys/mem"
)

const (
	// The trailing matrix is updated in tiles, one a call. Both sides are
	// multiples of the height of every kernel. Tall tiles read whole pages of the
	// matrix, while their rows of the panel still fit in the second cache.
	tileRows    = 576
	tileColumns = 96

	// parallelWork is the least rows²·width that repays sharing the update.
	parallelWork = 4 << 20
)

// trailing is the job of adding p∧p to the lower triangle of a matrix of order
// n. Its parts are the tiles, column by column from the diagonal down.
type trailing struct {
	*Worker
	a, p                     []float64
	n, stride, sliver, width int
}

// stack returns the number of tiles that start in column j.
func (t *trailing) stack(j int) int { return (t.n - j + tileRows - 1) / tileRows }

func (t *trailing) tiles() (count int) {
	for j := 0; j < t.n; j += tileColumns {
		count += t.stack(j)
	}
	return count
}

func (t *trailing) Do(part int) {
	defer t.restore(micro.Flush())
	j, lanes := 0, t.kernels.Lanes
	for ; part >= t.stack(j); j += tileColumns {
		part -= t.stack(j)
	}
	i := j + part*tileRows
	blocks, cols := (min(tileRows, t.n-i)+lanes-1)/lanes, min(tileColumns, t.n-j)
	t.kernels.Update(t.a[i+j*t.stride:], t.stride, t.p[i/lanes*t.sliver:], t.p[j/lanes*t.sliver:],
		t.sliver, t.width, blocks, cols, i == j)
}

// update adds p∧p to the rows and columns [k, n) of a. It spoils the columns
// before k that share a sliver with it.
func (w *Worker) update(ctx context.Context, a []float64, stride int, p []float64, sliver, width, k, n, threads int) error {
	if width == 0 || k+1 >= n {
		return nil
	}
	k &^= w.kernels.Lanes - 1
	a, p, n = a[k+k*stride:], p[k>>w.shift*sliver:], n-k
	switch {
	case w.kernels.Gemm != nil:
		return w.updateByGemm(ctx, a, stride, p, sliver, width, n)
	case n <= 3*tileColumns:
		w.kernels.Update(a, stride, p, p, sliver, width, w.slivers(n), n, true)
		return nil
	case n < parallelWork/(n*width):
		threads = 1
	}
	w.trailing = trailing{w, a, p, n, stride, sliver, width}
	err := w.crew.Run(ctx, threads, w.trailing.tiles(), &w.trailing)
	w.trailing = trailing{} // lets go of the caller's matrix
	return err
}

// updateByGemm adds p∧p = [u y]·[y −u]ᵀ to a, a block of columns at a time.
func (w *Worker) updateByGemm(ctx context.Context, a []float64, stride int, p []float64, sliver, width, n int) error {
	const block = 96
	lanes := w.kernels.Lanes
	both := mem.Reserve(&w.plain, 2*n*width)
	left, right := both[:n*width], both[n*width:]
	for c := 0; c < width; c += 2 {
		for i := range n {
			at := i>>w.shift*sliver + c*lanes + i&(lanes-1)
			u, y := p[at], p[at+lanes]
			left[i+c*n], left[i+c*n+n] = u, y
			right[i+c*n], right[i+c*n+n] = y, -u
		}
	}
	for j := 0; j < n && ctx.Err() == nil; j += block {
		w.kernels.Gemm(false, true, n-j, min(block, n-j), width, 1, left[j:], n, right[j:], n, a[j+j*stride:], stride)
	}
	return ctx.Err()
}
