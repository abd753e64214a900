package loops

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/planarz/planarz/internal/engine"
	"github.com/planarz/planarz/internal/graph/subgraph"
	"github.com/planarz/planarz/internal/graph/toroidal"
	"github.com/planarz/planarz/internal/pfaffian/frontal"
	"github.com/planarz/planarz/internal/sys/mem"
	"github.com/planarz/planarz/model"
	"github.com/planarz/planarz/orient"
)

// Cache finds the Analysis of a graph by the graph itself, so what it holds never
// changes a result. The zero Cache holds the last one only.
type Cache struct {
	Many bool // hold all that have been asked for since the last Prune

	held map[cacheKey][]*Analysis
}

// cacheKey tells most graphs apart at a glance.
type cacheKey struct {
	spins, edges, triples int
	middle                [2]int32
	lattice               model.Lattice // zero if the graph is none
}

// Request is a graph to analyse. Its edges must not change afterwards.
type Request struct {
	Graph
	Layout
	Lattice   *model.Lattice    // if the graph is one
	Embedding *orient.Embedding // used if it is one of this graph

	// Importance rates the links, for a heavy planar subgraph of a graph that is
	// not planar. With nil such a graph gets an Analysis that is not drawn.
	Importance func() []float64
}

// Analysis is all the work on a loop sum that does not depend on its weights.
type Analysis struct {
	graph   Graph
	layout  Layout
	lattice *model.Lattice
	drawing *Drawing // nil for a lattice, and for a graph that is not planar
	used    bool

	keep []bool    // the links of a planar subgraph; nil for all
	part *Analysis // of the last planar subgraph
	heft []float64 // the importance that chose it

	torus *Analysis // what OnTorus has returned

	// These are made on first use.
	fronts    frontal.Options // that the next three were made for
	evaluator *Evaluator
	tiling    *Tiling
	pairs     *Pairs
	buffer    []float64
}

// Analyse draws the graph, or a planar part of it.
func (c *Cache) Analyse(ctx context.Context, r Request, bill *engine.Bill) (*Analysis, error) {
	key := cacheKey{spins: r.Spins, edges: len(r.Edges), triples: len(r.Triples)}
	if len(r.Edges) > 0 {
		key.middle = r.Edges[len(r.Edges)/2]
	}
	if r.Lattice != nil {
		key.lattice = *r.Lattice
	}
	at := slices.IndexFunc(c.held[key], func(a *Analysis) bool {
		return slices.Equal(a.graph.Edges, r.Edges) && slices.Equal(a.graph.Triples, r.Triples)
	})
	if at < 0 {
		if !c.Many || c.held == nil {
			c.held = map[cacheKey][]*Analysis{}
		}
		a, err := analyse(ctx, r, bill)
		if err != nil {
			return nil, err
		}
		at, c.held[key] = len(c.held[key]), append(c.held[key], a)
	}
	a := c.held[key][at]
	if a.used = true; a.Whole() || r.Importance == nil {
		return a, nil
	}
	return a.planarPart(ctx, r.Importance(), bill)
}

// Prune drops what has not been asked for since the last Prune.
func (c *Cache) Prune() {
	for key, list := range c.held {
		if c.held[key] = slices.DeleteFunc(list, func(a *Analysis) bool { return !a.used }); len(c.held[key]) == 0 {
			delete(c.held, key)
		}
		for _, a := range c.held[key] {
			a.used = false
		}
	}
}

func analyse(ctx context.Context, r Request, bill *engine.Bill) (a *Analysis, err error) {
	a = &Analysis{graph: r.Graph, layout: r.Layout}
	if r.Lattice != nil {
		a.lattice = new(*r.Lattice)
		return a, nil
	}
	defer engine.Since(&bill.Embed, time.Now())
	if e := r.Embedding; e != nil && len(e.Start) == r.Spins+len(r.Triples)+1 {
		if _, links := r.Links(); slices.Equal(e.Edges, links) {
			a.drawing = Drawn(r.Graph, e)
			return a, nil
		}
	}
	if a.drawing, err = drawAndCut(ctx, r.Graph, r.Layout); errors.Is(err, orient.ErrNotPlanar) {
		err = nil
	}
	return a, err
}

func (a *Analysis) planarPart(ctx context.Context, importance []float64, bill *engine.Bill) (*Analysis, error) {
	defer engine.Since(&bill.Embed, time.Now())
	if a.part != nil && slices.Equal(a.heft, importance) {
		return a.part, nil
	}
	n, links := a.graph.Links()
	keep, err := subgraph.Planar(ctx, n, links, importance)
	if err != nil {
		return nil, err
	}
	if a.part == nil || !slices.Equal(a.part.keep, keep) {
		drawing, err := Draw(ctx, a.graph, keep)
		if errors.Is(err, orient.ErrNotPlanar) {
			return nil, errors.New("internal error: the planar subgraph is not planar")
		} else if err != nil {
			return nil, err
		}
		a.part = &Analysis{graph: a.graph, layout: a.layout, drawing: drawing, keep: keep}
	}
	a.heft = importance
	return a.part, nil
}

// OnTorus returns the Analysis of a graph that is not planar, drawn on the torus. It
// returns a itself if that is Whole, or if no such drawing is found.
func (a *Analysis) OnTorus(ctx context.Context, bill *engine.Bill) (*Analysis, error) {
	g := a.graph
	if a.Whole() || len(g.Triples) > 0 {
		return a, nil
	}
	if a.torus == nil {
		defer engine.Since(&bill.Embed, time.Now())
		around, err := toroidal.Embed(ctx, g.Spins, g.Edges)
		if err != nil {
			return nil, err
		}
		if a.torus = a; around != nil {
			a.torus = &Analysis{graph: g, layout: a.layout, drawing: Drawn(g, &orient.Embedding{Edges: g.Edges, Start: around.Start, Darts: around.Items})}
			a.torus.drawing.torus = true
		}
	}
	return a.torus, nil
}

// Whole reports whether the loop sum takes in every link.
func (a *Analysis) Whole() bool { return (a.lattice != nil || a.drawing != nil) && a.Dropped() == 0 }

// Dropped returns the number of links that were left out of the drawing.
func (a *Analysis) Dropped() (n int) {
	for _, kept := range a.keep {
		if !kept {
			n++
		}
	}
	return n
}

// Buffer returns room for the weights of the edges, the same at every call.
func (a *Analysis) Buffer() []float64 {
	if a.buffer == nil {
		a.buffer = mem.Make[float64](len(a.graph.Edges))
	}
	return a.buffer
}
