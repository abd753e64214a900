package planarz

import "github.com/planarz/planarz/model"

// contradictory reports whether the factors that force two variables to agree
// or to differ form a cycle that no state satisfies. Neither the propagation of
// forced values nor BP sees that, and z∅ would be a zero that no number of bits
// could tell from a small number.
func contradictory(m *model.Model) bool {
	var parent []int32 // over the literals: 2v + state
	find := func(x int32) int32 {
		for parent[x] != x {
			parent[x] = parent[parent[x]]
			x = parent[x]
		}
		return x
	}
	for _, f := range m.Factors {
		if len(f.Vars) != 2 {
			continue
		}
		agree, differ := f.Table[1] == 0 && f.Table[2] == 0, f.Table[0] == 0 && f.Table[3] == 0
		if !agree && !differ {
			continue
		}
		for x := len(parent); x < 2*m.NumVars; x++ {
			parent = append(parent, int32(x))
		}
		u, v := 2*f.Vars[0], 2*f.Vars[1]
		if differ {
			v ^= 1
		}
		parent[find(u)] = find(v)
		parent[find(u^1)] = find(v ^ 1)
		if find(u) == find(u^1) {
			return true
		}
	}
	return false
}
