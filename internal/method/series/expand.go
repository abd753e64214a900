package series

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/planarz/planarz/internal/engine"
	"github.com/planarz/planarz/internal/engine/fixedpoint"
	"github.com/planarz/planarz/internal/engine/loops"
	"github.com/planarz/planarz/internal/engine/reduce"
	"github.com/planarz/planarz/internal/method"
	"github.com/planarz/planarz/internal/sys/mem"
	"github.com/planarz/planarz/orient"
	"github.com/planarz/planarz/pfaff"
)

// Zero returns the series of a model that is known to have Z = 0.
func Zero() *Series { return &Series{zero: true} }

// New finds the fixed point, the triplets and z∅.
func New(ctx context.Context, p method.Problem, o method.Options) (*Series, error) {
	x := &Series{problem: p, options: o}
	if err := x.checkScopes(); err != nil {
		return nil, err
	}
	point, bethe, err := p.Settle(ctx, o, true)
	if err != nil {
		return nil, err
	}
	if bethe.Sign == 0 {
		return Zero(), nil
	}
	g := point.Graph()
	embedding, err := x.embed(ctx, g.Graph)
	if err != nil {
		return nil, err
	}
	w := g.Weights()
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	b := g.Branchings()
	branching := slices.Concat(b.Gamma, b.Mu)
	x.Quality, x.bethe, x.triple = point.Quality, bethe, g.Triples
	x.leverage = min(1, x.Drift+engine.SumAbs(branching))
	if x.graph, err = NewGraph(ctx, g.Graph, embedding, Weights{Links: w.C, Vertices: branching}); err != nil {
		return nil, err
	}
	return x, x.firstTerm(ctx, g.Graph, embedding, w)
}

// checkScopes refuses a factor at which four edges of a loop can meet.
func (x *Series) checkScopes() error {
	m := x.problem.Model
	if !reduce.HasLargeFactors(m) {
		return nil
	}
	_, legs := fixedpoint.Core(m)
	names := x.callerVars()
	for f, factor := range m.Factors {
		var onLoops []int
		for i, v := range factor.Vars {
			if legs[f][i] {
				onLoops = append(onLoops, names[v])
			}
		}
		if len(onLoops) > 3 {
			return fmt.Errorf("the series takes factors with at most three variables on loops, and one has the variables %v on loops; "+
				"the methods exact and pfaffian take any factor", onLoops)
		}
	}
	return nil
}

func (x *Series) embed(ctx context.Context, g loops.Graph) (*orient.Embedding, error) {
	if x.options.Embedding != nil {
		return x.options.Embedding, nil
	}
	defer engine.Since(&x.problem.Bill.Embed, time.Now())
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
func (x *Series) firstTerm(ctx context.Context, g loops.Graph, e *orient.Embedding, w loops.Weights) error {
	p, drawn := x.problem, x.options
	p.Graphs, drawn.Embedding = new(loops.Cache), e // the later terms need no fronts
	a, err := p.Analyse(ctx, drawn, g, nil)
	if err != nil {
		return err
	}
	z, err := a.Sum(ctx, w, nil, p.Fronts(drawn), p.Bill)
	x.bethe.PrecisionBits = max(z.Bits, 53)
	if err == nil && z.Error < 1 {
		x.empty = FromLog(z.Sign(), z.LogAbs, z.Error)
		return nil
	}
	if err != nil && !errors.Is(err, loops.ErrCancelled) {
		return err
	}
	// No digit of z∅ is known, but the sum needs only to know how small it is.
	if x.evaluator, err = newEvaluator(ctx, x.graph, Value{}, x.pfaffOptions(), false); err != nil {
		return err
	}
	x.empty, err = x.evaluator.Term(ctx, nil)
	return err
}

// seriesBytes is the memory for each link that the higher terms take beyond z∅,
// less the factor's, from the peak sizes of processes on large grids.
const seriesBytes = 1000

func (x *Series) termBytes() int64 { return int64(seriesBytes * engine.Links(x.problem.Model)) }

func (x *Series) pfaffOptions() pfaff.Options {
	o := x.options
	return pfaff.Options{Threads: o.Threads, Kernel: o.Kernel, Precision: o.Precision, MaxMemory: max(1, x.problem.Memory-x.termBytes())}
}

// refusal restates a refusal of the later terms' factor as one of all they need.
func (x *Series) refusal(err error) error {
	if e, ok := errors.AsType[*mem.LimitError](err); ok {
		return &mem.LimitError{What: "the series after its first term", Need: e.Need + x.termBytes(), Limit: x.problem.Memory}
	}
	return err
}
