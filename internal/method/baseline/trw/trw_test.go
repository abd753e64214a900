package trw

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/planarz/planarz/internal/testkit"
	"github.com/planarz/planarz/internal/testkit/brute"
	"github.com/planarz/planarz/internal/testkit/graphs"
)

func TestBoundHoldsConvergedOrNot(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for trial := range 200 {
		n := 2 + rng.IntN(9)
		var edges [][2]int32
		for range rng.IntN(3 * n) {
			edges = append(edges, [2]int32(brute.Scope(rng, n, 2)))
		}
		scale := []float64{0.01, 0.5, 2, 50}[trial%4]
		m := brute.Ising(rng, n, edges, scale, scale*rng.Float64())
		exact := brute.LogZ(m)
		for _, sweeps := range []int{1, 3, 500} {
			r, err := solve(t.Context(), m, sweeps)
			if err != nil || !(r.LogZ >= exact-1e-11) || r.Exact && r.LogZ > exact+1e-7 {
				t.Fatalf("trial %d, %d sweeps: %+v and %v, but ln Z = %v", trial, sweeps, r, err, exact)
			}
			if sweeps == 500 && scale < 1 && !r.Converged {
				t.Errorf("trial %d did not converge", trial)
			}
		}
	}
}

func TestExactOnAForest(t *testing.T) {
	edges := [][2]int32{{0, 1}, {2, 1}, {1, 3}, {3, 4}, {6, 5}, {1, 0}}
	m := brute.Ising(rand.New(rand.NewPCG(3, 4)), 8, edges, 2, 1)
	if r, err := LogZ(t.Context(), m); err != nil || !r.Exact || !testkit.Near(r.LogZ, brute.LogZ(m), 1e-9) {
		t.Errorf("got %+v and %v, want %v", r, err, brute.LogZ(m))
	}
}

// Without fields the messages vanish, and with equal strengths every edge of K₄
// has ρ = 1/2.
func TestClosedForm(t *testing.T) {
	n, edges := graphs.Complete(4)
	m := brute.Ising(rand.New(rand.NewPCG(5, 6)), n, edges, 1, 0)
	want := m.Offset + 4*math.Ln2
	for e, j := range m.Couplings {
		m.Couplings[e] = math.Copysign(0.7, j)
		want += math.Log(math.Cosh(1.4)) / 2
	}
	if r, err := LogZ(t.Context(), m); err != nil || !testkit.Near(r.LogZ, want, 1e-12) {
		t.Errorf("got %+v and %v, want %v", r, err, want)
	}
}

// A sweep too few must not pass for convergence.
func TestReportsNoConvergence(t *testing.T) {
	n, edges := graphs.Grid(4, 4)
	m := brute.Ising(rand.New(rand.NewPCG(7, 8)), n, edges, 1, 1)
	if r, err := solve(t.Context(), m, 2); err != nil || r.Converged {
		t.Errorf("got %+v and %v", r, err)
	}
}

func TestErrorOnAForestCoversTheLastChange(t *testing.T) {
	rng := rand.New(rand.NewPCG(9, 10))
	for trial := range 300 {
		var edges [][2]int32
		for v := range int32(9) {
			edges = append(edges, [2]int32{rng.Int32N(v + 1), v + 1})
		}
		m := brute.Ising(rng, 10, edges, 5, 0.1)
		r, err := LogZ(t.Context(), m)
		if want := brute.LogZ(m); err != nil || !r.Exact || !testkit.Near(r.LogZ, want, r.Error+2e-13) {
			t.Fatalf("trial %d: got %+v and %v, want %v", trial, r, err, want)
		}
	}
}
