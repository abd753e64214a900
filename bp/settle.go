package bp

import (
	"context"
	"math"
	"slices"

	"github.com/planarz/planarz/internal/graph"
	"github.com/planarz/planarz/internal/sys/progress"
)

const (
	// windowSize is the most variables that are solved for together. It keeps
	// time and memory linear in the size of the model.
	windowSize = 1 << 16
	// windowSteps is how long a window is worked on before the next.
	windowSteps = 40
	// fewVariables is a number of variables that is not worth saving.
	fewVariables = 256
	// margin is how far a region reaches beyond the equations that fail.
	margin = 6
)

// settle steps around the equations that fail until all hold, or until any one
// place has had about limit steps. It reports whether all hold.
func (r *region) settle(ctx context.Context, eq equations, limit int) (bool, error) {
	if r.n <= r.window {
		left, err := r.settleWindow(ctx, eq, graph.Indices(r.n), nil, limit)
		return err == nil && len(left) == 0, err
	}
	pending := newBitset(r.n)
	for v := range int32(r.n) {
		pending.add(v)
	}
	for round := range max(3, limit/10) {
		v := pending.take(0)
		if v < 0 {
			return true, nil
		}
		next := newBitset(r.n)
		for ; v >= 0; v = pending.take(v) {
			if err := ctx.Err(); err != nil {
				return false, err
			}
			if eq.holds(v) {
				continue
			}
			pending.add(v)
			window := r.around([]int32{v}, math.MaxInt, r.window, nil)
			inside := newBitset(r.n)
			var suspects []int32
			for _, w := range window {
				if inside.add(w); pending.remove(w) {
					suspects = append(suspects, w)
				}
			}
			left, err := r.settleWindow(ctx, eq, suspects, inside, min(limit, windowSteps))
			if err != nil {
				return false, err
			}
			for _, w := range left {
				next.add(w)
			}
			progress.Report(ctx, "bp", 1-math.Pow(0.3, float64(round)+float64(v)/float64(r.n)))
		}
		pending = next
	}
	return pending.take(0) < 0, nil
}

// settleWindow takes up to limit steps inside a window, nil meaning the whole
// model, where only the equations of the suspects may fail at first. It returns
// the variables whose equations may fail in the end, in and around the window.
func (r *region) settleWindow(ctx context.Context, eq equations, suspects []int32, inside bitset, limit int) ([]int32, error) {
	rim := newBitset(r.n)
	for steps := 0; ; steps++ {
		suspects = slices.DeleteFunc(suspects, func(v int32) bool {
			if inside != nil && !inside.has(v) {
				rim.add(v)
				return true
			}
			return ctx.Err() != nil || eq.holds(v)
		})
		if len(suspects) == 0 || steps == limit {
			return append(suspects, rim.members()...), ctx.Err()
		}
		vars := r.around(suspects, margin+steps/2, r.n, inside)
		if inside == nil && r.n <= len(vars)*5/4+fewVariables {
			vars = graph.Indices(r.n)
		}
		if err := r.cover(ctx, vars); err != nil {
			return nil, err
		}
		if err := eq.step(ctx); err != nil {
			return nil, err
		}
		if inside == nil && len(vars) > chunk {
			progress.Report(ctx, "bp", -math.Expm1(-float64(steps)/15))
		}
		suspects = r.around(r.vars, 1, r.n, nil)
	}
}

// around returns, in increasing order, the distinct seeds and what lies within
// radius of them: about the nearest limit, and only those inside unless it is nil.
func (g *incidence) around(seeds []int32, radius, limit int, inside bitset) []int32 {
	seen := newBitset(g.n)
	queue := slices.Clone(seeds)
	for _, v := range queue {
		seen.add(v)
	}
	for head := 0; radius > 0 && head < len(queue) && len(queue) < limit; radius-- {
		for end := len(queue); head < end; head++ {
			for w := range g.neighbours(queue[head]) {
				if !seen.has(w) && (inside == nil || inside.has(w)) {
					seen.add(w)
					queue = append(queue, w)
				}
			}
		}
	}
	return seen.members()
}
