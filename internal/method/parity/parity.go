// Package parity is exact on planar models of parity checks, such as the syndrome of a
// surface code.
//
// The checks are the vertices of a graph and the variables its edges. A variable that
// has only one check leads to one more vertex, the rim. The solutions are one solution
// plus the even subgraphs, and in the plane those are the domain walls of spins on the
// faces. So Z is that of an Ising model without fields on the dual graph, in which a
// variable's field has become a coupling. With holes, or on a torus, it is the sum of a
// few such models, one for each class of solutions.
package parity

import (
	"context"
	"math"
	"time"

	"github.com/planarz/planarz/internal/engine"
	"github.com/planarz/planarz/internal/method"
)

// ByDuality returns the method that hands the dual models to ising, which must be exact
// on models without fields, and decline what it cannot draw.
func ByDuality(ising method.Func) method.Func {
	return func(ctx context.Context, p method.Problem, o method.Options) (*method.Result, error) {
		c, err := codeOf(ctx, p.Model)
		if err != nil {
			return nil, err
		}
		if c.solution(c.odd) == nil {
			return method.Zero(method.Pfaffian), nil
		}
		if p.Marginals && !c.local() {
			return nil, method.Unsuited("the marginal of a table is not that of one vertex")
		}
		start := time.Now()
		s, err := c.draw(ctx, !p.Marginals)
		if engine.Since(&p.Bill.Embed, start); err != nil {
			return nil, err
		}
		var total *method.Result
		for class := range 1 << len(s.twists) {
			r, err := s.dual(class).solve(ctx, p, o, ising)
			if err != nil {
				return nil, err
			}
			total = add(total, r)
		}
		return total, nil
	}
}

// add returns the result for the solutions of a, which may be nil, and those of b.
func add(a, b *method.Result) *method.Result {
	if a == nil {
		return b
	}
	if a.LogZ < b.LogZ {
		a, b = b, a
	}
	ratio := math.Exp(b.LogZ - a.LogZ)
	a.LogZ += math.Log1p(ratio)
	a.Exact, a.PrecisionBits = a.Exact && b.Exact, max(a.PrecisionBits, b.PrecisionBits)
	a.RoundingError = max(a.RoundingError, b.RoundingError) + engine.Epsilon*math.Abs(a.LogZ)
	for _, w := range b.Warnings {
		a.Warn("%s", w)
	}
	mix := func(p, q []float64) {
		for i := range p {
			p[i] = (p[i] + ratio*q[i]) / (1 + ratio)
		}
	}
	if a.Tables != nil {
		mix(a.Tables.P1, b.Tables.P1)
		for f, table := range a.Tables.Factors {
			mix(table, b.Tables.Factors[f])
		}
	}
	return a
}
