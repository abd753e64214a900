package walls

import (
	"context"
	"math"
	"math/rand/v2"

	"github.com/planarz/planarz/internal/graph"
	"github.com/planarz/planarz/model"
	"github.com/planarz/planarz/orient"
)

// dual is the graph of a model's faces. It leaves out the bridges, which would be its
// loops: each of those is a wall or not by itself.
type dual struct {
	orient.Embedding
	logWeights []float64

	model    *model.Model
	crossing []int32 // the dual's edge across each of the model's, or −1
	forest   *graph.Forest
}

func newDual(ctx context.Context, m *model.Model, drawing *orient.Embedding) (*dual, error) {
	forest, err := graph.Span(ctx, m.NumVars, m.Edges, graph.Indices(len(m.Edges)))
	if err != nil {
		return nil, err
	}
	faces, faceOf := graph.FacesOf(graph.Lists[int32]{Start: drawing.Start, Items: drawing.Darts})
	d := &dual{model: m, crossing: make([]int32, len(m.Edges)), forest: forest}
	d.Edges, d.logWeights, d.Darts = make([][2]int32, 0, len(m.Edges)), make([]float64, 0, len(m.Edges)), make([]int32, 0, 2*len(m.Edges))
	for e, j := range m.Couplings {
		if graph.Ended(ctx, e) {
			return nil, ctx.Err()
		}
		if d.crossing[e] = -1; faceOf[2*e] != faceOf[2*e+1] {
			d.crossing[e] = int32(len(d.Edges))
			d.Edges, d.logWeights = append(d.Edges, [2]int32(faceOf[2*e:])), append(d.logWeights, -2*j)
		}
	}
	d.Start = append(d.Start, 0)
	for f := range int32(faces.Len()) {
		for _, dart := range faces.At(f) {
			if e := d.crossing[dart/2]; e >= 0 {
				d.Darts = append(d.Darts, 2*e+dart%2)
			}
		}
		d.Start = append(d.Start, int32(len(d.Darts)))
	}
	return d, ctx.Err()
}

// spins returns a state with the given walls. It draws the bridges, and one spin of each
// component. If the last spin is a ghost, it is made 1.
func (d *dual) spins(walls []bool, ghost bool, rng *rand.Rand) []uint8 {
	state := make([]uint8, d.model.NumVars)
	for _, v := range d.forest.Order {
		e := d.forest.Edge[v]
		if d.forest.Parent[v] < 0 {
			state[v] = uint8(rng.Uint64() >> 63)
			continue
		}
		state[v] = state[d.forest.Parent[v]]
		if k := d.crossing[e]; k >= 0 && walls[k] || k < 0 && rng.Float64()*(1+math.Exp(2*d.model.Couplings[e])) < 1 {
			state[v] ^= 1
		}
	}
	if !ghost {
		return state
	}
	state, flip := state[:len(state)-1], state[len(state)-1]^1
	for v := range state {
		state[v] ^= flip
	}
	return state
}
