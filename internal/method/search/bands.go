package search

import (
	"context"

	"github.com/planarz/planarz/internal/engine/jtree"
	"github.com/planarz/planarz/internal/engine/reduce"
	"github.com/planarz/planarz/model"
)

const (
	firstPeriod = 14
	treeSeconds = 3e-6 // the most that a tree may take for each variable
)

// improveBands holds fixed the variables whose distance from a far corner is one in every
// period, and gives the others their best states. The bands between are narrow if the
// graph is planar (Baker). If they are too wide it does nothing, and shortens the period.
func (s *searcher) improveBands(ctx context.Context, w *walker) error {
	if s.period < 2 || len(w.state) == 0 || !s.hasTime() {
		return nil
	}
	m := *s.m
	m.Source = nil // the evidence is by index
	fences, err := s.fences(ctx, w.state)
	if err != nil {
		return err
	}
	held, err := m.Condition(fences)
	if err != nil {
		return err
	}
	state, wide, err := s.optimise(ctx, held)
	if wide {
		s.period = s.period * 3 / 4
	}
	if state != nil {
		*w = *s.walker(state)
	}
	return err
}

// optimise returns a ground state of m, a part of the searcher's model. That is nil if m
// has no state of any weight, or is too wide.
func (s *searcher) optimise(ctx context.Context, m *model.Model) (state []uint8, wide bool, err error) {
	s.spent += passSeconds*s.size + planSeconds*float64(m.NumVars)
	simple, err := reduce.Simplify(ctx, m, 1)
	if err != nil || simple.Zero {
		return nil, false, ctx.Err()
	}
	limits := jtree.Limits{Ground: true, Bytes: s.p.Memory, Seconds: treeSeconds * float64(s.m.NumVars+64)}
	tree, err := jtree.Analyze(ctx, simple.Model, limits)
	if err != nil {
		return nil, true, ctx.Err()
	}
	s.spent += tree.Seconds
	best, _, err := tree.Ground(ctx, s.threads)
	if state = best; best != nil && simple.Var != nil {
		state = make([]uint8, m.NumVars)
		reduce.Restore(state, best, simple.Var)
	}
	return state, false, err
}

// fences returns the states of the variables between the bands.
func (s *searcher) fences(ctx context.Context, state []uint8) (held model.Evidence, err error) {
	level := make([]int32, len(state))
	queue := s.spread(s.rng.Int32N(int32(len(state))), level, make([]int32, 0, len(state)))
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	clear(level)
	s.spread(queue[len(queue)-1], level, queue[:0])
	phase := s.rng.IntN(s.period)
	for v, distance := range level {
		if distance == 0 || int(distance)%s.period == phase { // 0 is another component
			held = append(held, model.Observation{Var: int64(v), State: int(state[v])})
		}
	}
	return held, ctx.Err()
}
