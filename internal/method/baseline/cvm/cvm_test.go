package cvm

import (
	"errors"
	"maps"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/planarz/planarz/bp"
	"github.com/planarz/planarz/internal/sys/mem"
	"github.com/planarz/planarz/internal/testkit"
	"github.com/planarz/planarz/internal/testkit/brute"
	"github.com/planarz/planarz/internal/testkit/graphs"
	"github.com/planarz/planarz/model"
)

const plenty = 1 << 30

func onGraph(n int, edges [][2]int32) *model.Model {
	return brute.Ising(rand.New(rand.NewPCG(1, 2)), n, edges, 0.6, 0.3)
}

func check(t *testing.T, m *model.Model, loop int, want float64) {
	t.Helper()
	r, err := LogZ(t.Context(), m, Options{Loop: loop, MaxBytes: plenty})
	if err != nil || !r.Converged || !testkit.Near(r.LogZ, want, 1e-7) {
		t.Errorf("loops of %d: got %+v and %v, want %v", loop, r, err, want)
	}
}

func TestKikuchiSquares(t *testing.T) {
	g, err := newRegionGraph(t.Context(), onGraph(graphs.Grid(4, 4)), 4, plenty)
	if err != nil {
		t.Fatal(err)
	}
	got := map[[2]int]int{} // by size and count
	for _, r := range g.regions {
		got[[2]int{len(r.vars), r.count}]++
	}
	if want := (map[[2]int]int{{4, 1}: 9, {2, -1}: 12, {1, 1}: 4}); !maps.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestExactOnJunctionTrees(t *testing.T) {
	ladder := onGraph(graphs.Grid(2, 7))
	check(t, ladder, 4, brute.LogZ(ladder))
	check(t, ladder, 6, brute.LogZ(ladder))
	ring := onGraph(7, [][2]int32{{0, 1}, {1, 2}, {2, 3}, {3, 4}, {4, 5}, {5, 0}, {5, 6}})
	check(t, ring, 6, brute.LogZ(ring))
	for e := range ladder.Couplings {
		ladder.Couplings[e] *= 80
	}
	check(t, ladder, 4, brute.LogZ(ladder))
}

func TestFactorsWithZeros(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	for range 40 {
		m := &model.Model{NumVars: 9}
		for _, vars := range [][]int32{{2, 0, 1}, {2, 3, 4}, {5, 4}, {4, 7, 6}, {}} {
			m.Factors = append(m.Factors, brute.Factor(rng, vars, 2, 0.15))
		}
		check(t, m, 4, brute.LogZ(m))
	}
}

func TestBetheWithoutShortLoops(t *testing.T) {
	m := onGraph(8, [][2]int32{{0, 1}, {1, 2}, {2, 3}, {3, 4}, {4, 5}, {5, 6}, {6, 7}, {7, 0}, {0, 4}})
	bethe, err := bp.Run(t.Context(), m, bp.Options{})
	if err != nil {
		t.Fatal(err)
	}
	check(t, m, 4, bethe.LogZ)
}

func TestLimits(t *testing.T) {
	grid := onGraph(graphs.Grid(4, 4))
	if r, err := LogZ(t.Context(), grid, Options{Loop: 4, MaxPasses: 3, MaxBytes: plenty}); err != nil || r.Converged {
		t.Errorf("after three passes: %+v and %v", r, err)
	}
	for _, bytes := range []int64{100, 60000} {
		if _, err := LogZ(t.Context(), grid, Options{Loop: 6, MaxBytes: bytes}); !errors.Is(err, mem.ErrLimit) {
			t.Errorf("with %d bytes: %v", bytes, err)
		}
	}
	dense := onGraph(graphs.Complete(30))
	if _, err := LogZ(t.Context(), dense, Options{Loop: 6, MaxBytes: plenty}); err == nil || !strings.Contains(err.Error(), "too many") {
		t.Errorf("on a complete graph: %v", err)
	}
}
