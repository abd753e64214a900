package planarz_test

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/planarz/planarz"
	"github.com/planarz/planarz/internal/testkit"
	"github.com/planarz/planarz/internal/testkit/brute"
	"github.com/planarz/planarz/internal/testkit/graphs"
	"github.com/planarz/planarz/model"
)

var rivalMethods = []planarz.Method{planarz.TLSBP, planarz.TreeEP, planarz.CVM4, planarz.CVM6, planarz.TRW, planarz.PDC}

func rivalGrid(rows, cols int) *model.Model {
	n, edges := graphs.Grid(rows, cols)
	return brute.Ising(rand.New(rand.NewPCG(1, 2)), n, edges, 0.3, 0.2)
}

func TestRivalsAreExactWithoutLoops(t *testing.T) {
	islands := rivalGrid(1, 6)
	islands.Couplings[2] = 0
	islands.Factors = []model.Factor{{Vars: []int32{4}, Table: []float64{0, 2}}}
	impossible := &model.Model{NumVars: 1, Factors: []model.Factor{{Vars: []int32{0}, Table: []float64{0, 0}}}}
	for _, method := range rivalMethods {
		for _, m := range []*model.Model{{}, {NumVars: 3}, rivalGrid(1, 1), rivalGrid(1, 9), islands, impossible} {
			r, err := planarz.LogZ(t.Context(), m, planarz.Options{Method: method})
			if want := brute.LogZ(m); err != nil || !testkit.Near(r.LogZ, want, 1e-8) || len(r.Warnings) > 0 {
				t.Errorf("%s on %d variables: got %+v and %v, want %v", method, m.NumVars, r, err, want)
			}
		}
	}
}

func TestRivalsOnAGrid(t *testing.T) {
	m := rivalGrid(4, 4)
	exact := brute.LogZ(m)
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	for _, method := range rivalMethods {
		opts := planarz.Options{Method: method, MaxLength: 8}
		r, err := planarz.LogZ(t.Context(), m, opts)
		low, high := exact-1e-3, exact+1e-3
		if method == planarz.TRW || method == planarz.PDC {
			low, high = exact, exact+1
		}
		if err != nil || r.Method != method || r.Exact || !(r.LogZ >= low && r.LogZ <= high) {
			t.Errorf("%s: got %+v and %v, want %v to %v", method, r, err, low, high)
		}
		if _, err := planarz.LogZ(cancelled, m, opts); !errors.Is(err, context.Canceled) {
			t.Errorf("%s: got %v, want cancellation", method, err)
		}
	}
}

// Round a cycle of hard or very strong terms BP's beliefs may saturate.
func TestRivalsClaimExactnessOnlyWhenRight(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 6))
	claims := 0
	for trial := range 400 {
		n := 3 + rng.IntN(3)
		scale := []float64{0.5, 5, 50, 400}[trial%4]
		m := brute.Ising(rng, n, nil, 0, 1)
		for range 3 + rng.IntN(4) {
			switch pair := brute.Scope(rng, n, 2); rng.IntN(4) * (trial / 4 % 2) {
			case 0:
				m.Edges, m.Couplings = append(m.Edges, [2]int32(pair)), append(m.Couplings, scale*rng.NormFloat64())
			case 1:
				m.Factors = append(m.Factors, brute.Factor(rng, pair, 1, 0.3))
			default:
				m.Factors = append(m.Factors, model.Factor{Vars: pair, Table: []float64{1, 0, 0, 1}})
			}
		}
		want := brute.LogZ(m)
		for _, method := range rivalMethods {
			r, err := planarz.LogZ(t.Context(), m, planarz.Options{Method: method})
			if err != nil {
				continue
			}
			if r.Exact {
				claims++
			}
			if math.IsNaN(r.LogZ) || r.Exact && !testkit.Near(r.LogZ, want, 1e-7+r.RoundingError) {
				t.Errorf("trial %d, %s: got %+v, want %v", trial, method, r, want)
			}
		}
	}
	if claims < 500 {
		t.Errorf("only %d results were exact", claims)
	}
}

func TestRivalsWarnWhenFarOff(t *testing.T) {
	n, edges := graphs.Torus(4, 4)
	for _, method := range []planarz.Method{planarz.TreeEP, planarz.CVM4} {
		rng := rand.New(rand.NewPCG(7, 8))
		far := 0
		for trial := range 16 {
			m := brute.Ising(rng, n, edges, []float64{0.2, 5}[trial%2], 0.2)
			r, err := planarz.LogZ(t.Context(), m, planarz.Options{Method: method})
			if err != nil {
				t.Fatal(err)
			}
			off, warned := testkit.Gap(r.LogZ, brute.LogZ(m)), strings.Contains(strings.Join(r.Warnings, ""), "bound on ln Z")
			if off > 1 {
				far++
			}
			if off > 1 && !warned || off < 0.1 && warned {
				t.Errorf("trial %d, %s: off by %v, with the warnings %q", trial, method, off, r.Warnings)
			}
		}
		if far == 0 {
			t.Errorf("%s was never far off", method)
		}
	}
}

func TestPairwiseRivalsRefuseTriples(t *testing.T) {
	m := rivalGrid(2, 3)
	m.Factors = []model.Factor{brute.Factor(rand.New(rand.NewPCG(3, 4)), []int32{0, 1, 4}, 1, 0)}
	for _, method := range []planarz.Method{planarz.TreeEP, planarz.TRW, planarz.PDC} {
		_, err := planarz.LogZ(t.Context(), m, planarz.Options{Method: method})
		if err == nil || !strings.Contains(err.Error(), "pairwise") {
			t.Errorf("%s: got %v", method, err)
		}
	}
}
