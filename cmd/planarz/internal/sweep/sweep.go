// Package sweep averages log Z over the disorder of generated grids. A sweep
// writes one JSON line for each sample, resumes from those lines, and splits
// into shards whose lines merge to the summary of the whole.
package sweep

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"runtime"
	"slices"
	"sync"
	"time"

	"github.com/planarz/planarz"
	"github.com/planarz/planarz/internal/sys/mem"
	"github.com/planarz/planarz/internal/sys/par"
	"github.com/planarz/planarz/internal/sys/progress"
	"github.com/planarz/planarz/model"
)

// Spec describes a sweep: a sample for every size, β, Θ and seed. No list has a repeat.
type Spec struct {
	Sizes         [][2]int // rows and columns
	Betas, Thetas []float64
	Seeds         []uint64 // in increasing order
	Settings      Settings
	Options       planarz.Options // Threads and MaxMemory are shared out among the samples
	Shard         Shard
}

func (s *Spec) perSize() int { return len(s.Betas) * len(s.Thetas) * len(s.Seeds) }

func (s *Spec) has(x *Sample) bool {
	_, hasSeed := slices.BinarySearch(s.Seeds, x.Seed)
	return hasSeed && slices.Contains(s.Sizes, [2]int{x.Rows, x.Cols}) &&
		slices.Contains(s.Betas, x.Beta) && slices.Contains(s.Thetas, x.Theta)
}

// missing lists the samples of the shard at the given size that set lacks.
func (s *Spec) missing(size int, set *Set) []key {
	var keys []key
	index := size * s.perSize()
	for _, beta := range s.Betas {
		for _, theta := range s.Thetas {
			for _, seed := range s.Seeds {
				k := key{Point{s.Sizes[size][0], s.Sizes[size][1], beta, theta}, seed}
				if _, done := set.samples[k]; !done && index%s.Shard.N == s.Shard.K-1 {
					keys = append(keys, k)
				}
				index++
			}
		}
	}
	return keys
}

// batch is the work at one size.
type batch struct {
	keys    []key
	workers int
	opts    planarz.Options // for each worker
}

// share chooses as many workers as the threads and the memory allow, up to most.
func (s *Spec) share(keys []key, most int) (batch, error) {
	grid := model.Grid{Rows: keys[0].Rows, Cols: keys[0].Cols, Periodic: s.Settings.Periodic}
	for _, theta := range s.Thetas {
		grid.Theta = cmp.Or(grid.Theta, theta)
	}
	threads, limit := par.Threads(s.Options.Threads), mem.Grant(s.Options.MaxMemory)
	b := batch{keys, min(threads, most), s.Options}
	for ; ; b.workers-- {
		b.opts.Threads, b.opts.MaxMemory = threads/b.workers, max(1, limit/int64(b.workers))
		if err := planarz.CheckGrid(grid, planarz.TaskLogZ, b.opts); err == nil || b.workers == 1 {
			return b, err
		}
	}
}

// Run computes the samples of spec's shard that set lacks. It writes each to w
// as one line in one call, in the order in which they finish, and then adds it
// to set. A size that cannot fit is refused before any work.
func Run(ctx context.Context, spec *Spec, set *Set, w io.Writer) error {
	couplings, err := model.ParseCouplings(spec.Settings.Couplings)
	if err != nil {
		return err
	}
	set.settings, set.total = spec.Settings, len(spec.Sizes)*spec.perSize()
	r := runner{spec: new(*spec), couplings: couplings, total: set.total, set: set, w: w}
	switch {
	case set.Classic():
		r.generation, r.spec.Options.Method = classicAuto, planarz.Classic
	case spec.Settings.Method == string(planarz.Auto):
		r.generation = currentAuto
	}
	var batches []batch
	for size := range spec.Sizes {
		if keys := spec.missing(size, set); len(keys) > 0 {
			b, err := r.spec.share(keys, len(keys))
			if err != nil {
				return err
			}
			batches = append(batches, b)
			r.spins += float64(len(keys)) * keys[0].spins()
		}
	}
	for _, b := range batches {
		if err := r.complete(ctx, b); err != nil {
			return err
		}
	}
	return nil
}

type runner struct {
	spec       *Spec
	couplings  model.Couplings
	generation int
	total      int
	spins      float64 // in all the samples to do

	mu        sync.Mutex // guards what follows
	set       *Set
	w         io.Writer
	writeErr  error
	spinsDone float64
}

// complete runs a batch, with fewer workers whenever their shares of the memory
// prove too small.
func (r *runner) complete(ctx context.Context, b batch) error {
	err := r.runBatch(ctx, b)
	if b.workers == 1 || !errors.Is(err, mem.ErrLimit) {
		return err
	}
	keys := slices.DeleteFunc(b.keys, func(k key) bool { _, done := r.set.samples[k]; return done })
	if b, err = r.spec.share(keys, b.workers/2); err != nil {
		return err
	}
	runtime.GC() // the old workers' plans
	return r.complete(ctx, b)
}

func (r *runner) runBatch(ctx context.Context, b batch) error {
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	quiet := progress.With(ctx, func(string, float64) {})
	queue := make(chan key, len(b.keys))
	for _, k := range b.keys {
		queue <- k
	}
	close(queue)
	var wg par.Group
	for range b.workers {
		wg.Go(func() {
			w := worker{opts: b.opts}
			for k := range queue {
				x, err := r.compute(quiet, &w, k)
				if err == nil {
					err = r.record(ctx, x)
				}
				if err = cmp.Or(err, ctx.Err()); err != nil {
					stop(err)
					return
				}
			}
		})
	}
	wg.Wait()
	return context.Cause(ctx)
}

// worker keeps one model and one plan for all its samples of a size.
type worker struct {
	opts  planarz.Options
	model *model.Model
	plan  *planarz.Plan
}

func (w *worker) logZ(ctx context.Context, g model.Grid) (_ *planarz.Result, err error) {
	if w.plan != nil {
		err = g.Redraw(w.model)
	} else if w.model, err = g.Generate(ctx, w.opts.Threads); err == nil {
		w.plan, err = planarz.NewPlan(ctx, w.model, w.opts)
	}
	if err != nil {
		return nil, err
	}
	return w.plan.LogZ(ctx, w.model)
}

// compute records the lack of an estimate in the sample, since it would recur
// at every resumption. Any other error ends the sweep.
func (r *runner) compute(ctx context.Context, w *worker, k key) (*Sample, error) {
	start := time.Now()
	g := model.Grid{
		Rows: k.Rows, Cols: k.Cols, Periodic: r.spec.Settings.Periodic,
		Beta: k.Beta, Theta: k.Theta, Seed: k.seed, Couplings: r.couplings,
	}
	x := &Sample{Version: Version, Point: k.Point, Seed: k.seed, Settings: r.spec.Settings, Total: r.total, Generation: r.generation}
	switch result, err := w.logZ(ctx, g); {
	case errors.Is(err, planarz.ErrNoEstimate):
		x.Error = err.Error()
	case err != nil:
		return nil, fmt.Errorf("%v: %w", g, err)
	default:
		x.describe(result, w.opts.Accuracy)
	}
	x.Seconds = time.Since(start).Seconds()
	return x, nil
}

func (x *Sample) describe(r *planarz.Result, accuracy float64) {
	x.LogZ, x.Exact, x.PrecisionBits = &r.LogZ, r.Exact, r.PrecisionBits
	x.Thermo, x.Boundaries = (*Thermo)(r.Thermo), BoundariesOf(r.Boundaries)
	x.Converged = r.BP == nil || r.BP.Converged
	x.ErrorEstimate, x.MethodTaken = r.ErrorEstimate, string(r.Method)
	x.MissedAccuracy = accuracy > 0 && (r.ErrorEstimate == nil || *r.ErrorEstimate > accuracy)
	if r.Bond > 0 {
		x.Bond = &r.Bond
	}
}

// record writes nothing after a failed write, so that only the last line of a
// file can be torn.
func (r *runner) record(ctx context.Context, x *Sample) error {
	line, err := json.Marshal(x)
	if err != nil {
		return err
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.writeErr == nil {
		_, r.writeErr = r.w.Write(append(line, '\n'))
	}
	if r.writeErr != nil {
		return r.writeErr
	}
	r.spinsDone += x.spins()
	progress.Report(ctx, "sweep", r.spinsDone/r.spins)
	return r.set.add(x)
}
