package main

import (
	"io"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/planarz/planarz/internal/testkit"
)

func runQuick(t *testing.T, dir, part string, methods ...string) table {
	t.Helper()
	s := &study{dir: dir, quick: true, methods: methods, progress: io.Discard}
	if err := s.run(t.Context(), []string{part}); err != nil {
		t.Fatal(err)
	}
	data, err := s.load(part)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func TestAMethodIsAddedToTheData(t *testing.T) {
	dir := t.TempDir()
	first := runQuick(t, dir, "sizes", "pfaffian-plain")
	both := runQuick(t, dir, "sizes", "bp")
	kept, bp := both.where("method", "pfaffian-plain"), both.where("method", "bp")
	if len(first.rows) == 0 || len(bp.rows) != len(first.rows) || !slices.EqualFunc(kept.rows, first.rows, slices.Equal) {
		t.Fatalf("the rows %v became %v", first.rows, both.rows)
	}
	for i, size := range kept.column("median_error") {
		if worse := bp.column("median_error")[i]; !(size < worse) {
			t.Errorf("row %d: Z∅ errs by %v and BP by %v", i, size, worse)
		}
	}
	if _, err := os.Stat(filepath.Join(dir, "figure7.png")); err != nil {
		t.Error(err)
	}
}

func TestBothSeriesEndAtTheExactValue(t *testing.T) {
	data := runQuick(t, t.TempDir(), "series")
	for _, beta := range seriesBetas {
		for _, name := range []string{"loops", "pfaffians"} {
			if e := data.where("beta", beta).where("series", name).column("error"); !testkit.Near(e[len(e)-1], 0, 1e-13) {
				t.Errorf("%s at β = %v end with the error %v", name, beta, e[len(e)-1])
			}
		}
	}
}

func TestUnknownNames(t *testing.T) {
	s := &study{dir: t.TempDir(), progress: io.Discard}
	if s.run(t.Context(), []string{"figure4"}) == nil {
		t.Error("an unknown part is accepted")
	}
	if s.methods = []string{"gibbs"}; s.run(t.Context(), []string{"none"}) == nil {
		t.Error("an unknown method is accepted")
	}
}
