package orient

import (
	"context"
	"errors"
	"fmt"

	"github.com/planarz/planarz/internal/graph/planarity"
)

// ErrNotPlanar matches, by [errors.Is], the error for a graph that cannot be drawn
// without crossings and for an embedding that has some.
var ErrNotPlanar = errors.New("not planar")

// NotPlanarError is the error of [Embed] for a graph that is not planar. It names
// an edge that takes part in a crossing; removing it need not be enough.
type NotPlanarError struct {
	Edge int      // an index into the edges
	Ends [2]int32 // the vertices that it joins
}

func (e *NotPlanarError) Error() string {
	return fmt.Sprintf("orient: the graph is not planar: edge %d, from vertex %d to %d, is among those that cannot be drawn without a crossing",
		e.Edge, e.Ends[0], e.Ends[1])
}

// Unwrap returns [ErrNotPlanar].
func (e *NotPlanarError) Unwrap() error { return ErrNotPlanar }

// Embed draws the graph on vertices 0 to n-1 without crossings, in linear time.
// The graph may be disconnected and have parallel edges, but no self-loop. If it
// is not planar the error is a [*NotPlanarError]. The result refers to edges and
// does not copy it.
func Embed(ctx context.Context, n int, edges [][2]int32) (*Embedding, error) {
	if err := checkEdges(n, edges); err != nil {
		return nil, err
	}
	var t planarity.Tester
	conflict, err := t.Test(ctx, n, edges)
	if err != nil {
		return nil, err
	}
	if conflict >= 0 {
		return nil, &NotPlanarError{Edge: conflict, Ends: edges[conflict]}
	}
	start, darts, err := t.Rotation(ctx)
	if err != nil {
		return nil, err
	}
	return &Embedding{Edges: edges, Start: start, Darts: darts}, nil
}

func checkEdges(n int, edges [][2]int32) error {
	if err := checkEnds(n, edges); err != nil {
		return err
	}
	for e, ends := range edges {
		if ends[0] == ends[1] {
			return fmt.Errorf("orient: edge %d joins vertex %d to itself", e, ends[0])
		}
	}
	return nil
}

func checkEnds(n int, edges [][2]int32) error {
	if n < 0 || n > planarity.MaxSize || len(edges) > planarity.MaxSize {
		return fmt.Errorf("orient: %d vertices and %d edges: each must be from 0 to %d", n, len(edges), planarity.MaxSize)
	}
	for e, ends := range edges {
		for _, v := range ends {
			if v < 0 || int(v) >= n {
				return fmt.Errorf("orient: edge %d names vertex %d, but the graph has %d vertices, counted from 0", e, v, n)
			}
		}
	}
	return nil
}
