package reduce

import (
	"slices"

	"github.com/planarz/planarz/internal/graph"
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
	part, count := label(m)
	if count == 1 {
		whole := *m
		whole.Offset, whole.Fields = 0, nilIfZero(m.Fields)
		return []Component{{&whole, graph.Indices(m.NumVars)}}
	}
	if count == 0 {
		return nil
	}

	vars := graph.Group(count, func(b *graph.Builder[int32]) {
		for v, c := range part {
			b.Add(c, int32(v))
		}
	})
	local := mem.Make[int32](m.NumVars)
	fields := graph.Lists[float64]{Start: vars.Start, Items: mem.Make[float64](len(m.Fields))}
	for at, v := range vars.Items {
		if local[v] = int32(at) - vars.Start[part[v]]; m.Fields != nil {
			fields.Items[at] = m.Fields[v]
		}
	}
	edges := graph.Group(count, func(b *graph.Builder[[2]int32]) {
		for _, e := range m.Edges {
			b.Add(part[e[0]], [2]int32{local[e[0]], local[e[1]]})
		}
	})
	couplings := graph.Group(count, func(b *graph.Builder[float64]) {
		for e, j := range m.Couplings {
			b.Add(part[m.Edges[e][0]], j)
		}
	})
	factors := graph.Group(count, func(b *graph.Builder[model.Factor]) {
		for _, f := range m.Factors {
			if len(f.Vars) == 0 {
				b.Add(0, f)
			} else {
				b.Add(part[f.Vars[0]], f)
			}
		}
	})
	for k := range factors.Items {
		f := &factors.Items[k]
		f.Vars = slices.Clone(f.Vars)
		for i, v := range f.Vars {
			f.Vars[i] = local[v]
		}
	}

	models, parts := mem.Make[model.Model](count), mem.Make[Component](count)
	for c := range int32(count) {
		p := &models[c]
		parts[c] = Component{p, section(vars, c)}
		p.NumVars = len(parts[c].Vars)
		p.Edges, p.Couplings, p.Factors = section(edges, c), section(couplings, c), section(factors, c)
		if m.Fields != nil {
			p.Fields = nilIfZero(section(fields, c))
		}
	}
	return parts
}

// label returns the number of each variable's component, and how many there are.
func label(m *model.Model) (part []int32, count int) {
	if m.Lattice != nil {
		return nil, 1
	}
	sets := graph.NewSets(m.NumVars)
	for _, e := range m.Edges {
		sets.Join(e[0], e[1])
	}
	for _, f := range m.Factors {
		for _, v := range f.Vars {
			sets.Join(f.Vars[0], v)
		}
	}
	return sets, sets.Number()
}

// section returns list c with no room to grow into the next, or nil if it is empty.
func section[T any](l graph.Lists[T], c int32) []T {
	if list := l.At(c); len(list) > 0 {
		return slices.Clip(list)
	}
	return nil
}
