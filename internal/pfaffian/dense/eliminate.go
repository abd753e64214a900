package dense

import (
	"context"

	"github.com/planarz/planarz/internal/micro"
	"github.com/planarz/planarz/internal/sys/mem"
	"github.com/planarz/planarz/internal/sys/progress"
)

// panelWidth returns how many of the summed variables that are left go into the
// next panel, when the front has rows left. Wide panels pass over the trailing
// matrix less often; narrow ones stay in a nearer cache. It is a multiple of 8
// unless it takes all.
func panelWidth(summed, rows int) int {
	width := widePanel
	switch {
	case rows <= 700:
		width = 32
	case rows <= 2500:
		width = 48
	}
	if summed <= width+width/2 {
		return summed &^ 1
	}
	return width
}

// Eliminate takes pairs of summed variables out of f until none that is left
// has a pivot that is not zero and passes the threshold. The digits do not
// depend on the number of threads. Sizes are compared to 32 bits, so that
// entries below 2^−1054 may count as zero. Results below 2^−1022 may become zero,
// so the caller scales f.
func (w *Worker) Eliminate(ctx context.Context, f *Front, threads int) (out Outcome, err error) {
	var e elimination
	e.Worker, e.Front = w, *f
	err = e.run(ctx, threads, &out)
	return out, err
}

// elimination is the state of a blocked elimination. The pairs of a panel are
// kept aside while it grows, so the Schur complement is A + p∧p and only the
// columns that are about to be eliminated are worked out.
type elimination struct {
	*Worker
	Front
	Cursor
	product pivotProduct
	report  bool // tell the context how far the work is

	p             []float64
	sliver, width int
}

func (e *elimination) run(ctx context.Context, threads int, out *Outcome) error {
	_ = e.A[: e.N*e.Stride : len(e.A)] // the kernels do not check
	if e.N >= FlushOrder {
		defer e.restore(micro.Flush())
	}
	e.product.frac = 1
	e.swaps, e.panels = e.swaps[:0], e.panels[:0]
	for e.Open(e.Summed) {
		if err := ctx.Err(); err != nil {
			return err
		}
		e.fill(panelWidth(e.Summed-e.k, e.N-e.k))
		if err := e.update(ctx, e.A, e.Stride, e.p, e.sliver, e.width, e.k, e.N, threads); err != nil {
			return err
		}
		if e.Perm != nil {
			e.keepPanel()
		}
		if e.report {
			reportLeft(ctx, e.N-e.k, e.N)
		}
	}
	if e.Perm != nil {
		e.orderFactor()
	}
	out.Done = e.k
	e.product.describe(out)
	return nil
}

// reportOrder is the order from which a whole matrix reports its progress.
const reportOrder = 1024

// reportLeft reports that rows of n are left to eliminate.
func reportLeft(ctx context.Context, rows, n int) {
	left := float64(rows) / float64(n)
	progress.Report(ctx, "factor", 1-left*left*left)
}

// fill eliminates up to limit variables into a new panel.
func (e *elimination) fill(limit int) {
	t := e.kernels
	e.width, e.sliver = 0, (limit+1)*t.Lanes
	e.p = mem.Reserve(&e.panel, e.slivers(e.N)*e.sliver)
	for e.width < limit && e.Open(e.Summed) {
		t.Pair(e.p[e.width*t.Lanes:], e.sliver, e.A, e.Stride, e.p, e.sliver, e.width, e.k, e.N)
		pivots, rows := e.pivots[e.width/2:limit/2], e.rows[e.width/2:limit/2]
		steps := t.Panel(e.A, e.Stride, e.p, e.sliver, e.width, e.k, e.Summed, e.N, e.Threshold, pivots, rows)
		e.product.take(pivots[:steps], rows, e.k)
		if e.Perm != nil {
			for s, r := range rows[:steps] {
				e.noteSwap(e.k+2*s+1, r)
			}
		}
		e.Take(steps)
		if e.width += 2 * steps; steps < len(pivots) {
			e.refuse()
		}
	}
}

// refuse puts another variable in the place of k, which has no pivot.
func (e *elimination) refuse() {
	turn, ok := e.Refuse(e.Summed)
	if !ok {
		return
	}
	e.kernels.Exchange(e.A, e.Stride, e.p, e.sliver, e.width, e.k, turn, e.N)
	e.product.signs ^= signBit
	if e.Perm != nil {
		e.noteSwap(e.k, turn)
	}
}
