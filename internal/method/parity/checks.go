package parity

import (
	"math/bits"
	"slices"

	"github.com/planarz/planarz/model"
)

// check demands that an even or an odd number of its variables be in state 1.
type check struct {
	vars   []int32
	odd    bool
	factor int // that it comes from
	mask   int // its bits in an index of that factor's table
}

func isOdd(x int) bool { return bits.OnesCount(uint(x))%2 == 1 }

// appendChecks writes factor k as a constant times checks on disjoint variables, or
// returns nil. There are several where Simplify has merged a check into a larger one.
func appendChecks(checks []check, k int, f model.Factor) (_ []check, constant float64) {
	first := slices.IndexFunc(f.Table, func(weight float64) bool { return weight > 0 })
	if first < 0 {
		return nil, 0
	}
	own := len(checks)
	for rest := len(f.Table) - 1; rest != 0; {
		// Two variables share a check if they can change together.
		c, lowest := check{factor: k}, rest&-rest
		for i, v := range f.Vars {
			if bit := len(f.Table) >> (i + 1); rest&bit != 0 && f.Table[first^lowest^bit] > 0 {
				c.vars, c.mask = append(c.vars, v), c.mask|bit
			}
		}
		c.odd = isOdd(first & c.mask)
		checks, rest = append(checks, c), rest&^c.mask
	}
	for x, weight := range f.Table {
		broken := slices.ContainsFunc(checks[own:], func(c check) bool { return isOdd(x&c.mask) != c.odd })
		if broken && weight != 0 || !broken && weight != f.Table[first] {
			return nil, 0
		}
	}
	return checks, f.Table[first]
}
