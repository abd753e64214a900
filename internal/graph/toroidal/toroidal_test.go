package toroidal

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"testing"

	"github.com/planarz/planarz/internal/graph/planarity"
	"github.com/planarz/planarz/internal/testkit/graphs"
)

// drawable reports whether a graph is planar or Embed draws it, each dart at its tail.
func drawable(t testing.TB, n int, edges [][2]int32) bool {
	t.Helper()
	if conflict, _ := new(planarity.Tester).Test(t.Context(), n, edges); conflict < 0 {
		return true
	}
	around, err := Embed(t.Context(), n, edges)
	if err != nil {
		t.Fatal(err)
	}
	if around == nil {
		return false
	}
	for v := range int32(n) {
		if slices.ContainsFunc(around.At(v), func(d int32) bool { return edges[d/2][d%2] != v }) {
			t.Fatalf("vertex %d has another's dart", v)
		}
	}
	if got := len(slices.Compact(slices.Sorted(slices.Values(around.Items)))); got != 2*len(edges) {
		t.Fatalf("%d darts for %d edges", got, len(edges))
	}
	return true
}

func TestDrawsLatticesWithMissingBonds(t *testing.T) {
	for _, degree := range []int{3, 4, 6} {
		for _, sides := range [][2]int{{4, 4}, {4, 60}, {6, 8}, {12, 10}, {30, 24}} {
			for seed := range uint64(24) {
				n, edges := graphs.Wrapped(degree, sides[0], sides[1], int(seed%4/3*2))
				if n, edges = graphs.Shuffle(n, graphs.Dilute(edges, float64(seed%6)/10, seed), seed); !drawable(t, n, edges) {
					t.Errorf("degree %d, sides %v, seed %d: no drawing", degree, sides, seed)
				}
			}
		}
	}
}

func TestKnowsTheGenus(t *testing.T) {
	for size := 5; size <= 8; size++ {
		if n, edges := graphs.Complete(size); drawable(t, n, edges) != (size < 8) {
			t.Errorf("K%d is misjudged", size)
		}
	}
	n, edges := graphs.Torus(12, 12)
	if drawable(t, n, append(slices.Clip(edges), [2]int32{0, 78})) {
		t.Error("a torus with a long edge was drawn")
	}
	for _, e := range edges {
		edges = append(edges, [2]int32{e[0] + int32(n), e[1] + int32(n)})
	}
	if drawable(t, 2*n, edges) {
		t.Error("two tori were drawn on one")
	}
}

func TestStopsWithItsContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	n, edges := graphs.Torus(200, 200)
	if _, err := Embed(ctx, n, edges); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func BenchmarkEmbed(b *testing.B) {
	for _, c := range []struct {
		degree, rows, cols int
		missing            float64
	}{{6, 256, 256, 0}, {4, 256, 256, 0.4}, {3, 256, 256, 0.1}, {6, 16, 4096, 0}, {4, 16, 4096, 0.1}} {
		n, edges := graphs.Wrapped(c.degree, c.rows, c.cols, 0)
		n, edges = graphs.Shuffle(n, graphs.Dilute(edges, c.missing, 1), 1)
		b.Run(fmt.Sprint(c), func(b *testing.B) {
			for b.Loop() {
				if around, err := Embed(b.Context(), n, edges); around == nil {
					b.Fatal("no drawing", err)
				}
			}
		})
	}
}
