package planarz

import (
	"math"
	"slices"

	"github.com/planarz/planarz/internal/sys/mem"
	"github.com/planarz/planarz/model"
)

// tables are the marginals of a simplified model.
type tables struct {
	*Result
	of      *model.Model // only its graph counts
	p1      []float64
	edges   [][4]float64
	factors [][]float64
}

// tablesOf takes the marginals of edges as the means of s·s′.
func tablesOf(r *Result, m *model.Model, p1, correlations []float64, factors [][]float64) *tables {
	t := &tables{r, m, p1, mem.Make[[4]float64](len(m.Edges)), factors}
	for e, ends := range m.Edges {
		u, v, c := 2*p1[ends[0]]-1, 2*p1[ends[1]]-1, correlations[e]
		t.edges[e] = [4]float64{(1 - u - v + c) / 4, (1 - u + v - c) / 4, (1 + u - v - c) / 4, (1 + u + v + c) / 4}
	}
	return t
}

// include adds the tables of a component, whose variables are vars in t.
func (t *tables) include(part *tables, vars []int32) {
	t.join(part.Result)
	for k, v := range vars {
		t.p1[v] = part.p1[k]
	}
	for _, e := range part.of.Edges {
		t.of.Edges = append(t.of.Edges, [2]int32{vars[e[0]], vars[e[1]]})
	}
	for _, f := range part.of.Factors {
		scope := make([]int32, len(f.Vars))
		for i, v := range f.Vars {
			scope[i] = vars[v]
		}
		t.of.Factors = append(t.of.Factors, model.Factor{Vars: scope})
	}
	t.edges, t.factors = append(t.edges, part.edges...), append(t.factors, part.factors...)
}

// clipSlack is how far outside [0, 1] rounding alone takes a probability.
const clipSlack = 1e-9

// clip moves every probability into [0, 1].
func (t *tables) clip() {
	clipped, worst := 0, 0.0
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
		if total := sumAbs(table); total > 0 && (moved || math.Abs(total-1) > clipSlack) {
			for k := range table {
				table[k] /= total
			}
		}
	}
	clip(t.p1)
	for e := range t.edges {
		normalise(t.edges[e][:])
	}
	for _, table := range t.factors {
		normalise(table)
	}
	if clipped > 0 {
		t.Exact = false
		t.warn("%s lay outside [0, 1], by up to %.2g, and had to be clipped", count(clipped, "estimate"), worst)
	}
}

// project returns the marginals of m, whose variables have the given names in t.
func (t *tables) project(m *model.Model, names []int32) *MarginalsResult {
	out := &MarginalsResult{Result: *t.Result, P1: mem.Make[float64](m.NumVars), Correlations: mem.Make[float64](len(m.Edges))}
	for v := range out.P1 {
		if name := renamed(names, int32(v)); name < 0 {
			out.P1[v] = float64(fixedState(name))
		} else {
			out.P1[v] = t.p1[name]
		}
	}
	hosts := newHosts(t.of)
	same := names == nil && slices.Equal(m.Edges, t.of.Edges)
	for e := range m.Edges {
		var p [4]float64
		if same {
			p = t.edges[e]
		} else {
			t.marginal(p[:], m.Edges[e][:], names, hosts)
		}
		out.Correlations[e] = max(-1, min(p[0]+p[3]-p[1]-p[2], 1))
	}
	for _, f := range m.Factors {
		p := make([]float64, len(f.Table))
		t.marginal(p, f.Vars, names, hosts)
		out.Factors = append(out.Factors, p)
	}
	return out
}

// marginal sums the table that holds the free variables of scope into dst.
func (t *tables) marginal(dst []float64, scope, names []int32, hosts *hosts) {
	vars := hosts.free(scope, names)
	table := []float64{1}
	switch host := hosts.find(vars); {
	case len(vars) == 0:
	case len(vars) == 1:
		table = []float64{1 - t.p1[vars[0]], t.p1[vars[0]]}
	case host < len(t.edges):
		vars, table = t.of.Edges[host][:], t.edges[host][:]
	default:
		vars, table = t.of.Factors[host-len(t.edges)].Vars, t.factors[host-len(t.edges)]
	}
	for k, p := range table {
		index := 0
		for _, v := range scope {
			if name := renamed(names, v); name < 0 {
				index = 2*index + fixedState(name)
			} else {
				index = 2*index + k>>(len(vars)-1-slices.Index(vars, name))&1
			}
		}
		dst[index] = min(1, dst[index]+p)
	}
}
