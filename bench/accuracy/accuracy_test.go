package main

import (
	"io"
	"math"
	"path/filepath"
	"strconv"
	"testing"

	"github.com/planarz/planarz"
	"github.com/planarz/planarz/internal/testkit/brute"
	"github.com/planarz/planarz/model"
)

func TestEveryTable(t *testing.T) {
	s := study{models: t.TempDir(), seeds: 2, side: 4}
	m, err := generate(t.Context(), "grid:3,theta=0.3")
	if err != nil {
		t.Fatal(err)
	}
	if err := model.WriteFile(t.Context(), filepath.Join(s.models, "small.uai"), m, ""); err != nil {
		t.Fatal(err)
	}
	for name, measure := range tables {
		got, err := measure(s, t.Context())
		if err != nil || len(got.rows) < 2 {
			t.Fatalf("%s: %v, %v", name, got, err)
		}
		for _, row := range got.rows {
			if len(row) != len(got.rows[0]) {
				t.Errorf("%s: the row %q does not fit the heading", name, row)
			}
		}
		if want := strconv.FormatFloat(brute.LogZ(m), 'f', 3, 64); name == "models" && got.rows[1][3] != want {
			t.Errorf("ln Z is %s, want %s", got.rows[1][3], want)
		}
	}
	if s.run(t.Context(), io.Discard, []string{"nothing"}) == nil {
		t.Error("an unknown table was accepted")
	}
}

func TestWindowKeepsTheFixedPoint(t *testing.T) {
	m, err := generate(t.Context(), "grid:10,theta=0.5")
	if err != nil {
		t.Fatal(err)
	}
	whole, err := planarz.Marginals(t.Context(), m, options(planarz.BP))
	if err != nil {
		t.Fatal(err)
	}
	for _, v := range []int{0, 45, 98} {
		w, centre := window(m, whole.P1, v, 4)
		part, err := planarz.Marginals(t.Context(), w, options(planarz.BP))
		if err != nil {
			t.Fatal(err)
		}
		if got := part.P1[centre]; !(math.Abs(got-whole.P1[v]) < 1e-7) {
			t.Errorf("variable %d: belief %v in the window, %v in the grid", v, got, whole.P1[v])
		}
	}
}
