package planarz

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/planarz/planarz/internal/engine"
	"github.com/planarz/planarz/internal/engine/loops"
	"github.com/planarz/planarz/internal/engine/marginal"
	"github.com/planarz/planarz/internal/engine/reduce"
	"github.com/planarz/planarz/internal/method"
	"github.com/planarz/planarz/internal/pfaffian/frontal"
	"github.com/planarz/planarz/internal/sys/mem"
	"github.com/planarz/planarz/model"
)

// job is one call: it prepares the model, hands it to routes and adds up the costs.
type job struct {
	task    Task
	route   *route
	options method.Options
	limit   int64 // of memory
	wanted  []int // the variables whose marginals are
	count   int   // of the states that are wanted
	seed    uint64
	thermo  bool
	graphs  *loops.Cache

	accuracy  float64 // as asked for, or 0
	timeLimit time.Duration

	reduced  *reduce.Reduced
	doubts   []string // the warnings of the model's file
	unmerged error    // why the model could not be simplified, if it could not

	late    Method // a route that ran out of time
	reasons error  // why the named routes have declined the last component
	start   time.Time
	bill    engine.Bill
}

var products = map[Task]string{TaskLogZ: "log Z", TaskMarginals: "marginals", TaskGround: "ground state", TaskSample: "samples"}

// newJob checks the options and fills in their defaults. graphs may be nil.
func newJob(o Options, task Task, graphs *loops.Cache) (*job, error) {
	kind, err := o.Kernel.Resolve()
	if err != nil {
		return nil, err
	}
	if err := frontal.CheckPrecision(o.Precision); err != nil {
		return nil, err
	}
	if o.MaxMemory < 0 {
		return nil, fmt.Errorf("the memory limit %d is negative", o.MaxMemory)
	}
	if !(o.Accuracy >= 0) || o.TimeLimit < 0 || o.Bond < 0 {
		return nil, fmt.Errorf("the accuracy %v, the time limit %v and the bond %d must not be negative or NaN", o.Accuracy, o.TimeLimit, o.Bond)
	}
	route := routeOf(cmp.Or(o.Method, Auto), task)
	switch {
	case route == nil:
		return nil, fmt.Errorf("unknown method %q: want one of %v", string(o.Method), Methods(task))
	case route.tasks&task != 0:
	case task == TaskLogZ && route.tasks == TaskMarginals:
		return nil, fmt.Errorf("the method %s gives marginals, not log Z", o.Method)
	default:
		return nil, fmt.Errorf("the method %s gives no %s: want one of %v", o.Method, products[task], Methods(task))
	}
	j := &job{
		task: task, route: route, limit: mem.Grant(o.MaxMemory), graphs: cmp.Or(graphs, new(loops.Cache)), start: time.Now(),
		accuracy: o.Accuracy, timeLimit: o.TimeLimit, thermo: o.Thermo && task == TaskLogZ,
		options: method.Options{
			Threads: o.Threads, Kernel: kind, Precision: o.Precision, DensePfaffian: o.DensePfaffian,
			Embedding: o.Embedding, BP: o.BP, MaxLength: o.MaxLength, Bond: o.Bond, Profile: o.Profile,
			Boundaries: o.Boundaries && task == TaskLogZ,
		},
	}
	j.options.BP.Threads, j.options.BP.Kernel = o.Threads, kind
	return j, nil
}

// check says what is wrong with m, by itself or under the options.
func (j *job) check(m *model.Model) error {
	if m == nil {
		return errors.New("the model is nil")
	}
	if err := m.Validate(); err != nil {
		return err
	}
	if e := j.options.Embedding; e != nil {
		if len(m.Factors) > 0 || len(e.Start) != m.NumVars+1 || !slices.Equal(e.Edges, m.Edges) {
			return errors.New("the embedding must have exactly the model's variables and edges, and the model no Factors")
		}
		return e.Check()
	}
	return nil
}

// prepare simplifies m, unless it is to stay as it is, and checks that it can fit.
func (j *job) prepare(ctx context.Context, m *model.Model, asIs bool) error {
	if j.doubts = nil; m.Source != nil {
		j.doubts = m.Source.Warnings
	}
	if err := cmp.Or(method.CheckRange(m), ctx.Err()); err != nil {
		return err
	}
	if j.reduced = (&reduce.Reduced{Model: m}); !asIs {
		switch reduced, err := method.Simplify(ctx, m, j.options.Threads); {
		case err == nil:
			j.reduced = reduced
		case errors.Is(err, reduce.ErrRange) && j.route.raw:
			j.unmerged = err
		default:
			return err
		}
	}
	if j.route.exact { // it prices itself before it allocates
		return nil
	}
	return j.checkMemory(j.route, sizeOf(j.reduced.Model))
}

// solve answers the task for m. The marginals are those of j.reduced.
func (j *job) solve(ctx context.Context, m *model.Model, asIs bool) (r *method.Result, err error) {
	if err := j.prepare(ctx, m, asIs); err != nil {
		return nil, err
	}
	if j.reduced.Zero {
		r = method.Zero(string(Exact))
		j.checkThermo(r)
		return r, nil
	}
	simple := j.reduced.Model
	if j.task == TaskMarginals && !j.route.oneByOne {
		simple = marginal.Covering(m, j.reduced)
	}
	if j.route.solve == nil {
		r, err = j.auto(ctx, simple)
	} else {
		r, err = j.named(ctx, simple)
	}
	if err == nil {
		r.AddMerging(m, j.reduced.Model)
		j.checkAccuracy(r)
		j.checkThermo(r)
		j.checkBoundaries(r)
	}
	return r, err
}

// named takes the one route that the caller has asked for.
func (j *job) named(ctx context.Context, m *model.Model) (*method.Result, error) {
	if j.route.refines {
		return j.run(ctx, m, j.route, j.grant(j.route, m))
	}
	if j.timeLimit > 0 {
		limited, cancel := context.WithDeadline(ctx, j.start.Add(j.timeLimit))
		defer cancel()
		r, err := j.run(limited, m, j.route, 0)
		if errors.Is(err, context.DeadlineExceeded) && ctx.Err() == nil {
			err = fmt.Errorf("the method %s has no answer within the time limit of %v: %w", j.route.name, j.timeLimit, err)
		}
		return r, err
	}
	return j.run(ctx, m, j.route, 0)
}

// checkAccuracy warns if r misses the accuracy that was asked for.
func (j *job) checkAccuracy(r *method.Result) {
	switch estimate := r.ErrorEstimate(); {
	case j.accuracy == 0 || estimate <= j.accuracy:
	case math.IsInf(estimate, 1):
		r.Warn("the accuracy %g may have been missed: the method %s has no error estimate here", j.accuracy, r.Method)
	default:
		r.Warn("the accuracy %g was not reached: the error estimate is %.2g", j.accuracy, estimate)
	}
}

// checkBoundaries warns if r lacks boundary conditions that were asked for.
func (j *job) checkBoundaries(r *method.Result) {
	switch {
	case !j.options.Boundaries:
	case r.Twisted == nil:
		r.Warn("there are no other boundary conditions: they need an exact Pfaffian on one torus without fields or tables")
	case slices.ContainsFunc(r.Twisted, math.IsNaN):
		r.Warn("with %d bits, some boundary conditions are lost in rounding", r.PrecisionBits)
	}
}

// run takes one route, at a price of at most seconds unless that is 0.
func (j *job) run(ctx context.Context, m *model.Model, route *route, seconds float64) (*method.Result, error) {
	p := j.problem(m, route)
	p.Seconds, p.Deadline, p.Insist = seconds, j.deadline(ctx), route == j.route && j.timeLimit == 0 && (j.accuracy > 0 || j.options.Bond > 0)
	r, err := route.solve(ctx, p, j.options)
	if err == nil {
		err = j.differentiate(ctx, p, route, r)
	}
	return r, j.refusal(err, route, m)
}

func (j *job) problem(m *model.Model, route *route) method.Problem {
	return method.Problem{
		Model: m, Marginals: j.task == TaskMarginals && !route.oneByOne, Wanted: j.wanted, Names: j.reduced.Var,
		Memory: max(1, j.limit-int64(j.fixedBytes(route, sizeOf(m)))), Graphs: j.graphs, Bill: &j.bill,
		Samples: j.count, Seed: j.seed, Accuracy: j.goal(m), Twists: j.options.Boundaries && m == j.reduced.Model,
	}
}
