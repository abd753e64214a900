package reduce

import (
	"slices"

	"github.com/planarz/planarz/internal/graph"
	"github.com/planarz/planarz/model"
)

// Contradictory reports whether the factors that force two variables to agree
// or to differ form a cycle that no state satisfies. Neither the propagation of
// forced values nor BP sees that, and z∅ would be a zero that no number of bits
// could tell from a small number.
func Contradictory(m *model.Model) bool {
	var literals graph.Sets // 2v + state
	for _, f := range m.Factors {
		if len(f.Vars) != 2 {
			continue
		}
		agree, differ := f.Table[1] == 0 && f.Table[2] == 0, f.Table[0] == 0 && f.Table[3] == 0
		if !agree && !differ {
			continue
		}
		if literals == nil {
			literals = graph.NewSets(2 * m.NumVars)
		}
		u, v := 2*f.Vars[0], 2*f.Vars[1]
		if differ {
			v ^= 1
		}
		literals.Join(u, v)
		literals.Join(u^1, v^1)
		if literals.Find(u) == literals.Find(u^1) {
			return true
		}
	}
	return false
}

// HasZeros reports whether a table of m forbids some states.
func HasZeros(m *model.Model) bool {
	return slices.ContainsFunc(m.Factors, func(f model.Factor) bool { return slices.Contains(f.Table, 0) })
}

// HasLargeFactors reports whether a factor of m has more than three variables.
func HasLargeFactors(m *model.Model) bool {
	return slices.ContainsFunc(m.Factors, func(f model.Factor) bool { return len(f.Vars) > 3 })
}

// SymmetricTables reports whether no factor of m holds a field.
func SymmetricTables(m *model.Model) bool { return FieldFree(&model.Model{Factors: m.Factors}) }
