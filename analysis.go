package planarz

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/planarz/planarz/internal/frontal"
	"github.com/planarz/planarz/internal/loops"
	"github.com/planarz/planarz/internal/subgraph"
	"github.com/planarz/planarz/model"
	"github.com/planarz/planarz/orient"
)

// analysis is all the work on a loop sum that does not depend on its weights.
type analysis struct {
	graph     loops.Graph
	drawing   *loops.Drawing   // nil for a lattice, and unless the method needs it later
	evaluator *loops.Evaluator // nil if the graph is not planar and no subgraph was asked for
	dropped   int              // links left out of the drawing
	buffer    []float64        // for the weights of a model without fields
}

// analyse draws and orders g, the graph of m. If g is not planar it takes a
// heavy planar subgraph by the links' importance, unless that is nil.
func (s *solver) analyse(ctx context.Context, m *model.Model, g loops.Graph, importance func() []float64) (*analysis, error) {
	known := s.last
	if !known.isOf(g) {
		known = s.plan.recall(g)
	}
	if s.last = known; known != nil && (known.evaluator != nil || importance == nil) {
		return known, nil
	}
	a := &analysis{graph: g}
	onLattice := m.Lattice != nil && len(g.Edges) == len(m.Edges) && len(g.Triples) == 0
	if !onLattice {
		err := s.draw(ctx, a, importance)
		if errors.Is(err, orient.ErrNotPlanar) {
			return s.remember(a), nil
		}
		if err != nil {
			return nil, err
		}
	}

	defer since(&s.times.Order, time.Now())
	layout := loops.Layout{Threads: s.opts.Threads, Dense: s.opts.DensePfaffian}
	var matrix *loops.Matrix
	var err error
	if onLattice {
		matrix, err = loops.OfLattice(ctx, *m.Lattice, layout)
	} else {
		matrix, err = loops.Of(ctx, a.drawing, layout)
	}
	if err != nil {
		return nil, err
	}
	if a.evaluator, err = matrix.NewEvaluator(s.frontalOptions(m)); err != nil {
		return nil, err
	}
	return s.remember(a), nil
}

func (a *analysis) isOf(g loops.Graph) bool {
	return a != nil && a.graph.Spins == g.Spins && slices.Equal(a.graph.Edges, g.Edges) && slices.Equal(a.graph.Triples, g.Triples)
}

// remember keeps a for the next call of analyse, and in the Plan if there is one.
func (s *solver) remember(a *analysis) *analysis {
	s.plan.keep(a)
	s.last = a
	return a
}

func (s *solver) frontalOptions(m *model.Model) frontal.Options {
	o := s.opts
	return frontal.Options{Threads: o.Threads, Kernel: o.Kernel, Precision: o.Precision, MaxMemory: s.spareMemory(m), Profile: o.Profile}
}

func (s *solver) draw(ctx context.Context, a *analysis, importance func() []float64) (err error) {
	defer since(&s.times.Embed, time.Now())
	if e := s.opts.Embedding; e != nil && len(e.Start) == a.graph.Spins+1 && slices.Equal(e.Edges, a.graph.Edges) {
		a.drawing = loops.Drawn(a.graph, e)
		return nil
	}
	a.drawing, err = loops.Draw(ctx, a.graph, nil)
	if !errors.Is(err, orient.ErrNotPlanar) || importance == nil {
		return err
	}
	n, links := a.graph.Links()
	keep, err := subgraph.Planar(ctx, n, links, importance())
	if err != nil {
		return err
	}
	for _, kept := range keep {
		if !kept {
			a.dropped++
		}
	}
	if a.drawing, err = loops.Draw(ctx, a.graph, keep); errors.Is(err, orient.ErrNotPlanar) {
		return errors.New("internal error: the planar subgraph is not planar")
	}
	return err
}

// sum computes z∅ and books its cost.
func (s *solver) sum(ctx context.Context, a *analysis, w loops.Weights) (frontal.Result, error) {
	defer since(&s.times.Factor, time.Now())
	z, err := a.evaluator.Sum(ctx, w)
	s.flops += z.Flops
	s.levels = frontal.AddLevels(s.levels, z.Levels)
	return z, err
}
