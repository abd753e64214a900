// Package parity is exact on planar models of parity checks, such as the syndrome of a
// surface code.
//
// The checks are the vertices of a graph and the variables its edges. A variable that
// has only one check leads to one more vertex, the rim. The solutions are one solution
// plus the even subgraphs, and in the plane those are the domain walls of spins on the
// faces. So Z is that of an Ising model without fields on the dual graph, in which a
// variable's field has become a coupling.
package parity

import (
	"context"
	"errors"
	"time"

	"github.com/planarz/planarz/internal/engine"
	"github.com/planarz/planarz/internal/method"
	"github.com/planarz/planarz/orient"
)

// ByDuality returns the method that hands the dual model to ising, which must be exact
// on planar models without fields.
func ByDuality(ising method.Func) method.Func {
	return func(ctx context.Context, p method.Problem, o method.Options) (*method.Result, error) {
		c, err := codeOf(p.Model)
		if err != nil {
			return nil, err
		}
		solution := c.solution()
		if solution == nil {
			return method.Zero(method.Pfaffian), nil
		}
		if p.Marginals && !c.local() {
			return nil, method.Unsuited("the marginal of a table is not that of one vertex")
		}
		start := time.Now()
		embedding, err := c.embed(ctx)
		engine.Since(&p.Bill.Embed, start)
		if errors.Is(err, orient.ErrNotPlanar) {
			return nil, method.Unsuited("the graph of the checks is not planar")
		} else if err != nil {
			return nil, err
		}
		d := newDual(c, embedding, solution)
		if p.Marginals {
			return d.marginals(ctx, p, o, ising)
		}
		return p.Through(ctx, o, d.ising, ising)
	}
}
