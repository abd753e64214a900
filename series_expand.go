package planarz

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/planarz/planarz/internal/engine/loops"
	"github.com/planarz/planarz/internal/method/series"
	"github.com/planarz/planarz/internal/sys/mem"
	"github.com/planarz/planarz/model"
	"github.com/planarz/planarz/orient"
	"github.com/planarz/planarz/pfaff"
)

// expand finds the fixed point, the triplets and z∅.
func (x *Series) expand(ctx context.Context) error {
	if err := x.checkScopes(); err != nil {
		return err
	}
	p, err := x.solver.settle(ctx, x.model, true)
	if err != nil {
		return err
	}
	if x.fixedPoint, x.bethe, x.zero = p.fixedPoint, p.bethe, p.bethe.Sign == 0; x.zero {
		return nil
	}
	m, beliefs := p.model, p.beliefs
	g := graphOf(m, beliefs)
	embedding, err := x.embed(ctx, g.Graph)
	if err != nil {
		return err
	}
	w := g.weights(m, beliefs)
	branching := make([]float64, g.Spins, g.Spins+len(g.triples))
	for v := range branching {
		branching[v] = beliefs.Gamma(v)
	}
	for _, t := range g.triples {
		branching = append(branching, beliefs.Moment(t.factor, t.places[:]...))
	}
	x.triple, x.leverage = g.Triples, min(1, x.drift+sumAbs(branching))
	if x.graph, err = series.NewGraph(ctx, g.Graph, embedding, series.Weights{Links: w.C, Vertices: branching}); err != nil {
		return err
	}
	x.solver.opts.Embedding = embedding
	return x.firstTerm(ctx, m, g.Graph, w)
}

// checkScopes refuses a factor at which four edges of a loop can meet.
func (x *Series) checkScopes() error {
	var legs [][]bool
	for f, factor := range x.model.Factors {
		if !isLarge(factor) {
			continue
		}
		if legs == nil {
			_, legs = coreOf(x.model)
		}
		var onLoops []int
		for i, v := range factor.Vars {
			if legs[f][i] {
				onLoops = append(onLoops, int(v))
			}
		}
		if len(onLoops) > 3 {
			names := x.callerVars()
			for i, v := range onLoops {
				onLoops[i] = names[v]
			}
			return fmt.Errorf("the series takes factors with at most three variables on loops, and one has the variables %v on loops; "+
				"the methods exact and pfaffian take any factor", onLoops)
		}
	}
	return nil
}

func (x *Series) embed(ctx context.Context, g loops.Graph) (*orient.Embedding, error) {
	s := x.solver
	if s.opts.Embedding != nil {
		return s.opts.Embedding, nil
	}
	defer since(&s.times.Embed, time.Now())
	n, links := g.Links()
	e, err := orient.Embed(ctx, n, links)
	if crossing, ok := errors.AsType[*orient.NotPlanarError](err); ok {
		// A link's second end is always a variable.
		return nil, fmt.Errorf("the model's graph is %w (an edge at variable %d takes part in a crossing), so it has no Pfaffian series; "+
			"the method pfaffian takes any graph", orient.ErrNotPlanar, x.callerVars()[crossing.Ends[1]])
	}
	return e, err
}

// firstTerm computes z∅ as the method Pfaffian does, but keeps it whatever its sign.
func (x *Series) firstTerm(ctx context.Context, m *model.Model, g loops.Graph, w loops.Weights) error {
	s := x.solver
	a, err := s.analyse(ctx, m, g, nil)
	if err != nil {
		return err
	}
	z, err := s.sum(ctx, m, a, w, nil)
	s.last = nil
	x.bethe.PrecisionBits = max(z.Bits, 53)
	if err == nil && z.Error < 1 {
		x.empty = series.FromLog(z.Sign(), z.LogAbs, z.Error)
		return nil
	}
	if err != nil && !errors.Is(err, loops.ErrCancelled) {
		return err
	}
	// No digit of z∅ is known, but the sum needs only to know how small it is.
	if x.evaluator, err = series.NewEvaluator(ctx, x.graph, series.Value{}, x.pfaffOptions()); err != nil {
		return err
	}
	x.empty, err = x.evaluator.Term(ctx, nil)
	return err
}

// seriesBytes is the memory for each link that the higher terms take beyond z∅,
// less the factor's, from the peak sizes of processes on large grids.
const seriesBytes = 1000

func (x *Series) pfaffOptions() pfaff.Options {
	o := x.solver.opts
	spare := x.solver.spareMemory(x.model) - int64(seriesBytes*sizeOf(x.model).links)
	return pfaff.Options{Threads: o.Threads, Kernel: o.Kernel, Precision: o.Precision, MaxMemory: spare}
}

func (x *Series) checkMemory() error {
	if o, limit := x.pfaffOptions(), x.solver.opts.MaxMemory; o.MaxMemory <= 0 {
		return mem.Errorf("the terms after the first need %s of memory or more, and the limit is %s", mem.Format(limit-o.MaxMemory), mem.Format(limit))
	}
	return nil
}
