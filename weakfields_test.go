package planarz

import (
	"fmt"
	"math"
	"testing"

	"github.com/planarz/planarz/internal/engine"
	"github.com/planarz/planarz/internal/method"
	"github.com/planarz/planarz/internal/method/loopsum"
	"github.com/planarz/planarz/internal/testkit"
)

// At β = 0.4 BP orders and the model does not.
func TestClassicIsNoWorseThanIgnoringFaintFields(t *testing.T) {
	for _, spec := range []string{"32,couplings=uniform,beta=0.4", "32,beta=2.5", "32,couplings=attractive,beta=2"} {
		want := mustLogZ(t, gridModel(t, spec), Options{}).LogZ // right to (Σ|h|)²/2
		r := mustLogZ(t, gridModel(t, spec+",theta=1e-6"), Options{Method: Classic})
		if r.Exact || r.Method != Bound || !testkit.Near(r.LogZ, want, 1e-5) || !warns(r, "too weak") || r.SecondOrder != 0 {
			t.Errorf("%s: ln Z = %.12g, got %+v", spec, want, r)
		}
	}
}

func TestABoundNamesItsWidth(t *testing.T) {
	m := gridModel(t, "32,couplings=uniform,beta=0.4,theta=1e-4")
	width := math.Log(math.Cosh(engine.SumAbs(m.Fields)))
	if r := mustLogZ(t, m, Options{Method: Classic}); !warns(r, fmt.Sprintf("within %.2g of ln Z", width)) || !testkit.Near(*r.ErrorEstimate, width, 1e-9) {
		t.Errorf("ln cosh Σ|h| = %g, got %+v", width, r)
	}
}

func TestConfiningNeverHurts(t *testing.T) {
	moved := 0
	for _, setting := range []string{"couplings=uniform,beta=0.4", "couplings=uniform,beta=0.8", "beta=1", "beta=3"} {
		for _, theta := range []string{"1e-5", "1e-3", "1e-2", "0.3"} {
			m := gridModel(t, "10,"+setting+",theta="+theta)
			want, before := treeLogZ(t, m), mustLogZ(t, m, Options{Method: Pfaffian})
			j, err := newJob(Options{}, TaskLogZ, nil)
			if err != nil {
				t.Fatal(err)
			}
			p := method.Problem{Model: m, Graphs: j.graphs, Bill: &j.bill}
			after, err := loopsum.Confined(t.Context(), p, j.options)
			if err != nil {
				t.Fatal(err)
			}
			if !testkit.Near(after.LogZ, want, math.Abs(before.LogZ-want)) || (after.Method == loopsum.Bound) != (after.LogZ != before.LogZ) {
				t.Errorf("%s, theta=%s: ln Z = %v, from %v to %v by %s", setting, theta, want, before.LogZ, after.LogZ, after.Method)
			}
			if after.LogZ != before.LogZ {
				moved++
			}
		}
	}
	if moved < 4 {
		t.Errorf("only %d estimates moved", moved)
	}
}

func TestSpuriousOrderIsReported(t *testing.T) {
	for spec, spurious := range map[string]bool{
		"8,couplings=uniform,beta=0.8,theta=1e-4": true,
		"8,couplings=uniform,beta=0.8,theta=0.1":  false,
		"8,couplings=uniform,beta=0.2,theta=1e-4": false,
		"8,couplings=uniform,beta=0.8":            false,
	} {
		m, opts := gridModel(t, spec), Options{Method: Pfaffian}
		for _, r := range []*Result{mustLogZ(t, m, opts), &mustMarginals(t, m, opts).Result} {
			if warns(r, "BP has ordered") != spurious {
				t.Errorf("%s: warnings %q", spec, r.Warnings)
			}
		}
	}
}
