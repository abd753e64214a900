package reduce

import (
	"slices"

	"github.com/planarz/planarz/model"
)

// Parts splits m into its connected components, the largest first, and then all
// those of at most smallest variables as one. Vars is nil where a part is the
// whole. The first part has the Offset.
func Parts(m *model.Model, smallest int) []Component {
	if m.Lattice != nil {
		return []Component{{Model: m}}
	}
	var parts []Component
	components := Components(m)
	small := Component{Model: &model.Model{}, Vars: []int32{}}
	for _, c := range components {
		if c.Model.NumVars > smallest {
			parts = append(parts, c)
		} else {
			appendComponent(&small, c)
		}
	}
	if len(components) <= 1 || len(parts) == 0 {
		return []Component{{Model: m}}
	}
	slices.SortStableFunc(parts, func(a, b Component) int { return b.Model.NumVars - a.Model.NumVars })
	if small.Model.NumVars > 0 {
		parts = append(parts, small)
	}
	parts[0].Model.Offset = m.Offset
	return parts
}

func appendComponent(to *Component, c Component) {
	m, shift := to.Model, int32(to.Model.NumVars)
	to.Vars = append(to.Vars, c.Vars...)
	m.NumVars += c.Model.NumVars
	m.Fields = append(m.Fields, make([]float64, c.Model.NumVars)...)
	copy(m.Fields[shift:], c.Model.Fields)
	m.Couplings = append(m.Couplings, c.Model.Couplings...)
	for _, e := range c.Model.Edges {
		m.Edges = append(m.Edges, [2]int32{e[0] + shift, e[1] + shift})
	}
	for _, f := range c.Model.Factors {
		f.Vars = slices.Clone(f.Vars)
		for i := range f.Vars {
			f.Vars[i] += shift
		}
		m.Factors = append(m.Factors, f)
	}
}
