package sweep

import (
	"math"
	"slices"
	"strings"
)

// Boundaries is planarz.Result.Boundaries in JSON, for a sample and for logz. The first
// letter is for the rows and the second for the columns: periodic or antiperiodic.
type Boundaries struct {
	PP *float64 `json:"pp"`
	AP *float64 `json:"ap"`
	PA *float64 `json:"pa"`
	AA *float64 `json:"aa"`
}

// BoundariesOf returns nil for nil, and has nil for a NaN.
func BoundariesOf(logZ []float64) *Boundaries {
	if logZ == nil {
		return nil
	}
	var known [4]*float64
	for k, x := range logZ {
		if !math.IsNaN(x) {
			known[k] = &x
		}
	}
	return &Boundaries{known[0], known[1], known[2], known[3]}
}

// walls returns ln Z less each of the other three, or nil if any is missing.
func (b *Boundaries) walls() []float64 {
	if b == nil || slices.Contains([]*float64{b.PP, b.AP, b.PA, b.AA}, nil) {
		return nil
	}
	return []float64{*b.PP - *b.AP, *b.PP - *b.PA, *b.PP - *b.AA}
}

// Walls summarises the free energies of the domain walls at one point.
type Walls struct {
	Missing int `json:"missing"` // samples that lack a boundary condition, which are left out of the means

	AP Wall `json:"ap"`
	PA Wall `json:"pa"`
	AA Wall `json:"aa"`
}

// Wall averages βΔF, which is ln Z less that under another boundary condition. In a
// glass its sign is random, and its size tells the stiffness.
type Wall struct {
	Signed   Estimate `json:"signed"`
	Absolute Estimate `json:"absolute"`
}

// averageWalls returns nil unless the sweep asked for the boundary conditions.
func (s *Set) averageWalls(keys []key) *Walls {
	if !slices.Contains(strings.Fields(s.settings.Flags), "--boundaries=true") {
		return nil
	}
	a := new(Walls)
	for i, wall := range []*Wall{&a.AP, &a.PA, &a.AA} {
		var signed, absolute []float64
		for _, k := range keys {
			if walls := s.samples[k].walls; walls != nil {
				signed, absolute = append(signed, walls[i]), append(absolute, math.Abs(walls[i]))
			}
		}
		*wall, a.Missing = Wall{estimate(signed, 1), estimate(absolute, 1)}, len(keys)-len(signed)
	}
	return a
}
