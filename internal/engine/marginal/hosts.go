package marginal

import (
	"slices"

	"github.com/planarz/planarz/internal/engine/reduce"
	"github.com/planarz/planarz/internal/graph"
	"github.com/planarz/planarz/model"
)

// hosts finds the edge or factor of a simplified model that has taken in a term
// of the original. Edges are numbered first, then factors.
type hosts struct {
	m       *model.Model
	of      graph.Lists[int32] // the hosts of each variable; built on first use
	scratch []int32
}

func (h *hosts) scope(host int32) []int32 {
	if int(host) < len(h.m.Edges) {
		return h.m.Edges[host][:]
	}
	return h.m.Factors[int(host)-len(h.m.Edges)].Vars
}

// free returns the names of the variables of scope that are not fixed. The
// result lasts until the next call.
func (h *hosts) free(scope, names []int32) []int32 {
	h.scratch = h.scratch[:0]
	for _, v := range scope {
		if name := reduce.Renamed(names, v); name >= 0 {
			h.scratch = append(h.scratch, name)
		}
	}
	return h.scratch
}

// find returns a host of all of vars, or −1 if there is none or they are fewer
// than two. It searches at the variable with the fewest hosts, which on a planar
// graph takes constant time on average.
func (h *hosts) find(vars []int32) int {
	if len(vars) < 2 {
		return -1
	}
	if h.of.Start == nil {
		h.of = graph.Group(h.m.NumVars, func(b *graph.Builder[int32]) {
			for host := range int32(len(h.m.Edges) + len(h.m.Factors)) {
				for _, v := range h.scope(host) {
					b.Add(v, host)
				}
			}
		})
	}
	rarest := slices.MinFunc(vars, func(a, b int32) int { return len(h.of.At(a)) - len(h.of.At(b)) })
	for _, host := range h.of.At(rarest) {
		scope := h.scope(host)
		if !slices.ContainsFunc(vars, func(v int32) bool { return !slices.Contains(scope, v) }) {
			return int(host)
		}
	}
	return -1
}

// Covering returns the simplified model with a host for every term of m.
// Simplifying drops zero couplings and the variables that a table ignores, but
// their marginals are wanted all the same; they come back with the weight 1.
func Covering(m *model.Model, reduced *reduce.Reduced) *model.Model {
	if reduced.Model == m {
		return m
	}
	out := *reduced.Model
	out.Edges, out.Couplings, out.Factors = slices.Clip(out.Edges), slices.Clip(out.Couplings), slices.Clip(out.Factors)
	hosts := &hosts{m: reduced.Model}
	cover := func(scope []int32) {
		switch vars := hosts.free(scope, reduced.Var); {
		case len(vars) < 2 || hosts.find(vars) >= 0:
		case len(vars) == 2:
			out.Edges, out.Couplings, out.Lattice = append(out.Edges, [2]int32(vars)), append(out.Couplings, 0), nil
		default:
			out.Factors = append(out.Factors, model.Factor{Vars: slices.Clone(vars), Table: slices.Repeat([]float64{1}, 1<<len(vars))})
		}
	}
	for e := range m.Edges {
		cover(m.Edges[e][:])
	}
	for _, f := range m.Factors {
		cover(f.Vars)
	}
	return &out
}
