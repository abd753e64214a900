package parity

import (
	"context"
	"math"
	"slices"

	"github.com/planarz/planarz/internal/graph"
	"github.com/planarz/planarz/internal/sys/par"
	"github.com/planarz/planarz/model"
	"github.com/planarz/planarz/orient"
)

// embed draws the graph. Edge v is variable v there too, but a loop has become a path:
// it runs through a new vertex, and on by an edge that is no variable.
func (c *code) embed(ctx context.Context) (*orient.Embedding, error) {
	n, edges := int32(len(c.odd)), slices.Clone(c.edges)
	for v, ends := range c.edges {
		if ends[0] == rim {
			edges = append(edges, [2]int32{n, rim})
			edges[v][0] = n
			n++
		}
	}
	return orient.Embed(ctx, int(n), edges)
}

// dual has a spin on each face. A variable differs from the solution where the spins on
// its two sides differ.
type dual struct {
	*code
	solution []bool
	around   graph.Lists[int32] // the darts that leave each vertex, in cyclic order
	face     []int32            // to the right of each dart
	ising    *model.Model
}

func newDual(c *code, e *orient.Embedding, solution []bool) *dual {
	d := &dual{code: c, solution: solution, around: graph.Lists[int32]{Start: e.Start, Items: e.Darts}}
	next := graph.Successors(d.around)
	faces, face := graph.Faces(len(next), func(dart int32) int32 { return next[dart] })
	d.face, d.ising = face, &model.Model{NumVars: faces.Len()}

	// Each component has its own outer face, so by Euler's formula there are this
	// many more spins than independent cycles. Each counts every solution twice.
	spare, sets := faces.Len(), graph.NewSets(d.around.Len())
	for _, ends := range e.Edges {
		if !sets.Join(ends[0], ends[1]) {
			spare--
		}
	}
	var offset par.Accumulator
	offset.Add(c.offset - float64(spare)*math.Ln2)
	for v := range c.edges {
		j := 0.0
		if c.m.Fields != nil {
			j = c.m.Fields[v] * d.spin(v)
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

// sides returns the faces on both sides of variable v.
func (d *dual) sides(v int) [2]int32 { return [2]int32(d.face[2*v:]) }

// spin returns that of variable v in the solution.
func (d *dual) spin(v int) float64 {
	if d.solution[v] {
		return 1
	}
	return -1
}
