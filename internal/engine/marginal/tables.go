// Package marginal holds the marginals of a simplified model, and carries them
// back to the model that it came from.
package marginal

import (
	"context"
	"math"
	"slices"

	"github.com/planarz/planarz/bp"
	"github.com/planarz/planarz/internal/engine"
	"github.com/planarz/planarz/internal/engine/reduce"
	"github.com/planarz/planarz/internal/graph"
	"github.com/planarz/planarz/internal/sys/mem"
	"github.com/planarz/planarz/model"
)

// Tables are the marginals of a model.
type Tables struct {
	Of      *model.Model // only its graph counts
	P1      []float64
	Edges   [][4]float64
	Factors [][]float64
}

// OfBeliefs returns BP's beliefs. The only error is that of ctx.
func OfBeliefs(ctx context.Context, m *model.Model, b *bp.Result) (*Tables, error) {
	t := &Tables{Of: m, P1: mem.Make[float64](m.NumVars), Edges: mem.Make[[4]float64](len(m.Edges))}
	for v := 0; v < len(t.P1) && !graph.Ended(ctx, v); v++ {
		t.P1[v] = b.Belief(v)
	}
	for e := 0; e < len(t.Edges) && !graph.Ended(ctx, e); e++ {
		t.Edges[e] = b.EdgeBelief(e)
	}
	for f := 0; f < len(m.Factors) && !graph.Ended(ctx, f); f++ {
		t.Factors = append(t.Factors, b.FactorBelief(f))
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	return t, nil
}

// OfCorrelations takes the marginals of edges as the means of s·s′.
func OfCorrelations(m *model.Model, p1, correlations []float64, factors [][]float64) *Tables {
	t := &Tables{m, p1, mem.Make[[4]float64](len(m.Edges)), factors}
	for e, ends := range m.Edges {
		u, v, c := 2*p1[ends[0]]-1, 2*p1[ends[1]]-1, correlations[e]
		t.Edges[e] = [4]float64{(1 - u - v + c) / 4, (1 - u + v - c) / 4, (1 + u - v - c) / 4, (1 + u + v + c) / 4}
	}
	return t
}

// Include adds the tables of a component, whose variables are vars in t.
func (t *Tables) Include(part *Tables, vars []int32) {
	for k, v := range vars {
		t.P1[v] = part.P1[k]
	}
	for _, e := range part.Of.Edges {
		t.Of.Edges = append(t.Of.Edges, [2]int32{vars[e[0]], vars[e[1]]})
	}
	for _, f := range part.Of.Factors {
		scope := make([]int32, len(f.Vars))
		for i, v := range f.Vars {
			scope[i] = vars[v]
		}
		t.Of.Factors = append(t.Of.Factors, model.Factor{Vars: scope})
	}
	t.Edges, t.Factors = append(t.Edges, part.Edges...), append(t.Factors, part.Factors...)
}

// clipSlack is how far outside [0, 1] rounding alone takes a probability.
const clipSlack = 1e-9

// Clip moves every probability into [0, 1]. It returns how many lay outside by
// more than rounding, and the furthest.
func (t *Tables) Clip() (clipped int, worst float64) {
	clip := func(table []float64) (moved bool) {
		for k, p := range table {
			if !(p >= 0 && p <= 1) {
				table[k], moved = max(0, min(p, 1)), true
				if off := math.Abs(p - table[k]); !(off <= clipSlack) {
					clipped, worst = clipped+1, max(worst, off)
				}
			}
		}
		return moved
	}
	normalise := func(table []float64) {
		moved := clip(table)
		if total := engine.SumAbs(table); total > 0 && (moved || math.Abs(total-1) > clipSlack) {
			for k := range table {
				table[k] /= total
			}
		}
	}
	clip(t.P1)
	for e := range t.Edges {
		normalise(t.Edges[e][:])
	}
	for _, table := range t.Factors {
		normalise(table)
	}
	return clipped, worst
}

// Variable returns P(state 1) of the variable with the given name.
func (t *Tables) Variable(name int32) float64 {
	if name < 0 {
		return float64(reduce.FixedState(name))
	}
	return t.P1[name]
}

// Terms returns the mean of s·s′ on each edge of m and the marginal of each of
// its factors. The variables of m have the given names in t.
func (t *Tables) Terms(m *model.Model, names []int32) (correlations []float64, factors [][]float64) {
	correlations = mem.Make[float64](len(m.Edges))
	hosts := &hosts{m: t.Of}
	same := names == nil && slices.Equal(m.Edges, t.Of.Edges)
	for e := range m.Edges {
		var p [4]float64
		if same {
			p = t.Edges[e]
		} else {
			t.marginal(p[:], m.Edges[e][:], names, hosts)
		}
		correlations[e] = max(-1, min(p[0]+p[3]-p[1]-p[2], 1))
	}
	for _, f := range m.Factors {
		p := make([]float64, len(f.Table))
		t.marginal(p, f.Vars, names, hosts)
		factors = append(factors, p)
	}
	return correlations, factors
}

// marginal sums the table that holds the free variables of scope into dst.
func (t *Tables) marginal(dst []float64, scope, names []int32, hosts *hosts) {
	vars := hosts.free(scope, names)
	table := []float64{1}
	switch host := hosts.find(vars); {
	case len(vars) == 0:
	case len(vars) == 1:
		table = []float64{1 - t.P1[vars[0]], t.P1[vars[0]]}
	case host < len(t.Edges):
		vars, table = t.Of.Edges[host][:], t.Edges[host][:]
	default:
		vars, table = t.Of.Factors[host-len(t.Edges)].Vars, t.Factors[host-len(t.Edges)]
	}
	for k, p := range table {
		index := 0
		for _, v := range scope {
			if name := reduce.Renamed(names, v); name < 0 {
				index = 2*index + reduce.FixedState(name)
			} else {
				index = 2*index + k>>(len(vars)-1-slices.Index(vars, name))&1
			}
		}
		dst[index] = min(1, dst[index]+p)
	}
}
