package planarz

import (
	"errors"
	"math"
	"testing"
	"time"

	"github.com/planarz/planarz/internal/testkit"
)

// narrowMemory leaves too little for the junction tree of a 19×19 grid.
const narrowMemory = 3 << 20

func TestAutoTakesTheCheapestRouteToItsAccuracy(t *testing.T) {
	for spec, want := range map[string]Method{"beta=0.2,theta=0.1": Pfaffian, "beta=0.58,theta=0.2": Pfaffian2, "beta=2,theta=0.1": Contraction} {
		m, opts := gridModel(t, "19,"+spec), Options{MaxMemory: narrowMemory}
		r := mustLogZ(t, m, opts)
		if r.Method != want || r.Exact || !(*r.ErrorEstimate <= 1e-4) || !testkit.Near(r.LogZ, treeLogZ(t, m), *r.ErrorEstimate) || len(r.Warnings) > 0 {
			t.Errorf("%s: ln Z = %.12g, got %+v ± %g", spec, treeLogZ(t, m), r, *r.ErrorEstimate)
		}
	}
}

func TestLogZMarginalsAndPlanAgree(t *testing.T) {
	for _, spec := range []string{"beta=0.2,theta=0.1", "beta=0.5,theta=0.2", "beta=2,theta=0.1"} {
		m := gridModel(t, "32,"+spec)
		want, marginals := mustLogZ(t, m, Options{}), mustMarginals(t, m, Options{})
		plan, err := NewPlan(t.Context(), m, Options{})
		if err != nil {
			t.Fatal(err)
		}
		planned, err := plan.LogZ(t.Context(), m)
		if err != nil {
			t.Fatal(err)
		}
		for _, r := range []*Result{&marginals.Result, planned} {
			if r.Method != want.Method || !testkit.Near(r.LogZ, want.LogZ, 1e-10) || !testkit.Near(*r.ErrorEstimate, *want.ErrorEstimate, 1e-9) {
				t.Errorf("%s: want %+v, got %+v", spec, want, r)
			}
		}
	}
}

func TestAnEstimateIsNilWhereNothingIsKnown(t *testing.T) {
	m := gridModel(t, "6,theta=0.3")
	for _, by := range Methods(TaskLogZ) {
		r := mustLogZ(t, m, Options{Method: by, Accuracy: 1e-3})
		known := r.Exact || by == Contraction
		if (r.ErrorEstimate != nil) != known || warns(r, "accuracy") == known || known && *r.ErrorEstimate < r.RoundingError {
			t.Errorf("%s: got %+v", by, r)
		}
	}
}

func TestComponentsShareTheAccuracy(t *testing.T) {
	part := gridModel(t, "19,beta=1.5,theta=0.1")
	r := mustLogZ(t, sideBySide(part, part, part, gridModel(t, "3,theta=1")), Options{MaxMemory: narrowMemory, Accuracy: 1e-6})
	if want := 3*treeLogZ(t, part) + treeLogZ(t, gridModel(t, "3,theta=1")); r.Method != Contraction || !(*r.ErrorEstimate <= 1e-6) || !testkit.Near(r.LogZ, want, *r.ErrorEstimate) {
		t.Errorf("ln Z = %.15g, got %+v", want, r)
	}
}

func TestMissingTheAccuracyIsSaid(t *testing.T) {
	m := gridModel(t, "32,theta=0.1")
	if r := mustLogZ(t, m, Options{Accuracy: 1e-20}); !warns(r, "was not reached") || !(*r.ErrorEstimate < 1e-10) {
		t.Errorf("below rounding: %+v", r)
	}
	if r := mustLogZ(t, m, Options{TimeLimit: time.Nanosecond}); r.Method != BP || !warns(r, "time limit") {
		t.Errorf("without time: %+v", r)
	}
	if r := mustLogZ(t, m, Options{Bond: 5000, MaxMemory: 1 << 20}); r.Method != Contraction || !warns(r, "lowered") {
		t.Errorf("too large a bond under auto: %+v", r)
	}
	if _, err := LogZ(t.Context(), m, Options{Method: Contraction, Bond: 5000, MaxMemory: 1 << 30}); !errors.Is(err, ErrMemory) {
		t.Errorf("too large a bond: %v", err)
	}
	for _, opts := range []Options{{Accuracy: -1}, {Accuracy: math.NaN()}, {Bond: -1}, {TimeLimit: -1}} {
		if _, err := LogZ(t.Context(), m, opts); err == nil {
			t.Errorf("%+v was accepted", opts)
		}
	}
}
