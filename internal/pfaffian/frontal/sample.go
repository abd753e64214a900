package frontal

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"sync"

	"github.com/planarz/planarz/internal/graph"
	"github.com/planarz/planarz/internal/sys/par"
	"github.com/planarz/planarz/internal/sys/progress"
)

// Draws asks for random terms of a Pfaffian whose variables each lie in two elements, or in
// one. A term says which of its elements supplies each variable, and all terms must have one
// sign. Each element is a leaf of its own.
type Draws struct {
	Count int

	// Random returns the numbers of one draw, the same at every call.
	Random func(draw int) *rand.Rand

	// Take is told, for each variable in two elements, whether the first supplies it. It
	// may go on with the draw's numbers, and is called from several goroutines at once.
	Take func(draw int, first []bool, rng *rand.Rand)

	pending []int32
}

// Sample makes the draws, each in the fewest bits that its guard accepts. It uses the same
// random numbers in every width, so that to try again favours no term. Of the result only
// Bits and Flops are set.
func (s *Solver) Sample(ctx context.Context, v *Values, d Draws) (Result, error) {
	own := *v
	own.draws, d.pending = &d, graph.Indices(d.Count)
	defer s.Release()
	for result := (Result{Bits: roundBits(s.options.Precision, v)}); ; {
		a, err := s.attempt(ctx, &own, result.Bits, usualThreshold, keepNone)
		if result.Flops += a.flops; err != nil || len(d.pending) == 0 {
			return result, inBits(err, result.Bits)
		}
		if s.options.Precision != 0 || result.Bits >= MaxBits {
			return result, fmt.Errorf("%w with %d bits", ErrPrecision, result.Bits)
		}
		next := 2 * result.Bits
		if result.Bits == 53 && v.Likely != nil {
			next = max(next, v.Likely())
		}
		result.Bits = roundBits(min(next, MaxBits), v)
	}
}

// sample keeps the block of every node, and then tries the pending draws on them.
func (e *engine[T]) sample(ctx context.Context, v *Values) (a attempt, err error) {
	e.values, e.storage, e.budget.sole = v, keepNone, nil
	blocks, err := e.workers[0].keepBlocks(ctx)
	if errors.Is(err, errSingular) {
		return a, nil
	} else if err != nil {
		return a, err
	}
	for c := range e.plan.childrenOf(e.plan.root()) {
		a.flops += blocks[c].flops
	}
	d, threads := v.draws, 1
	if len(d.pending) == 1 {
		threads = e.threads
	}
	var idle par.Idle[drawer[T]]
	var mu sync.Mutex
	var failed []int32
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	chunk := 1 + 1024/len(e.plan.nodes)
	_ = par.For(ctx, e.threads, len(d.pending), chunk, func(lo, hi int) { // the cause follows
		w := idle.Get()
		if w == nil {
			w = newDrawer(e, blocks, threads)
		}
		defer idle.Put(w)
		for _, draw := range d.pending[lo:hi] {
			rng := d.Random(int(draw))
			sound, err := w.draw(ctx, rng)
			if err != nil {
				stop(err)
				return
			}
			if sound {
				d.Take(int(draw), w.first, rng)
			}
			mu.Lock()
			if a.flops += w.flops; !sound {
				failed = append(failed, draw)
			}
			mu.Unlock()
		}
		progress.Report(ctx, "sample", float64(hi)/float64(len(d.pending)))
	})
	if ctx.Err() != nil {
		return a, context.Cause(ctx)
	}
	slices.Sort(failed)
	d.pending = failed
	return a, nil
}

// keepBlocks eliminates all nodes but the root, and returns a packed copy of each one's block.
func (w *worker[T]) keepBlocks(ctx context.Context) ([]block[T], error) {
	need := 0.0
	for i := range w.plan.root() {
		need += float64(1 + triangle(int(w.plan.nodes[i].boundary)+probes))
	}
	if need *= float64(w.budget.valueSize); w.budget.limit > 0 && need > float64(w.budget.limit) {
		return nil, w.budget.refuse(int64(min(1.5*need, 1<<62)))
	}
	defer func() { w.pop(len(w.stack)) }()
	blocks := make([]block[T], w.plan.root())
	var room arena[T]
	var rows []int32
	for i := range blocks {
		if err := w.run(ctx, i, i+1); err != nil {
			return nil, err
		}
		b := &w.stack[len(w.stack)-1]
		size := 1 + triangle(b.n)
		if _, err := room.offer(size, &w.budget); err != nil {
			return nil, err
		}
		if len(rows) < b.n {
			rows = graph.Indices(2 * b.n)
		}
		blocks[i] = block[T]{node: i, a: room.take(size), n: b.n, delayed: b.delayed, tally: b.tally}
		for j := range b.n - 1 {
			w.ar.gather(blocks[i].column(j), b.column(j), rows)
		}
	}
	return blocks, nil
}
