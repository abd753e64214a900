package brute

import (
	"math"
	"testing"

	"github.com/planarz/planarz/internal/testkit"
	"github.com/planarz/planarz/model"
)

func TestRingMatchesItsTransferMatrix(t *testing.T) {
	const n, j = 7, 0.6
	m := &model.Model{NumVars: n, Offset: 1000}
	for v := range int32(n) {
		m.Edges = append(m.Edges, [2]int32{v, (v + 1) % n})
		m.Couplings = append(m.Couplings, j)
	}
	want := 1000 + math.Log(math.Pow(2*math.Cosh(j), n)+math.Pow(2*math.Sinh(j), n))
	if got := LogZ(m); !testkit.Near(got, want, 1e-11) {
		t.Errorf("ln Z = %v, want %v", got, want)
	}
}

func TestTableOrderAndFields(t *testing.T) {
	m := &model.Model{
		NumVars: 3,
		Fields:  []float64{0, 0, math.Log(3) / 2},
		Factors: []model.Factor{{Vars: []int32{1, 0}, Table: []float64{0, 2, 3, 5}}},
	}
	got := Marginals(m)
	for v, want := range []float64{0.7, 0.8, 0.75} {
		if !testkit.Near(got[v], want, 1e-14) {
			t.Errorf("P(x%d = 1) = %v, want %v", v, got[v], want)
		}
	}
}

func TestImpossibleModel(t *testing.T) {
	m := &model.Model{NumVars: 1, Factors: []model.Factor{{Vars: []int32{0}, Table: []float64{0, 0}}}}
	if logZ, p1 := LogZ(m), Marginals(m); !math.IsInf(logZ, -1) || p1 != nil {
		t.Errorf("got %v and %v, want -Inf and nil", logZ, p1)
	}
}
