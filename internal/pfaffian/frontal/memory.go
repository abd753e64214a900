package frontal

import (
	"context"
	"errors"
	"math"
	"math/big"
	"runtime"
	"slices"

	"github.com/planarz/planarz/internal/num/scaled"
	"github.com/planarz/planarz/internal/sys/mem"
)

// need is the bytes that a run takes with one worker if no pivot is delayed.
type need struct {
	total  int64
	fronts int64 // the part of them that each further worker may take again
}

// withDelays adds room for the pivots that an ordinary matrix delays.
func (p *Plan) withDelays(bytes int64) int64 {
	if len(p.nodes) == 1 {
		return bytes
	}
	return bytes + bytes/4
}

func (e *engine[T]) runWith(ctx context.Context, v *Values, threshold float64, keep storage) (attempt, error) {
	e.threshold = threshold
	return e.run(ctx, v, keep)
}

// run computes the Pfaffian once, with as many workers as the memory allows. It
// refuses only what does not fit with one.
func (e *engine[T]) run(ctx context.Context, v *Values, keep storage) (attempt, error) {
	if v.draws != nil {
		return e.sample(ctx, v)
	}
	if !e.roomy(keep) {
		n, err := e.rehearse(ctx, v, keep)
		if err != nil {
			return attempt{}, err
		}
		enough := e.plan.withDelays(n.total)
		if n.total > e.budget.limit {
			return attempt{}, e.budget.refuse(enough)
		}
		// An inversion cannot be tried again, so it inherits no buffers.
		if workers := 1 + max(0, e.budget.limit-enough)/e.plan.withDelays(n.fronts); workers < int64(len(e.workers)) || keep == keepDear {
			e.hire(int(min(workers, int64(len(e.workers)))))
		}
	}
	least := len(e.workers) == 1 && e.budget.used.Load() == 0
	a, err := e.runOnce(ctx, v, keep)
	if !least && errors.Is(err, mem.ErrLimit) {
		e.hire(1)
		return e.runOnce(ctx, v, keep)
	}
	return a, err
}

// shed gives up the free buffers, unless they are too few to be worth a collection.
//
// A rehearsal books them too, and they outweigh the pivots that even a frozen model
// delays. So a run that was allowed to start is not refused near its end.
func (w *worker[T]) shed() bool {
	idle := w.pool.idle()
	if idle <= w.budget.limit/64 {
		return false
	}
	clear(w.pool.free[:])
	clear(w.stack[len(w.stack):cap(w.stack)])
	runtime.GC() // or their successors would come on top of them
	w.budget.used.Add(-idle)
	return true
}

// roomy tells whether the limit is so far off that a rehearsal would be a waste.
func (e *engine[T]) roomy(keep storage) bool {
	p := e.plan
	values := float64(len(e.workers)) * (float64(p.largest)*float64(p.largest) + p.stack + 1<<16)
	if keep != keepNone {
		values += p.fill
	}
	return e.budget.limit == 0 || 8*values*float64(e.budget.valueSize) < float64(e.budget.limit)
}

// rehearse finds the need by running the elimination, and the inversion that is
// to follow it, on values that take no room. So it books the very same buffers.
func (e *engine[T]) rehearse(ctx context.Context, v *Values, keep storage) (need, error) {
	if e.needs[keep] != (need{}) {
		return e.needs[keep], nil
	}
	if n := float64(e.plan.largest); n*n*float64(e.budget.valueSize) > math.MaxInt>>4 {
		return need{math.MaxInt64 / 2, 1}, nil // the counts would overflow
	}
	r := newEngine(e.plan, Options{Threads: 1}, e.bits, int(e.budget.valueSize), func() arithmetic[void] { return standIn{layout: e.workers[0].ar} })
	r.budget.rehearsal = true
	a, err := r.runOnce(ctx, &Values{Signs: slices.Repeat([]int{1}, len(v.Signs)), Deep: v.Deep}, keep)
	if f, ok := a.factor.(*factor[void]); ok && keep == keepDear {
		err = f.invertOn(ctx, r, nil)
	}
	if err != nil {
		return need{}, err
	}
	used := r.budget.used.Load()
	if _, loads := e.workers[0].ar.(*generic[T]); loads && len(e.plan.nodes) == 1 {
		used += int64(e.plan.nodes[0].values) * e.budget.valueSize // a dense matrix is loaded whole
	}
	e.needs[keep] = need{used, used - r.budget.lent.Load()}
	return e.needs[keep], nil
}

type void = struct{}

// standIn is the arithmetic of a rehearsal. It finds every pivot, and lays its
// fronts out as another does.
type standIn struct {
	arithmetic[void] // nil: the rest is not called
	layout           interface {
		stride(n int) int
		lanes() int
	}
}

func (s standIn) stride(n int) int                                                       { return s.layout.stride(n) }
func (s standIn) lanes() int                                                             { return s.layout.lanes() }
func (standIn) merge(context.Context, *front[void], []block[void]) error                 { return nil }
func (standIn) assemble(context.Context, *front[void], *Plan, *node, *Values, int) error { return nil }
func (standIn) move(_, _ []void)                                                         {}
func (standIn) restrict(_, _ matrix[void], _ []int32)                                    {}
func (standIn) Number(*void) scaled.Complex                                              { return one }
func (standIn) Big(*void) *big.Float                                                     { return big.NewFloat(1) }

func (standIn) extendInverse(context.Context, *panel[void], inverse[void]) error { return nil }

func (standIn) eliminate(_ context.Context, f *front[void], _ float64, _ int) (outcome, error) {
	return outcome{done: f.summed &^ 1, product: one}, nil
}
