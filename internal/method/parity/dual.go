package parity

import (
	"context"
	"math"
	"slices"

	"github.com/planarz/planarz/internal/method"
	"github.com/planarz/planarz/internal/sys/par"
	"github.com/planarz/planarz/model"
)

// dual has a spin on each face. A variable differs from its state in one solution where
// the spins on its two sides differ.
type dual struct {
	*surface
	state []bool
	ising *model.Model
}

// dual returns the model of the class that has the twists with these bits.
func (s *surface) dual(class int) *dual {
	d := &dual{surface: s, state: s.representative(class), ising: &model.Model{NumVars: s.faces}}
	var offset par.Accumulator
	offset.Add(s.offset - float64(s.pieces)*math.Ln2) // to flip a whole piece moves no wall
	for v := range s.m.NumVars {
		j := 0.0
		if s.m.Fields != nil {
			j = s.m.Fields[v] * d.spin(v)
		}
		if sides := d.sides(v); sides[0] == sides[1] {
			offset.Add(j)
		} else {
			d.ising.Edges, d.ising.Couplings = append(d.ising.Edges, sides), append(d.ising.Couplings, j)
		}
	}
	d.ising.Offset = offset.Value()
	return d
}

// representative returns one solution of a class.
func (s *surface) representative(class int) []bool {
	odd := slices.Clone(s.odd)
	for k, t := range s.twists {
		for _, u := range t.ends {
			odd[u] = odd[u] != (class>>k&1 == 1)
		}
	}
	state := s.solution(odd)
	for k, t := range s.twists {
		if t.edge >= 0 {
			state[t.edge] = class>>k&1 == 1
		}
	}
	return state
}

func (d *dual) solve(ctx context.Context, p method.Problem, o method.Options, ising method.Func) (*method.Result, error) {
	if p.Marginals {
		return d.marginals(ctx, p, o, ising)
	}
	return p.Through(ctx, o, d.ising, ising)
}

// sides returns the faces on both sides of variable v.
func (d *dual) sides(v int) [2]int32 { return [2]int32(d.face[2*v:]) }

// spin returns that of variable v in the solution.
func (d *dual) spin(v int) float64 {
	if d.state[v] {
		return 1
	}
	return -1
}
