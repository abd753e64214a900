package reduce

// Renamed returns what names, a Reduced.Var, makes of variable v.
func Renamed(names []int32, v int32) int32 {
	if names == nil {
		return v
	}
	return names[v]
}

// FixedState returns the state of a variable whose name is below zero.
func FixedState(name int32) int {
	if name == Fixed1 {
		return 1
	}
	return 0
}
