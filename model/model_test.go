package model_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/planarz/planarz/internal/testkit"
	"github.com/planarz/planarz/internal/testkit/brute"
	"github.com/planarz/planarz/model"
)

func TestValidateNamesTheFault(t *testing.T) {
	factor := func(table []float64, vars ...int32) func(*model.Model) {
		return func(m *model.Model) { m.Factors = []model.Factor{{Table: []float64{1}}, {Vars: vars, Table: table}} }
	}
	for message, spoil := range map[string]func(*model.Model){
		"8 fields for 9":                    func(m *model.Model) { m.Fields = m.Fields[1:] },
		"0 fields for 9":                    func(m *model.Model) { m.Fields = m.Fields[:0] },
		"17 couplings for 18":               func(m *model.Model) { m.Couplings = m.Couplings[1:] },
		"offset":                            func(m *model.Model) { m.Offset = math.NaN() },
		"variable 4: the field":             func(m *model.Model) { m.Fields[4] = math.Inf(-1) },
		"edge 2: the coupling":              func(m *model.Model) { m.Couplings[2] = math.NaN() },
		"edge 17 joins variables [0 1]":     func(m *model.Model) { m.Edges[17] = m.Edges[0] },
		"lattice has 12 edges":              func(m *model.Model) { m.Lattice.Periodic = false },
		"does not fit":                      func(m *model.Model) { m.Lattice.Rows = 4 },
		"side below 3":                      func(m *model.Model) { m.Lattice.Rows, m.Lattice.Cols = 1, 9 },
		"edge 3: there is no variable -1":   func(m *model.Model) { m.Lattice, m.Edges[3][1] = nil, -1 },
		"edge 0 joins variable 0 to itself": func(m *model.Model) { m.Lattice, m.Edges[0][1] = nil, 0 },
		"factor 1: there is no variable 9":  factor([]float64{1, 1}, 9),
		"factor 1: variable 2 appears":      factor([]float64{1, 1, 1, 1}, 2, 2),
		"factor 1: the table has 1":         factor([]float64{1}, 2),
		"factor 1: entry 1 is negative":     factor([]float64{1, -1}, 2),
		"factor 1: entry 0 is NaN":          factor([]float64{math.NaN(), 1}, 2),
	} {
		_, m := generate(t, "grid:3,periodic,theta=1", 1)
		check(t, m.Validate())
		spoil(m)
		refuses(t, m.Validate(), message)
	}
}

func TestCondition(t *testing.T) {
	m := parse(t, pairFG, model.ReadOptions{KeepTables: true})
	m.Factors = slices.Grow(m.Factors, 8)
	cases := []struct {
		evidence model.Evidence
		z        float64
		m        *model.Model
	}{
		{evidence: nil, z: 10},
		{evidence: model.Evidence{{Var: 7, State: 1}}, z: 7},
		{evidence: model.Evidence{{Var: 90, State: 1}, {Var: 7}}, z: 2},
		{evidence: model.Evidence{{Var: 7, State: 1}, {Var: 7}}, z: 0},
	}
	for i := range cases { // all before any is used, to catch shared storage
		var err error
		cases[i].m, err = m.Condition(cases[i].evidence)
		check(t, err)
	}
	for _, c := range cases {
		if got := brute.LogZ(c.m); !testkit.Close(got, math.Log(c.z), 1e-12) {
			t.Errorf("%v: Z = %v, want %v", c.evidence, math.Exp(got), c.z)
		}
	}
	_, err := m.Condition(model.Evidence{{Var: 0}})
	refuses(t, err, "no variable 0")
	m = parse(t, "MARKOV 2 2 1 0", model.ReadOptions{})
	for message, o := range map[string]model.Observation{"no variable 2": {Var: 2}, "no state 2": {State: 2}, "cardinality is 1": {Var: 1, State: 1}} {
		_, err = m.Condition(model.Evidence{o})
		refuses(t, err, message)
	}
}

var evidenceFiles = map[string]model.Evidence{
	"0":                  {},
	"1\n0\n":             {},
	"1 1 0":              {{Var: 1}},
	"1\n1 4 1":           {{Var: 4, State: 1}},
	"2\r\n1,0\r\n3,1":    {{Var: 1}, {Var: 3, State: 1}},
	"1\n2 1 0 3 1 # two": {{Var: 1}, {Var: 3, State: 1}},
}

func TestReadEvidence(t *testing.T) {
	for file, want := range evidenceFiles {
		if got, err := model.ReadEvidence(t.Context(), strings.NewReader(file)); err != nil || !slices.Equal(got, want) {
			t.Errorf("%q: got %v, %v", file, got, err)
		}
	}
	for file, message := range map[string]string{
		"": "empty", "1": "ends", "2 1 0": "ends", "1\n2 1 0": "ends", "200000000 1 0": "ends", "1\n1 1 0 2 0": "more numbers",
		"2\n1 0 1\n1 0 0": "2 cases", "1\n\n3 2": "line 3: variable 3 has no state 2", "1 x 0": `"x"`,
	} {
		_, err := model.ReadEvidence(t.Context(), strings.NewReader(file))
		refuses(t, err, message)
	}
}

func FuzzEvidence(f *testing.F) {
	for file := range evidenceFiles {
		f.Add(file)
	}
	f.Fuzz(func(t *testing.T, file string) {
		evidence, err := model.ReadEvidence(t.Context(), strings.NewReader(file))
		if err != nil {
			return
		}
		var out strings.Builder
		check(t, model.WriteEvidence(&out, evidence))
		if back, err := model.ReadEvidence(t.Context(), strings.NewReader(out.String())); err != nil || !slices.Equal(back, evidence) {
			t.Errorf("%v came back as %v, %v", evidence, back, err)
		}
	})
}
