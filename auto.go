package planarz

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"time"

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
	if first := j.candidates(m)[0]; first.whole {
		if r, err := j.run(ctx, m, first, 0); !declined(err) {
			return r, err
		}
	}
	parts := reduce.Parts(m, method.SmallComponent)
	if parts[0].Vars == nil && j.task == TaskMarginals {
		return j.firstRoute(ctx, m)
	}
	total := &method.Result{Sign: 1, Exact: true, BP: &method.BP{Converged: true}}
	if j.task == TaskMarginals {
		total.Tables = &marginal.Tables{Of: &model.Model{NumVars: m.NumVars}, P1: make([]float64, m.NumVars)}
	}
	for _, part := range parts {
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
	}
	return total, nil
}

// roughness ranks Auto's results, from 0 for an exact one.
func roughness(r *method.Result) int {
	if r.Exact {
		return 0
	}
	return 2 + slices.Index([]Method{Pfaffian2, Pfaffian, Bound, BP}, Method(r.Method))
}

// candidates returns the routes that Auto tries on m, in order. They depend on the
// model and the options alone.
func (j *job) candidates(m *model.Model) []*route {
	var exact, others []*route
	for k := range routes {
		switch r := &routes[k]; {
		case r.price == nil || r.tasks&j.task == 0 || j.unmerged != nil && !r.raw:
		case r.exact:
			exact = append(exact, r)
		case r.seconds == 0 || r.price(m, j.options) <= r.seconds:
			others = append(others, r)
		}
	}
	price := map[*route]float64{}
	for _, r := range exact {
		price[r] = r.price(m, j.options)
	}
	slices.SortStableFunc(exact, func(a, b *route) int { return cmp.Compare(price[a], price[b]) })
	return append(exact, others...)
}

// firstRoute returns the answer of the first candidate that does not decline m.
func (j *job) firstRoute(ctx context.Context, m *model.Model) (r *method.Result, err error) {
	var late Method
	for _, route := range j.candidates(m) {
		seconds := route.seconds
		if seconds > 0 && j.bill.Priced > method.TotalSeconds {
			seconds = method.QuickSeconds
		}
		allowed, cancel := j.sparing(ctx, m, route)
		r, err = j.run(allowed, m, route, seconds)
		if cancel(); errors.Is(err, context.DeadlineExceeded) && allowed != ctx && ctx.Err() == nil {
			late = route.name
		} else if !declined(err) {
			break
		}
	}
	if failed, ok := errors.AsType[*method.Failed](err); ok && j.options.Precision == 0 {
		r, err = failed.Fallback, nil
	}
	if err == nil && late != "" && !r.Exact {
		r.Warn("time ran out for the method %s, so the result is an estimate", late)
	}
	return r, err
}

// sparing ends an exact route that may take seconds before the deadline of ctx, so
// that there is time left for an estimate.
func (j *job) sparing(ctx context.Context, m *model.Model, r *route) (context.Context, context.CancelFunc) {
	deadline, ok := ctx.Deadline()
	if !ok || !r.exact || r.seconds == 0 || j.unmerged != nil {
		return ctx, func() {}
	}
	left := time.Until(deadline).Seconds()
	reserve := min(left/2, max(left/10, 0.1+10*pairsPrice(m, j.options)))
	return context.WithDeadline(ctx, deadline.Add(-time.Duration(reserve*float64(time.Second))))
}

func declined(err error) bool {
	_, ok := errors.AsType[*method.Declined](err)
	return ok
}
