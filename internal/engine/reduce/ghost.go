package reduce

import (
	"math"
	"slices"

	"github.com/planarz/planarz/model"
)

// WithGhost returns m with its fields turned into couplings to one more spin,
// and half its weight. That has the same Z and no fields. It returns nil if the
// factors have fields of their own, or if the graph is plainly not planar.
func WithGhost(m *model.Model) *model.Model {
	ghost := &model.Model{NumVars: m.NumVars + 1, Offset: m.Offset - math.Ln2,
		Edges: slices.Clip(m.Edges), Couplings: slices.Clip(m.Couplings), Factors: m.Factors}
	fields := 0
	for _, h := range m.Fields {
		if h != 0 {
			fields++
		}
	}
	if l := m.Lattice; l != nil && (l.Periodic || fields > 2*(l.Rows+l.Cols)) || len(m.Edges)+fields > 3*m.NumVars || !SymmetricTables(m) {
		return nil
	}
	for v, h := range m.Fields {
		if h != 0 {
			ghost.Edges, ghost.Couplings = append(ghost.Edges, [2]int32{int32(v), int32(m.NumVars)}), append(ghost.Couplings, h)
		}
	}
	return ghost
}
