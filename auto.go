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
	"github.com/planarz/planarz/internal/engine/marginal"
	"github.com/planarz/planarz/internal/engine/reduce"
	"github.com/planarz/planarz/internal/method"
	"github.com/planarz/planarz/model"
)

// auto solves each component of m by the first route that takes it.
func (j *job) auto(ctx context.Context, m *model.Model) (*method.Result, error) {
	if j.unmerged != nil {
		r, err := j.firstRoute(ctx, m)
		if declined(err) {
			err = j.unmerged
		}
		return r, err
	}
	for _, route := range j.candidates(m) {
		if !route.whole {
			break
		}
		if r, err := j.try(ctx, m, route); !declined(err) {
			return r, err
		}
	}
	parts := reduce.Parts(m, method.SmallComponent)
	if parts[0].Vars == nil && j.task != TaskLogZ {
		return j.firstRoute(ctx, m)
	}
	total := &method.Result{Sign: 1, Exact: true, BP: &method.BP{Converged: true}, Thermo: new(engine.Thermo)}
	if j.task == TaskMarginals {
		total.Tables = &marginal.Tables{Of: &model.Model{NumVars: m.NumVars}, P1: make([]float64, m.NumVars)}
	}
	total.States = method.NewStates(j.count, m.NumVars)
	seeds := method.Problem{Seed: j.seed}.Random(-1) // no sample has that number
	for _, part := range parts {
		j.seed = seeds.Uint64()
		r, err := j.firstRoute(ctx, part.Model)
		if err != nil || r.Sign == 0 {
			return r, err
		}
		if total.Method == "" || roughness(r) > roughness(total) {
			total.Method = r.Method
		}
		if total.Join(r); total.Tables != nil {
			total.Tables.Include(r.Tables, part.Vars)
		}
		includeStates(total.States, r.States, part.Vars)
	}
	return total, nil
}

// roughness ranks Auto's results, from 0 for an exact one.
func roughness(r *method.Result) int {
	if r.Exact {
		return 0
	}
	return 2 + slices.Index([]Method{Contraction, Pfaffian2, Pfaffian, Bound, BP, Search}, Method(r.Method))
}

// candidates returns the routes that Auto tries on m, in order. They depend on the
// model and the options alone.
func (j *job) candidates(m *model.Model) []*route {
	q, all := quoteFor(m, j.options), make([]*route, 0, len(routes))
	for k := range routes {
		switch r := &routes[k]; {
		case r.price == nil || r.tasks&j.task == 0 || j.unmerged != nil && !r.raw || r.only != "" && r.only != j.route.name:
		case r.exact || r.price(q) <= j.ceiling(r):
			all = append(all, r)
		}
	}
	slices.SortStableFunc(all, func(a, b *route) int {
		switch {
		case a.exact && b.exact:
			return cmp.Compare(a.price(q), b.price(q))
		case a.exact:
			return -1
		case b.exact:
			return 1
		}
		return 0
	})
	return all
}

// firstRoute returns the answer of the first candidate that does not decline m. If
// that is strained and short of the accuracy, it takes the next one too.
func (j *job) firstRoute(ctx context.Context, m *model.Model) (best *method.Result, err error) {
	j.reasons = nil
	for _, route := range j.candidates(m) {
		var r *method.Result
		if r, err = j.try(ctx, m, route); declined(err) {
			j.noteReason(route, err)
			continue
		}
		if failed, ok := errors.AsType[*method.Failed](err); ok && j.options.Precision == 0 {
			r, err = failed.Fallback, nil
		}
		if err != nil {
			break
		}
		best = better(best, r)
		if !r.Strained || r.ErrorEstimate() <= j.goal(m) || j.options.Bond > 0 || j.timeLimit > 0 && time.Since(j.start) > j.timeLimit {
			break
		}
	}
	if best == nil || errors.Is(ctx.Err(), context.Canceled) {
		return nil, cmp.Or(err, ctx.Err())
	}
	if j.late != "" && !best.Exact {
		best.Warn("time ran out for the method %s, so the result is an estimate", j.late)
	}
	return best, nil
}

// noteReason keeps the reason for which a route has declined, if it has a name.
func (j *job) noteReason(route *route, err error) {
	switch {
	case route.name == "":
	case j.reasons == nil:
		j.reasons = fmt.Errorf("for the method %s, %w", route.name, err)
	default:
		j.reasons = fmt.Errorf("%w; for the method %s, %w", j.reasons, route.name, err)
	}
}

// better chooses between a strained result, if there is one, and the next. It takes the
// next if they differ by no more than the first may well be off, which is a quarter
// of its estimate.
func better(strained, next *method.Result) *method.Result {
	if strained == nil || next.ErrorEstimate() <= strained.ErrorEstimate() {
		return next
	}
	gap := math.Abs(next.LogZ - strained.LogZ)
	if !(gap <= strained.ErrorEstimate()/4) {
		return strained
	}
	next.Judge(gap + strained.ErrorEstimate())
	return next
}

// try takes one of Auto's routes. It declines for an exact one that runs out of time.
func (j *job) try(ctx context.Context, m *model.Model, route *route) (*method.Result, error) {
	if route.refines {
		if err := j.checkMemory(route, sizeOf(m)); err != nil {
			return nil, method.TooDear(err)
		}
	}
	allowed, cancel := j.sparing(ctx, m, route)
	defer cancel()
	r, err := j.run(allowed, m, route, j.grant(route, m))
	if errors.Is(err, context.DeadlineExceeded) && allowed != ctx && ctx.Err() == nil {
		j.late, err = cmp.Or(route.name, Pfaffian), method.TooDear(err)
	}
	return r, err
}

func declined(err error) bool {
	_, ok := errors.AsType[*method.Declined](err)
	return ok
}
