package treeep

import (
	"context"
	"errors"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/planarz/planarz/internal/testkit"
	"github.com/planarz/planarz/internal/testkit/brute"
	"github.com/planarz/planarz/internal/testkit/graphs"
)

const plenty = 1 << 30

func TestExactWithAtMostOneCycle(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for trial := range 200 {
		n := 2 + rng.IntN(10)
		edges := [][2]int32{[2]int32(brute.Scope(rng, n, 2))}
		for v := int32(1); int(v) < n; v++ {
			if rng.IntN(8) > 0 {
				edges = append(edges, [2]int32{v, rng.Int32N(v)})
			}
		}
		scale := []float64{0.01, 1, 50}[trial%3]
		m := brute.Ising(rng, n, edges, scale, scale)
		r, err := LogZ(t.Context(), m, plenty)
		if want := brute.LogZ(m); err != nil || !r.Exact || !testkit.Near(r.LogZ, want, 1e-9) {
			t.Fatalf("trial %d: got %+v and %v, want %v", trial, r, err, want)
		}
	}
}

// Cycles that share single variables interact through those alone, and q holds
// the marginal of each.
func TestExactOnACactus(t *testing.T) {
	edges := [][2]int32{{0, 1}, {1, 2}, {2, 0}, {2, 3}, {3, 4}, {4, 5}, {5, 2}, {4, 6}, {6, 7}, {7, 8}, {8, 6}, {1, 9}, {9, 10}, {10, 1}}
	rng := rand.New(rand.NewPCG(3, 4))
	for range 20 {
		m := brute.Ising(rng, 11, edges, 1.5, 0.5)
		r, err := LogZ(t.Context(), m, plenty)
		if want := brute.LogZ(m); err != nil || !r.Converged || !testkit.Near(r.LogZ, want, 1e-9) {
			t.Fatalf("got %+v and %v, want %v", r, err, want)
		}
	}
}

func TestCloseOnAGrid(t *testing.T) {
	n, edges := graphs.Grid(4, 4)
	m := brute.Ising(rand.New(rand.NewPCG(5, 6)), n, edges, 0.5, 0.1)
	r, err := LogZ(t.Context(), m, plenty)
	if want := brute.LogZ(m); err != nil || !r.Converged || r.Exact || !testkit.Near(r.LogZ, want, 0.02) {
		t.Errorf("got %+v and %v, want about %v", r, err, want)
	}
	if _, err := LogZ(t.Context(), m, 100); err == nil || !strings.Contains(err.Error(), "memory") {
		t.Errorf("with 100 bytes: %v", err)
	}
}

func TestChoosingTheTreeLooksAtTheContextWhileItSorts(t *testing.T) {
	n, edges := graphs.Triangulation(2000, 1)
	m := brute.Ising(rand.New(rand.NewPCG(1, 2)), n, edges, 1, 1)
	ctx := testkit.EndingAfter(t.Context(), int64(len(edges)+20))
	if _, err := byInformation(ctx, m); !errors.Is(err, context.Canceled) || ctx.Late() > 2 {
		t.Errorf("error %v after %d more looks", err, ctx.Late())
	}
}
