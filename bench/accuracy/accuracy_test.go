package main

import (
	"io"
	"path/filepath"
	"strconv"
	"testing"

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
		if err != nil || len(got.Rows) < 2 {
			t.Fatalf("%s: %v, %v", name, got, err)
		}
		for _, row := range got.Rows {
			if len(row) != len(got.Rows[0]) {
				t.Errorf("%s: the row %q does not fit the heading", name, row)
			}
		}
		if want := strconv.FormatFloat(brute.LogZ(m), 'f', 3, 64); name == "models" && got.Rows[1][3] != want {
			t.Errorf("ln Z is %s, want %s", got.Rows[1][3], want)
		}
	}
	if s.run(t.Context(), io.Discard, []string{"nothing"}) == nil {
		t.Error("an unknown table was accepted")
	}
}
