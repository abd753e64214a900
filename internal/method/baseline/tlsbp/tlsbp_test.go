package tlsbp

import (
	"context"
	"errors"
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/planarz/planarz/bp"
	"github.com/planarz/planarz/internal/testkit"
	"github.com/planarz/planarz/internal/testkit/brute"
	"github.com/planarz/planarz/internal/testkit/graphs"
	"github.com/planarz/planarz/model"
)

func fixedPoint(t *testing.T, m *model.Model) *bp.Result {
	t.Helper()
	beliefs, err := bp.Run(t.Context(), m, bp.Options{Tolerance: 1e-13, Damping: 0.2})
	if err != nil || !beliefs.Converged {
		t.Fatalf("BP failed: %v", err)
	}
	return beliefs
}

func sum(t *testing.T, m *model.Model, opts Options) (float64, Series) {
	t.Helper()
	beliefs := fixedPoint(t, m)
	opts.MaxBytes = 1 << 28
	s, err := Sum(t.Context(), m, beliefs, opts)
	if err != nil {
		t.Fatal(err)
	}
	return beliefs.LogZ + math.Log(s.Sum), s
}

func grid(rows, cols int) *model.Model {
	n, edges := graphs.Grid(rows, cols)
	return brute.Ising(rand.New(rand.NewPCG(1, 2)), n, edges, 0.6, 0.3)
}

func TestAllLoopsAreExact(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	for trial := range 150 {
		n := 4 + rng.IntN(7)
		var edges [][2]int32
		for range rng.IntN(12) {
			edges = append(edges, [2]int32(brute.Scope(rng, n, 2)))
		}
		m := brute.Ising(rng, n, edges, 0.5, 0.5)
		for range rng.IntN(3) {
			m.Factors = append(m.Factors, brute.Factor(rng, brute.Scope(rng, n, rng.IntN(5)), 1, 0))
		}
		got, s := sum(t, m, Options{})
		if want := brute.LogZ(m); !testkit.Near(got, want, 1e-10) || !s.Complete || s.Error > 1e-9 {
			t.Fatalf("trial %d: ln Z = %v with %+v, want %v", trial, got, s, want)
		}
	}
}

// Every set of edges is tested for being a loop.
func TestEachLengthHasItsLoops(t *testing.T) {
	m := grid(3, 4)
	want := make([]int64, len(m.Edges)+1)
	for set := uint(1); set < 1<<len(m.Edges); set++ {
		var degree [12]int
		for e, uv := range m.Edges {
			degree[uv[0]] += int(set >> e & 1)
			degree[uv[1]] += int(set >> e & 1)
		}
		if !slices.Contains(degree[:], 1) {
			for length := bits.OnesCount(set); length < len(want); length++ {
				want[length]++
			}
		}
	}
	for length := 1; length < len(want); length++ {
		_, s := sum(t, m, Options{MaxLength: length})
		if s.Loops != want[length] || s.Length != length || s.Complete != (length == len(m.Edges)) {
			t.Errorf("length %d: got %+v, want %d loops", length, s, want[length])
		}
	}
	if terms, err := Terms(t.Context(), m, fixedPoint(t, m)); err != nil || int64(len(terms)) != want[len(m.Edges)] {
		t.Errorf("Terms gives %d loops and %v, want %d", len(terms), err, want[len(m.Edges)])
	}
}

func TestBudgetEndsAtAWholeLength(t *testing.T) {
	m := grid(6, 6)
	got, s := sum(t, m, Options{MaxSteps: 100_000})
	if want, _ := sum(t, m, Options{MaxLength: s.Length}); got != want || s.Complete || s.Length < 4 {
		t.Errorf("ln Z = %v with %+v, want %v", got, s, want)
	}
}

func TestCancellation(t *testing.T) {
	m := grid(8, 8)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Sum(ctx, m, fixedPoint(t, m), Options{MaxBytes: 1 << 28}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v, want cancellation", err)
	}
}
