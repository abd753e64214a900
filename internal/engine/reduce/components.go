package reduce

import (
	"slices"

	"github.com/planarz/planarz/internal/sys/mem"
	"github.com/planarz/planarz/model"
)

// Component is a connected part of a model.
type Component struct {
	Model *model.Model
	Vars  []int32 // the index in the whole model of each variable, increasing
}

// Components splits m into its connected parts, in the order of their first
// variables, in linear time. Their Offset is 0, so
//
//	ln Z = m.Offset + Σ ln Z(part).
//
// A part whose fields are all zero has nil Fields. Factors of no variable, which
// Simplify removes, go to the first part.
func Components(m *model.Model) []Component {
	n := m.NumVars
	part, count := label(m)
	vars := mem.Make[int32](n)
	if count == 1 {
		for v := range vars {
			vars[v] = int32(v)
		}
		whole := *m
		if whole.Offset = 0; allZero(whole.Fields) {
			whole.Fields = nil
		}
		return []Component{{&whole, vars}}
	}
	if count == 0 {
		return nil
	}

	varPlace, varStart := bucket(n, count, func(v int) int32 { return part[v] })
	fields := mem.Make[float64](len(m.Fields))
	for v, at := range varPlace {
		vars[at] = int32(v)
		if m.Fields != nil {
			fields[at] = m.Fields[v]
		}
	}
	local := func(v int32) int32 { return varPlace[v] - varStart[part[v]] }

	edgePlace, edgeStart := bucket(len(m.Edges), count, func(e int) int32 { return part[m.Edges[e][0]] })
	edges, couplings := mem.Make[[2]int32](len(m.Edges)), mem.Make[float64](len(m.Edges))
	for e, at := range edgePlace {
		edges[at], couplings[at] = [2]int32{local(m.Edges[e][0]), local(m.Edges[e][1])}, m.Couplings[e]
	}

	factorPlace, factorStart := bucket(len(m.Factors), count, func(f int) int32 {
		if len(m.Factors[f].Vars) == 0 {
			return 0
		}
		return part[m.Factors[f].Vars[0]]
	})
	factors := make([]model.Factor, len(m.Factors))
	for f, at := range factorPlace {
		factors[at] = model.Factor{Vars: slices.Clone(m.Factors[f].Vars), Table: m.Factors[f].Table}
		for i, v := range factors[at].Vars {
			factors[at].Vars[i] = local(v)
		}
	}

	models, parts := mem.Make[model.Model](count), mem.Make[Component](count)
	for c := range parts {
		p := &models[c]
		parts[c] = Component{p, section(vars, varStart, c)}
		p.NumVars = len(parts[c].Vars)
		p.Edges, p.Couplings = section(edges, edgeStart, c), section(couplings, edgeStart, c)
		p.Factors = section(factors, factorStart, c)
		if m.Fields != nil && !allZero(section(fields, varStart, c)) {
			p.Fields = section(fields, varStart, c)
		}
	}
	return parts
}

// label returns the number of each variable's component, and how many there are.
func label(m *model.Model) (part []int32, count int) {
	if m.Lattice != nil {
		return nil, 1
	}
	// Union-find in which a parent is never above its child.
	parent := mem.Make[int32](m.NumVars)
	for v := range parent {
		parent[v] = int32(v)
	}
	root := func(v int32) int32 {
		for parent[v] != v {
			parent[v] = parent[parent[v]]
			v = parent[v]
		}
		return v
	}
	join := func(u, v int32) {
		u, v = root(u), root(v)
		parent[max(u, v)] = min(u, v)
	}
	for _, e := range m.Edges {
		join(e[0], e[1])
	}
	for _, f := range m.Factors {
		for _, v := range f.Vars {
			join(f.Vars[0], v)
		}
	}
	for v, p := range parent {
		if int(p) == v {
			parent[v] = int32(count)
			count++
		} else {
			parent[v] = parent[p]
		}
	}
	return parent, count
}

// bucket sorts n items by their part, stably. It returns the new place of each
// item, and the place where each part starts, followed by n.
func bucket(n, parts int, partOf func(item int) int32) (place, start []int32) {
	place, start = mem.Make[int32](n), mem.Make[int32](parts+2)
	for i := range place {
		place[i] = partOf(i)
		start[place[i]+2]++
	}
	for c := range parts {
		start[c+2] += start[c+1]
	}
	for i, c := range place {
		place[i] = start[c+1]
		start[c+1]++
	}
	return place, start[:parts+1]
}

func section[T any](xs []T, start []int32, c int) []T {
	if start[c] == start[c+1] {
		return nil
	}
	return xs[start[c]:start[c+1]:start[c+1]]
}
