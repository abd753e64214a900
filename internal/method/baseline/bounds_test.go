package baseline

import (
	"context"
	"errors"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/planarz/planarz/internal/engine"
	"github.com/planarz/planarz/internal/method"
	"github.com/planarz/planarz/internal/testkit"
	"github.com/planarz/planarz/internal/testkit/brute"
	"github.com/planarz/planarz/internal/testkit/graphs"
	"github.com/planarz/planarz/model"
)

func TestBoundsHoldAtEveryWidth(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for trial := range 600 {
		n := 5 + rng.IntN(6)
		var edges [][2]int32
		for range rng.IntN(4 * n) {
			edges = append(edges, [2]int32(brute.Scope(rng, n, 2)))
		}
		scale := []float64{0.1, 1, 5, 200}[trial%4]
		m := brute.Ising(rng, n, edges, scale, scale*rng.Float64())
		for range rng.IntN(6) {
			m.Factors = append(m.Factors, brute.Factor(rng, brute.Scope(rng, n, rng.IntN(6)), scale, 0.15*float64(trial%3)))
		}
		want := brute.LogZ(m)
		for _, width := range []int{2, 3, 5, n} {
			lower, upper, err := bounds(t.Context(), m, width)
			tight := testkit.Near(lower, want, 1e-9) && testkit.Near(upper, want, 1e-9)
			if err != nil || !(lower <= want+1e-9 && want <= upper+1e-9) || width == n && !tight {
				t.Fatalf("trial %d, width %d: %v to %v and %v, but ln Z = %v", trial, width, lower, upper, err, want)
			}
		}
	}
}

func TestRunCheckedGivesTheBound(t *testing.T) {
	n, edges := graphs.Grid(3, 3)
	m := brute.Ising(rand.New(rand.NewPCG(3, 4)), n, edges, 1, 1)
	run := func(ctx context.Context, logZ float64) (*method.Result, error) {
		p := method.Problem{Model: m, Memory: 1 << 20, Bill: new(engine.Bill)}
		return RunChecked(ctx, "cvm4", p, 8, func() (Estimate, error) { return Estimate{LogZ: logZ, Converged: true}, nil })
	}
	for off, want := range map[float64]string{2: "too high by at least 2:", -0.5: "too low by at least 0.5:", 0.09: "", -0.09: ""} {
		r, err := run(t.Context(), brute.LogZ(m)+off)
		if err != nil || (want == "") != (r.Warnings == nil) || !strings.Contains(strings.Join(r.Warnings, ""), want) {
			t.Errorf("off by %v: got %+v and %v, want %q", off, r, err, want)
		}
	}
	m.Factors = []model.Factor{{Vars: []int32{0}, Table: []float64{0, 0}}}
	if r, err := run(t.Context(), 1); err != nil || !strings.Contains(strings.Join(r.Warnings, ""), "Z = 0") {
		t.Errorf("without a state: got %+v and %v", r, err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, _, err := bounds(ctx, m, 4); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v, want cancellation", err)
	}
}
