package main

import (
	"context"
	"encoding/csv"
	"encoding/json"
	"math"
	"strconv"
	"strings"
	"testing"

	"github.com/planarz/planarz/internal/sys/progress"
	"github.com/planarz/planarz/internal/testkit"
)

func (s *shell) series(line string) (out seriesJSON) {
	s.t.Helper()
	if err := json.Unmarshal([]byte(s.ok("series "+line+" --json")), &out); err != nil {
		s.t.Fatal(err)
	}
	return out
}

func (s *shell) terms(name string) [][]string {
	s.t.Helper()
	rows, err := csv.NewReader(strings.NewReader(s.read(name))).ReadAll()
	if err != nil || strings.Join(rows[0], ",") != "term,psi,sign,log_abs,sum_sign,log_z" {
		s.t.Fatalf("%s has %v, %v", name, rows, err)
	}
	return rows[1:]
}

func TestSeriesListsTermsThatAddUpToZ(t *testing.T) {
	s := newShell(t)
	var want resultJSON
	if err := json.Unmarshal([]byte(s.ok("logz grid:3,theta=1 --method exact --json")), &want); err != nil {
		t.Fatal(err)
	}
	got := s.series("grid:3,theta=1 --csv terms.csv")
	if !got.Complete || !got.Exact || got.Terms != 32 || got.Triplets != 6 || !testkit.Near(*got.LogZ, *want.LogZ, 1e-9) {
		t.Errorf("got %+v, want ln Z = %v", got, *want.LogZ)
	}
	rows, sum := s.terms("terms.csv"), 0.0
	for _, row := range rows {
		sign, _ := strconv.ParseFloat(row[2], 64)
		logAbs, _ := strconv.ParseFloat(row[3], 64) // empty where the sign is 0
		sum += sign * math.Exp(logAbs)
		if logZ, err := strconv.ParseFloat(row[5], 64); err != nil || !testkit.Near(*got.LogZBP+math.Log(sum), logZ, 1e-12) {
			t.Errorf("row %v does not hold the running sum", row)
		}
	}
	if len(rows) != 32 || rows[0][1] != "" || !strings.Contains(s.read("terms.csv"), ",v4.0 v4.1,") {
		t.Errorf("got the rows %v", rows)
	}
	if out := s.ok("series grid:3,theta=1 --csv -"); out != s.read("terms.csv") {
		t.Errorf("standard output is %q", out)
	}
	if out := s.ok("series grid:3,theta=1"); !strings.Contains(out, "32, complete") {
		t.Errorf("the report is %q", out)
	}
}

func TestSeriesStopsEarly(t *testing.T) {
	s := newShell(t)
	check := func(flags string, terms int) {
		t.Helper()
		got := s.series("grid:6,theta=0.3 --csv terms.csv " + flags)
		rows := s.terms("terms.csv")
		if got.Complete || got.Exact || got.Terms != int64(terms) || len(rows) != terms || rows[terms-1][5] != full(*got.LogZ) {
			t.Errorf("%q: got %+v and %d rows, want %d terms", flags, got, len(rows), terms)
		}
	}
	check("--max-terms 5", 5)
	check("--time-limit 1ns", 1)
	ctx, interrupt := context.WithCancel(t.Context())
	defer interrupt()
	s.ctx = progress.With(ctx, func(stage string, _ float64) {
		if stage == "series" {
			interrupt()
		}
	})
	check("", 256)
}

func TestSeriesFailures(t *testing.T) {
	s := newShell(t)
	s.fails(exitFailure, "series grid:4,theta=1,periodic", "not planar")
	s.fails(exitUsage, "series grid:3 --max-terms 0", "max-terms")
	s.fails(exitUsage, "series grid:3 --csv - --json", "standard output")
}
