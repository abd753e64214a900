package matching

import (
	"context"
	"errors"
	"time"

	"github.com/planarz/planarz/internal/engine"
	"github.com/planarz/planarz/internal/graph"
	"github.com/planarz/planarz/internal/graph/tjoin"
	"github.com/planarz/planarz/internal/method"
	"github.com/planarz/planarz/internal/sys/mem"
	"github.com/planarz/planarz/model"
	"github.com/planarz/planarz/orient"
)

// dualOf returns the dual graph of free, with the frustrated faces as terminals.
func dualOf(ctx context.Context, p method.Problem, free *model.Model) (dual tjoin.Problem, err error) {
	defer engine.Since(&p.Bill.Embed, time.Now())
	const offFace = "the fields do not lie on one face of a planar graph"
	if free == nil {
		return dual, method.Unsuited(offFace)
	}
	// Euler's formula tells the faces. The drawing needs less than the matching.
	faces := max(len(free.Edges)-free.NumVars+2, 0)
	held := 10*int64(free.NumVars) + 24*int64(len(free.Edges))
	if need := held + tjoin.Bytes(faces, len(free.Edges)); p.Memory > 0 && need > p.Memory {
		return dual, &mem.LimitError{What: "the matching", Need: need, Limit: p.Memory}
	}
	var sides [][2]int32
	if l := free.Lattice; l != nil && !l.Periodic {
		faces, sides = latticeFaces(*l)
	} else {
		faces, sides, err = drawnFaces(ctx, free)
	}
	switch {
	case errors.Is(err, orient.ErrNotPlanar) && free != p.Model:
		return dual, method.Unsuited(offFace)
	case errors.Is(err, orient.ErrNotPlanar):
		return dual, method.Unsuited("the graph is not planar")
	case err != nil:
		return dual, err
	}
	// A bond without a coupling parts no faces.
	merged := graph.NewSets(faces)
	for e, j := range free.Couplings {
		if j == 0 {
			merged.Join(sides[e][0], sides[e][1])
		}
	}
	dual = tjoin.Problem{Terminal: make([]bool, merged.Number()), Edges: sides, Weights: free.Couplings, Memory: max(p.Memory-held, 0)}
	for e, j := range free.Couplings {
		for i, face := range sides[e] {
			face = merged[face]
			sides[e][i], dual.Terminal[face] = face, dual.Terminal[face] != (j < 0)
		}
	}
	return dual, nil
}

// drawnFaces returns the number of faces of a drawing, and the two beside each edge.
func drawnFaces(ctx context.Context, m *model.Model) (int, [][2]int32, error) {
	drawing, err := orient.Embed(ctx, m.NumVars, m.Edges)
	if err != nil {
		return 0, nil, err
	}
	faces, of := graph.FacesOf(graph.Lists[int32]{Start: drawing.Start, Items: drawing.Darts})
	sides := mem.Make[[2]int32](len(m.Edges))
	for e := range sides {
		sides[e] = [2]int32(of[2*e:])
	}
	return faces.Len(), sides, nil
}

// latticeFaces is drawnFaces for an open lattice. The outer face is the last.
func latticeFaces(l model.Lattice) (int, [][2]int32) {
	rows, cols := l.Rows-1, l.Cols-1
	face := func(r, c int) int32 {
		if r < 0 || r == rows || c < 0 || c == cols {
			return int32(rows * cols)
		}
		return int32(r*cols + c)
	}
	sides := mem.Make[[2]int32](l.NumEdges())[:0]
	for r := range l.Rows {
		for c := range cols {
			sides = append(sides, [2]int32{face(r-1, c), face(r, c)})
		}
	}
	for r := range rows {
		for c := range l.Cols {
			sides = append(sides, [2]int32{face(r, c-1), face(r, c)})
		}
	}
	return rows*cols + 1, sides
}
