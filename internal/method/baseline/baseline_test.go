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
	"github.com/planarz/planarz/model"
)

func TestRunPassesOnTheEstimateAndItsError(t *testing.T) {
	p := method.Problem{Model: &model.Model{NumVars: 1}, Bill: new(engine.Bill)}
	r, err := Run(t.Context(), "trw", p, func() (Estimate, error) {
		return Estimate{LogZ: 2, Error: 1e-3, Converged: true}, nil
	})
	if err != nil || r.LogZ != 2 || !testkit.Near(r.RoundingError, 1e-3, 1e-12) || r.Exact || r.Warnings != nil {
		t.Errorf("got %+v and %v", r, err)
	}
}

func TestPairwiseKeepsZ(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	m := brute.Ising(rng, 4, [][2]int32{{0, 1}, {1, 0}, {2, 3}, {3, 0}}, 1, 1)
	p, err := Pairwise(t.Context(), m)
	if err != nil || len(p.Edges) != 3 || p.Factors != nil || !testkit.Near(brute.LogZ(p), brute.LogZ(m), 1e-13) {
		t.Errorf("got %+v and %v", p, err)
	}
	for want, f := range map[string]model.Factor{
		"3 variables": brute.Factor(rng, []int32{0, 1, 2}, 1, 0),
		"zero":        {Vars: []int32{0}, Table: []float64{0, 1}},
	} {
		m.Factors = []model.Factor{f}
		if _, err := Pairwise(t.Context(), m); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

// Plain gradient steps on this quadratic would need tens of thousands.
func TestAndersonSolvesASlowIteration(t *testing.T) {
	rates, steps := []float64{1, 0.1, 0.01, 0.001}, 0
	step := func(x, residual []float64) (merit float64, stop bool) {
		for i, rate := range rates {
			merit += rate * x[i] * x[i]
			residual[i] = -rate * x[i]
			x[i] += residual[i]
		}
		steps++
		return merit, merit < 1e-20
	}
	a := NewAnderson(4, 4, 6)
	if err := a.Iterate(t.Context(), []float64{1, 1, 1, 1}, 0, step); err != nil || steps > 100 {
		t.Errorf("%d steps and error %v", steps, err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if err := a.Iterate(ctx, make([]float64, 4), 0, step); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v, want cancellation", err)
	}
}
