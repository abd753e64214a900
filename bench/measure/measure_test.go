package main

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/planarz/planarz/internal/testkit"
)

func TestExponentOfAPowerLaw(t *testing.T) {
	if got := exponent([]float64{1, 4, 100}, []float64{3, 24, 3000}); !testkit.Near(got, 1.5, 1e-12) {
		t.Errorf("got %v, want 1.5", got)
	}
}

func TestCountedFlopsGrowSlowly(t *testing.T) {
	for _, f := range families {
		if f.dense {
			continue
		}
		var nodes, flops []float64
		for _, side := range []int{50, 158} {
			m := f.model(side)
			r, err := f.solve(t.Context(), m)
			if err != nil || !r.Exact {
				t.Fatalf("%s: %+v, %v", f, r, err)
			}
			nodes, flops = append(nodes, float64(m.NumVars)), append(flops, r.Flops)
		}
		if got := exponent(nodes, flops); !testkit.Near(got, 1.2, 0.35) {
			t.Errorf("%s: flops grow like N^%.2f", f, got)
		}
	}
}

func TestRewriteKeepsTheRestOfThePage(t *testing.T) {
	page := func(table string) string { return "a\n<!-- begin x -->\n\n" + table + "\n\n<!-- end x -->\nb\n" }
	path := filepath.Join(t.TempDir(), "page.md")
	if err := os.WriteFile(path, []byte(page("old")), 0o600); err != nil {
		t.Fatal(err)
	}
	if err := rewrite(path, "x", "new"); err != nil {
		t.Fatal(err)
	}
	if rewrite(path, "y", "other") == nil {
		t.Error("a table without markers was accepted")
	}
	if got, err := os.ReadFile(path); err != nil || string(got) != page("new") {
		t.Errorf("got %q, %v", got, err)
	}
}
