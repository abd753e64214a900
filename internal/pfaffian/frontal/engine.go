package frontal

import (
	"context"
	"errors"
	"slices"
	"sync/atomic"

	"github.com/planarz/planarz/internal/graph"
	"github.com/planarz/planarz/internal/sys/mem"
	"github.com/planarz/planarz/internal/sys/progress"
)

// errSingular ends an elimination that has met a column of zeros, or is sure to leave no digit.
var errSingular = errors.New("singular")

// storage says which panels of the factor a run keeps.
type storage int

const (
	keepNone storage = iota
	keepDear         // all but those of cheap nodes
	keepAll
)

// engine walks the tree in one arithmetic, and keeps its buffers between runs.
type engine[T any] struct {
	plan      *Plan
	bits      int
	workers   []*worker[T] // the first also does the nodes above the tasks
	tasks     []int        // roots of the subtrees that run side by side
	results   []block[T]   // one for each task
	byFirst   []int32      // indices of tasks, in the order of the tree
	budget    budget
	values    *Values
	threshold float64
	storage   storage
	factor    *factor[T] // nil unless this run stores it
	borrowed  [][]T      // the memory of the last factor of the kind keepDear

	threads       int
	profile       bool
	needs         [keepAll + 1]need // those that have been rehearsed
	newArithmetic func() arithmetic[T]

	work atomic.Int64 // done so far, for the progress report

	unfinished atomic.Int32 // tasks
}

func newEngine[T any](p *Plan, o Options, bits int, valueSize int, newArithmetic func() arithmetic[T]) *engine[T] {
	e := &engine[T]{plan: p, bits: bits, threshold: usualThreshold, threads: o.Threads, profile: o.Profile, newArithmetic: newArithmetic}
	e.budget.limit, e.budget.valueSize = o.MaxMemory, int64(valueSize)
	e.hire(o.Threads)
	return e
}

// hire starts afresh, with up to the given number of subtrees side by side. Each
// has its own fronts. Those above them are shared by all threads, whatever the number.
func (e *engine[T]) hire(workers int) {
	e.release()
	e.tasks, e.workers = e.plan.schedule(workers), nil
	e.results = make([]block[T], len(e.tasks))
	e.byFirst = graph.Indices(len(e.tasks))
	slices.SortFunc(e.byFirst, func(a, b int32) int { return e.tasks[a] - e.tasks[b] })
	for index := range max(1, min(workers, len(e.tasks))) {
		w := &worker[T]{engine: e, index: index, ar: e.newArithmetic()}
		w.pool.budget = &e.budget
		if e.profile {
			w.levels = make([]Level, e.plan.height)
		}
		e.workers = append(e.workers, w)
	}
}

// newFactor returns an empty factor.
func (e *engine[T]) newFactor() *factor[T] {
	plan, bits, workers, newArithmetic := e.plan, e.bits, len(e.workers), e.newArithmetic
	f := &factor[T]{plan: plan, bits: bits, panels: mem.Make[panel[T]](len(plan.nodes))}
	if e.storage == keepDear {
		f.engine = e
	} else {
		f.ar = newArithmetic()
		f.crew = func() *engine[T] { return newEngine(plan, Options{Threads: workers}, bits, 0, newArithmetic) }
	}
	return f
}

// release recycles the memory of the fronts and of a borrowed factor.
func (e *engine[T]) release() {
	for _, chunk := range e.borrowed {
		recycle(chunk)
	}
	for _, w := range e.workers {
		w.shelve()
		w.pool.empty()
		w.front = front[T]{}
	}
	e.borrowed = nil
	e.budget.used.Store(0)
	e.budget.lent.Store(0)
}

// runOnce computes the Pfaffian with the workers that there are.
func (e *engine[T]) runOnce(ctx context.Context, v *Values, keep storage) (result attempt, err error) {
	if e.borrowed != nil {
		e.release()
	}
	e.budget.used.Add(-e.budget.lent.Swap(0))
	if e.storage = keep; keep != keepNone {
		e.factor = e.newFactor()
	}
	if e.values, e.budget.sole = v, nil; len(e.workers) == 1 {
		e.budget.sole = e.workers[0]
	}
	e.work.Store(0)
	for _, w := range e.workers {
		clear(w.levels)
	}
	result, err = e.walk(ctx)
	for _, w := range e.workers {
		w.pop(len(w.stack))
		if keep == keepDear {
			e.borrowed = append(e.borrowed, w.columns.chunks...)
		}
		w.columns, w.places, w.front.l = arena[T]{}, arena[int32]{}, nil
		result.levels = AddLevels(result.levels, w.levels)
	}
	for t := range e.results {
		e.results[t].release()
	}
	if keep != keepNone && result.value.Frac != 0 {
		e.factor.panels[e.plan.root()] = e.factor.roots[0]
		result.factor = e.factor
	}
	e.factor = nil
	if errors.Is(err, errSingular) {
		return attempt{log2Error: unknown}, nil
	}
	return result, err
}

func (e *engine[T]) walk(ctx context.Context) (attempt, error) {
	if err := e.runTasks(ctx); err != nil {
		return attempt{}, err
	}
	w, next := e.workers[0], 0
	for _, t := range e.byFirst {
		if err := w.run(ctx, next, int(e.plan.nodes[e.tasks[t]].first)); err != nil {
			return attempt{}, err
		}
		w.stack = append(w.stack, e.results[t])
		e.results[t], next = block[T]{}, e.tasks[t]+1
	}
	if err := w.run(ctx, next, e.plan.root()); err != nil {
		return attempt{}, err
	}
	return w.finish(ctx)
}

// runTasks eliminates the subtrees in parallel and stops at the first error.
func (e *engine[T]) runTasks(ctx context.Context) error {
	if len(e.tasks) == 0 {
		return nil
	}
	e.unfinished.Store(int32(len(e.tasks)))
	defer e.unfinished.Store(0)
	q := newQueue[int]()
	for t := range slices.Backward(e.tasks) {
		q.add(t)
	}
	return q.drain(ctx, len(e.workers), func(ctx context.Context, thread, t int) error {
		w, root := e.workers[thread], e.tasks[t]
		if err := w.run(ctx, int(e.plan.nodes[root].first), root+1); err != nil {
			return err
		}
		e.results[t], w.stack = w.stack[0], w.stack[:0]
		e.unfinished.Add(-1)
		return nil
	})
}

// share returns the threads for one front. Those of a worker that has run out of tasks help
// the others, whose cores may be slower.
func (e *engine[T]) share() int { return max(1, e.threads/max(1, int(e.unfinished.Load()))) }

// report counts finished work towards the progress of the run.
func (e *engine[T]) report(ctx context.Context, work float64) {
	if e.budget.rehearsal {
		return
	}
	done := float64(e.work.Add(int64(work)))
	progress.Report(ctx, "factor", min(1, done/e.plan.nodes[e.plan.root()].work))
}
