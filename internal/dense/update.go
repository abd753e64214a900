package dense

import (
	"context"

	"github.com/planarz/planarz/internal/micro"
)

var (
	// stripRows is the height of the strips in which the trailing matrix is
	// updated: whole tiles of every kernel, whose part of the panel stays in the
	// second cache.
	stripRows = 192

	// callColumns bounds the work in one call of a kernel.
	callColumns = 1024

	// parallelWork is the least rows²·width that repays waking another thread.
	parallelWork = 8 << 20
)

// trailing is the job of adding p∧p to the lower triangle of a matrix of order
// n, in strips of rows from the bottom up, the longest first.
type trailing struct {
	kernels                  *micro.Table
	a, p                     []float64
	n, stride, sliver, width int
}

func (t *trailing) strips() int { return (t.n + stripRows - 1) / stripRows }

func (t *trailing) do(part int) {
	lanes := t.kernels.Lanes
	top := (t.strips() - 1 - part) * stripRows
	rows := min(stripRows, t.n-top)
	blocks := (rows + lanes - 1) / lanes
	strip := t.p[top/lanes*t.sliver:]
	for j := 0; j < top; j += callColumns {
		t.kernels.Update(t.a[top+j*t.stride:], t.stride, strip, t.p[j/lanes*t.sliver:],
			t.sliver, t.width, blocks, min(callColumns, top-j), false)
	}
	t.kernels.Update(t.a[top+top*t.stride:], t.stride, strip, strip, t.sliver, t.width, blocks, rows, true)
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
	case n <= stripRows:
		w.kernels.Update(a, stride, p, p, sliver, width, w.slivers(n), n, true)
		return nil
	case n < parallelWork/(n*width):
		threads = 1
	}
	w.trailing = trailing{w.kernels, a, p, n, stride, sliver, width}
	err := w.crew.run(ctx, threads, w.trailing.strips(), &w.trailing)
	w.trailing = trailing{} // lets go of the caller's matrix
	return err
}

// updateByGemm adds p∧p = [u y]·[y −u]ᵀ to a, a block of columns at a time.
func (w *Worker) updateByGemm(ctx context.Context, a []float64, stride int, p []float64, sliver, width, n int) error {
	const block = 96
	lanes := w.kernels.Lanes
	both := reserve(&w.plain, 2*n*width)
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
