package planarz

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/planarz/planarz/internal/engine/loops"
	"github.com/planarz/planarz/internal/graph/subgraph"
	"github.com/planarz/planarz/internal/pfaffian/frontal"
	"github.com/planarz/planarz/model"
	"github.com/planarz/planarz/orient"
)

// analysis is all the work on a loop sum that does not depend on its weights.
type analysis struct {
	graph   loops.Graph
	lattice *model.Lattice // if the graph is one
	drawing *loops.Drawing // else; nil if it is not planar and no subgraph was asked for
	dropped int            // links left out of the drawing

	// These are made on first use.
	evaluator *loops.Evaluator
	pairs     *loops.Pairs
	buffer    []float64 // for the weights of a model without fields
}

func (a *analysis) drawn() bool { return a.lattice != nil || a.drawing != nil }

// whole reports whether the loop sum takes in every link.
func (a *analysis) whole() bool { return a.drawn() && a.dropped == 0 }

// analyse draws g, the graph of m. If g is not planar it takes a heavy planar
// subgraph by the links' importance, unless that is nil.
func (s *solver) analyse(ctx context.Context, m *model.Model, g loops.Graph, importance func() []float64) (*analysis, error) {
	known := s.last
	if !known.isOf(g) {
		known = s.plan.recall(g)
	}
	if s.last = known; known != nil && (known.drawn() || importance == nil) {
		return known, nil
	}
	a := &analysis{graph: g}
	if m.Lattice != nil && len(g.Edges) == len(m.Edges) && len(g.Triples) == 0 {
		a.lattice = new(*m.Lattice)
	} else if err := s.draw(ctx, a, importance); err != nil && !errors.Is(err, orient.ErrNotPlanar) {
		return nil, err
	}
	return s.remember(a), nil
}

func (s *solver) layout() loops.Layout {
	return loops.Layout{Threads: s.opts.Threads, Dense: s.opts.DensePfaffian}
}

// order makes a.evaluator, unless it is there.
func (s *solver) order(ctx context.Context, m *model.Model, a *analysis) (err error) {
	if a.evaluator != nil {
		return nil
	}
	defer since(&s.times.Order, time.Now())
	var matrix *loops.Matrix
	if a.lattice != nil {
		matrix, err = loops.OfLattice(ctx, *a.lattice, s.layout())
	} else {
		matrix, err = loops.Of(ctx, a.drawing, s.layout())
	}
	if err == nil {
		a.evaluator, err = matrix.NewEvaluator(s.frontalOptions(m))
	}
	return err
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

// sum computes z∅, and into gradient, unless it is nil, the derivatives of its
// logarithm as loops.Evaluator.Gradient gives them.
func (s *solver) sum(ctx context.Context, m *model.Model, a *analysis, w loops.Weights, gradient []float64) (z frontal.Result, err error) {
	if err := s.order(ctx, m, a); err != nil {
		return z, err
	}
	defer s.book(&z, time.Now())
	if gradient != nil {
		return a.evaluator.Gradient(ctx, w, gradient)
	}
	return a.evaluator.Sum(ctx, w)
}

// book adds the cost of a Pfaffian that began at start; call it with defer.
func (s *solver) book(z *frontal.Result, start time.Time) {
	since(&s.times.Factor, start)
	s.flops += z.Flops
	s.levels = frontal.AddLevels(s.levels, z.Levels)
}
