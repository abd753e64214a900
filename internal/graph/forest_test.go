package graph_test

import (
	"context"
	"errors"
	"testing"

	"github.com/planarz/planarz/internal/graph"
	"github.com/planarz/planarz/internal/testkit"
)

func TestSpanLooksAtItsContextInBothPasses(t *testing.T) {
	const blocks = 3
	path := make([][2]int32, blocks*(graph.PollMask+1))
	for e := range path {
		path[e] = [2]int32{int32(e), int32(e + 1)}
	}
	for looks := range int64(2*blocks + 1) {
		f, err := graph.Span(testkit.EndingAfter(t.Context(), looks), len(path)+1, path, graph.Indices(len(path)))
		if looks < 2*blocks && !errors.Is(err, context.Canceled) || looks == 2*blocks && (err != nil || len(f.Order) != len(path)+1) {
			t.Errorf("cancelled at look %d: %v", looks, err)
		}
	}
}
