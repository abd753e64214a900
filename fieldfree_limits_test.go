package planarz

import (
	"math"
	"runtime"
	"testing"

	"github.com/planarz/planarz/internal/testkit"
	"github.com/planarz/planarz/internal/testkit/brute"
	"github.com/planarz/planarz/model"
)

// In this model the moves of the tables' weights can cancel in a single shake,
// though their rounding moves ln Z by 3e-4.
func TestRoundingErrorCoversColdTables(t *testing.T) {
	table := func(u, v, w int32, half ...float64) model.Factor {
		return model.Factor{Vars: []int32{u, v, w}, Table: append(half, make([]float64, 4)...)}
	}
	m := symmetrised(&model.Model{
		NumVars:   13,
		Edges:     [][2]int32{{6, 8}, {7, 8}, {7, 1}, {4, 2}, {1, 5}, {2, 8}, {6, 0}, {8, 0}, {0, 5}, {6, 1}},
		Couplings: []float64{10, 10, -10, 10, -10, 10, 10, -10, 10, -10},
		Factors: []model.Factor{
			table(7, 5, 9, 1.5949506609567662e+06, 1.4208611212691352e+07, 2.9658739082322517e-07, 4.2447308651955694e-05),
			table(7, 6, 10, 0.5263742283866958, 6.89922079925134e-09, 6.49303702055335e+07, 54.791731509653005),
			table(0, 1, 11, 288923.09080826276, 403.13283441267345, 242.4951712181282, 4.29851133967733e+07),
			table(3, 2, 12, 2.6972385837763196e+08, 0.022114913819957373, 1.8706094265320668e+08, 456.26016102534896),
			table(5, 8, 0, 9670.308416083253, 0.0005036078434903879, 6.818987291171499e+07, 3.934852320786348e-05),
		},
	})
	want := brute.LogZ(m)
	for _, method := range []Method{Pfaffian, Auto} {
		if r := mustLogZ(t, m, Options{Method: method}); !testkit.Near(r.LogZ, want, r.RoundingError) {
			t.Errorf("%s: ln Z = %v ± %.2g, want %v", method, r.LogZ, r.RoundingError, want)
		}
	}
}

func TestIsolatedVariablesCostLittle(t *testing.T) {
	const n = 1 << 22
	couplings := []float64{1, -0.5, 2}
	m := &model.Model{NumVars: n, Edges: [][2]int32{{7, n - 1}, {n - 1, 99}, {99, 7}}, Couplings: couplings}
	triangle := &model.Model{NumVars: 3, Edges: [][2]int32{{0, 1}, {1, 2}, {2, 0}}, Couplings: couplings}
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	r := mustLogZ(t, m, Options{})
	runtime.ReadMemStats(&after)
	if want := brute.LogZ(triangle) + (n-3)*math.Ln2; !r.Exact || !testkit.Near(r.LogZ, want, 1e-8) {
		t.Errorf("got %+v, want %v", r, want)
	}
	if bytes := after.TotalAlloc - before.TotalAlloc; bytes > 12*n {
		t.Errorf("allocated %d bytes for %d variables", bytes, n)
	}
	m.NumVars, m.Edges = 100, [][2]int32{{7, 50}, {50, 99}, {99, 7}}
	got, want := mustMarginals(t, m, Options{Method: Pfaffian}), mustMarginals(t, triangle, Options{Method: Exact})
	if d := testkit.MaxGap(got.Correlations, want.Correlations); d > 1e-12 || len(got.P1) != 100 {
		t.Errorf("the correlations are %v, want %v", got.Correlations, want.Correlations)
	}
}

func TestAutoSumsOverAThinTorus(t *testing.T) {
	m := gridModel(t, "3x300,couplings=pm,beta=10,periodic")
	r, want := mustLogZ(t, m, Options{}), mustLogZ(t, m, Options{Method: Pfaffian})
	if r.Method != Exact || !testkit.Near(r.LogZ, want.LogZ, r.RoundingError+want.RoundingError) {
		t.Errorf("got %+v, want %v from the junction tree", r, want.LogZ)
	}
	if r := mustLogZ(t, gridModel(t, "3x10000,periodic"), Options{MaxMemory: 100 << 20}); !r.Exact {
		t.Errorf("got %+v", r)
	}
}
