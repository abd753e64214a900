package loopsum

import (
	"context"
	"errors"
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
	"github.com/planarz/planarz/internal/sys/par"
	"github.com/planarz/planarz/model"
)

// FieldFree is exact on a pairwise model without fields that is planar or lies on a torus,
//
//	Z = 2^N · Π cosh J · z∅ with the weights tanh J,
//
// and declines any other. That is Z∅ at the symmetric fixed point, which needs no
// run of BP.
func FieldFree(ctx context.Context, p method.Problem, o method.Options) (*method.Result, error) {
	m := p.Model
	if len(m.Factors) > 0 || !p.NegligibleFields() {
		return nil, method.Unsuited("the model has fields or tables")
	}
	if !p.Marginals {
		return fieldFree(ctx, p, o, nil)
	}
	correlations := mem.Make[float64](len(m.Edges))
	r, err := fieldFree(ctx, p, o, correlations)
	if err != nil {
		return nil, err
	}
	for e, j := range m.Couplings {
		correlations[e] += math.Tanh(j)
	}
	r.Tables = marginal.OfCorrelations(m, slices.Repeat([]float64{0.5}, m.NumVars), correlations, nil)
	return r, ctx.Err()
}

// fieldFree also fills gradient, unless it is nil, as loops.Analysis.Sum does.
func fieldFree(ctx context.Context, p method.Problem, o method.Options, gradient []float64) (*method.Result, error) {
	m := p.Model
	a, err := p.Analyse(ctx, o, coupledGraph(m), nil)
	if err != nil {
		return nil, err
	}
	if !a.Whole() && !p.Flat {
		if torus, place := reduce.FillTorus(m); torus != nil {
			return filledTorus(ctx, p, o, torus, place, gradient)
		}
		if a, err = p.AnalyseFree(ctx, o, coupledGraph(m)); err != nil {
			return nil, err
		}
	}
	if !a.Whole() {
		return nil, method.Unsuited("the graph is neither planar nor a torus")
	}
	start, tanh := time.Now(), a.Buffer()
	logCosh, err := par.Sum(ctx, o.Threads, len(m.Edges), 1<<15, func(lo, hi int) float64 {
		return tanhAndLogCosh(o, tanh[lo:hi], m.Couplings[lo:hi])
	})
	if err != nil {
		return nil, err
	}
	bethe := m.Offset + float64(m.NumVars)*math.Ln2 + logCosh
	r := &method.Result{LogZ: bethe, Sign: 1, RoundingError: engine.TermError(m), BP: &method.BP{LogZ: bethe, Converged: true}}
	engine.Since(&p.Bill.BP, start)
	weights := loops.Tanh(tanh, m.Couplings)
	weights.Twists = p.Twists
	z, err := a.Sum(ctx, weights, gradient, p.Fronts(o), p.Bill)
	if p.Twists && errors.Is(err, frontal.ErrPrecision) { // ln Z alone may need fewer bits
		p.Twists = false
		return fieldFree(ctx, p, o, gradient)
	}
	if z.Sums != nil {
		r.Twisted, z.Error, z.Doubtful = twisted(bethe, z.Sums), z.Sums[0].Error, z.Sums[0].Doubtful
	}
	if err := apply(r, z, err); err != nil {
		return nil, err
	}
	r.Exact = z.Error <= method.WorstExact && (gradient == nil || !z.Doubtful) // the inverse loses more
	r.Judge(0)
	return r, nil
}

// NeedsTorusSearch reports whether FieldFree would have to look for a drawing on the
// torus. The planarity test that tells is kept for it.
func NeedsTorusSearch(ctx context.Context, p method.Problem, o method.Options) bool {
	if len(p.Model.Factors) > 0 {
		return false
	}
	if a, err := p.Analyse(ctx, o, coupledGraph(p.Model), nil); err != nil || a.Whole() {
		return false // an error will come again
	}
	torus, _ := reduce.FillTorus(p.Model)
	return torus == nil
}

// twisted returns ln Z under each boundary condition, or NaN where the guard doubts it.
// The sign of a coupling leaves bethe as it is.
func twisted(bethe float64, sums []frontal.Result) (logZ []float64) {
	for _, z := range sums {
		if z.Doubtful {
			z.LogAbs = math.NaN()
		}
		logZ = append(logZ, bethe+z.LogAbs)
	}
	return logZ
}

// filledTorus is fieldFree by way of a declared torus, on which the model's edges have the given places.
func filledTorus(ctx context.Context, p method.Problem, o method.Options, torus *model.Model, place []int32, gradient []float64) (*method.Result, error) {
	if p.Model = torus; gradient == nil {
		return fieldFree(ctx, p, o, nil)
	}
	all := mem.Make[float64](len(torus.Edges))
	r, err := fieldFree(ctx, p, o, all)
	for e, at := range place {
		gradient[e] = all[at]
	}
	return r, err
}

// coupledGraph returns the graph of m's edges. If most variables have none, it
// leaves those out, so that they cost the drawing and the ordering nothing.
func coupledGraph(m *model.Model) loops.Graph {
	if m.Lattice != nil || m.NumVars/8 <= len(m.Edges) {
		return loops.Graph{Spins: m.NumVars, Edges: m.Edges}
	}
	edges, index := make([][2]int32, len(m.Edges)), map[int32]int32{}
	for e, ends := range m.Edges {
		for i, v := range ends {
			if _, seen := index[v]; !seen {
				index[v] = int32(len(index))
			}
			edges[e][i] = index[v]
		}
	}
	return loops.Graph{Spins: len(index), Edges: edges}
}

// tanhAndLogCosh sets c to tanh j and returns Σ ln cosh j.
func tanhAndLogCosh(o method.Options, c, j []float64) float64 {
	var total par.Accumulator
	tanh := o.Kernels().Tanh
	for chunk := range slices.Chunk(j, 128) {
		sum, product := tanh(c, chunk)
		total.Add(sum + math.Log(product))
		c = c[len(chunk):]
	}
	return total.Value()
}
