// Package walls draws exact samples of a planar model without fields. The edges whose spins
// differ are the domain walls, an even subgraph of the dual graph in which an edge has the
// weight e^−2J. All such weights are positive, frustrated or not.
package walls

import (
	"context"
	"errors"
	"math/rand/v2"
	"time"

	"github.com/planarz/planarz/internal/engine"
	"github.com/planarz/planarz/internal/engine/loops"
	"github.com/planarz/planarz/internal/engine/reduce"
	"github.com/planarz/planarz/internal/method"
	"github.com/planarz/planarz/orient"
)

// Sample is exact on a pairwise planar model without fields, or with fields on one face.
func Sample(ctx context.Context, p method.Problem, o method.Options) (*method.Result, error) {
	m := p.Model
	if len(m.Factors) > 0 {
		return nil, method.Unsuited("the model has tables")
	}
	cause := "the graph is not planar"
	if engine.SumAbs(m.Fields) > engine.Epsilon*float64(m.NumVars) {
		if m, cause = reduce.WithGhost(m), "the model is not planar with all its fields on one face"; m == nil {
			return nil, method.Unsuited(cause)
		}
	}
	start := time.Now()
	drawing, err := orient.Embed(ctx, m.NumVars, m.Edges)
	if errors.Is(err, orient.ErrNotPlanar) {
		return nil, method.Unsuited(cause)
	} else if err != nil {
		return nil, err
	}
	d, err := newDual(ctx, m, drawing)
	if err != nil {
		return nil, err
	}
	engine.Since(&p.Bill.Embed, start)

	r := &method.Result{Method: method.Pfaffian, Sign: 1, Exact: true, States: make([][]uint8, p.Samples)}
	r.PrecisionBits, err = loops.Sample(ctx, loops.Drawn(loops.Graph{Spins: len(d.Start) - 1, Edges: d.Edges}, &d.Embedding), loops.Draws{
		LogWeights: d.logWeights, Count: p.Samples, Random: p.Random,
		Take: func(draw int, walls []bool, rng *rand.Rand) { r.States[draw] = d.spins(walls, m != p.Model, rng) },
	}, p.Fronts(o), p.Bill)
	if err != nil {
		return nil, err
	}
	return r, nil
}
