// Package equality contracts the variables that tables force to agree or to differ,
// as hard bonds and the nodes of a Forney graph do, and solves what is left.
package equality

import (
	"context"
	"math/bits"

	"github.com/planarz/planarz/internal/engine/reduce"
	"github.com/planarz/planarz/internal/graph"
	"github.com/planarz/planarz/internal/method"
	"github.com/planarz/planarz/model"
)

// rounds limits how often a contraction may lay bare the ties for another. Each
// takes a pass over the whole model.
const rounds = 8

// Before returns the method that contracts a model and hands it to solve. It
// declines a model that has nothing to contract.
func Before(solve method.Func) method.Func {
	all := once(solve)
	for range rounds - 1 {
		all = once(method.FirstSuited(solve, all))
	}
	return all
}

func once(solve method.Func) method.Func {
	return func(ctx context.Context, p method.Problem, o method.Options) (*method.Result, error) {
		literals := ties(p.Model)
		if literals == nil {
			return nil, method.Unsuited("no table ties two variables")
		}
		c, possible := newContraction(p.Model, literals)
		if !possible {
			return method.Zero(method.Pfaffian), nil
		}
		r, err := p.Through(ctx, o, c.contracted(), solve)
		if err == nil && r.Tables != nil {
			r.Tables = c.expand(r.Tables)
		}
		if err == nil {
			r.States = c.expandStates(r.States)
		}
		return r, err
	}
}

// ties joins the literals, 2v + state, that imply each other by one table of m. It
// returns nil if there are none.
func ties(m *model.Model) (literals graph.Sets) {
	if !reduce.HasZeros(m) {
		return nil
	}
	for _, f := range m.Factors {
		last := len(f.Vars) - 1
		first, together := lockstep(f)
		for b, group := range together[:len(f.Vars)] {
			if a := bits.TrailingZeros32(group); a < b {
				if literals == nil {
					literals = graph.NewSets(2 * m.NumVars)
				}
				u, v := 2*f.Vars[last-a]+int32(first>>a&1), 2*f.Vars[last-b]+int32(first>>b&1)
				literals.Join(u, v)
				literals.Join(u^1, v^1)
			}
		}
	}
	return literals
}

// lockstep returns the first possible entry of f and, for each bit of an index, the
// bits that differ from that entry's in just the same possible entries.
func lockstep(f model.Factor) (first int, together [32]uint32) {
	first = -1
	graph.Fill(together[:], ^uint32(0))
	for x, weight := range f.Table {
		if weight == 0 {
			continue
		}
		if first < 0 {
			first = x
		}
		moved := uint32(x ^ first)
		for b := range f.Vars {
			together[b] &= moved ^ (moved>>b&1 - 1)
		}
	}
	return first, together
}
