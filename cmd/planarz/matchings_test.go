package main

import (
	"math"
	"strings"
	"testing"

	"github.com/planarz/planarz/internal/testkit"
)

func TestMatchingsTakeWeightsAsTheyStand(t *testing.T) {
	s := newShell(t)
	for input, want := range map[string]string{
		"4 4\n1 2 2\n2 3 3\n3 4 5\n4 1 -7\n":                    "-11",
		"4 4\n0 1 2\n1 2 3\n2 3 5\n3 0 -7\n":                    "-11",
		"# vartype=BINARY\n10 20 3\n20 10 4.0\n10 10 0.5\n":     "7",
		"source,target,weight\n0,1,9007199254740993\n2,3,1e3\n": "9007199254740993000",
		"0 1 1e400\n":    "1" + strings.Repeat("0", 400),
		"4 1\n1 2 1\n":   "0",
		"0 1 1\n1 2 1\n": "0",
		"0 0\n":          "1",
	} {
		s.stdin = input
		if r := s.json("matchings -"); r.get("count") != want || (r.get("log_count") == nil) != (want == "0") {
			t.Errorf("%q gives %v, want %s", input, r.fields, want)
		}
	}
	s.stdin = "0 1 -0.25\n"
	if r := s.json("matchings -"); r.get("sign") != -1.0 || !testkit.Near(r.get("log_count").(float64), math.Log(0.25), 1e-15) {
		t.Errorf("the weight −¼ gives %v", r.fields)
	}
}

func TestMatchingsOfGrids(t *testing.T) {
	s := newShell(t)
	for grid, want := range map[string]string{"8": "12988816", "2x90": "4660046610375530309", "1x6,periodic": "2", "101": "0"} {
		if got := s.json("matchings grid:" + grid).get("count"); got != want {
			t.Errorf("grid:%s gives %v, want %s", grid, got, want)
		}
	}
	// A ladder has a Fibonacci number of matchings.
	want := 5001*math.Log(math.Phi) - math.Log(5)/2
	if r := s.json("matchings grid:2x5000"); r.get("precision_bits") == 0.0 || !testkit.Near(r.get("log_count").(float64), want, 1e-8) {
		t.Errorf("the ladder gives %v, want %v", r.fields, want)
	}
}

func TestMatchingsRefusals(t *testing.T) {
	s := newShell(t)
	s.fails(exitFailure, "matchings grid:4,periodic", "not planar")
	s.fails(exitUsage, "matchings grid:4,beta=2", "weights")
	s.fails(exitFailure, "matchings grid:2000 --max-memory 10MB", "memory")
	for input, message := range map[string]string{
		"6 9\n1 4 1\n1 5 1\n1 6 1\n2 4 1\n2 5 1\n2 6 1\n3 4 1\n3 5 1\n3 6 1\n": "not planar",
		"2 1\n1 2 0.5\n":      "from 1 to 2 has the weight 0.5",
		"0,1,2\n#N/A,2,3\n":   "spreadsheet's error",
		"2 1\n1 3 1\n":        "line 2",
		"MARKOV\n1\n2\n0\n":   "this is uai",
		"2 2\n1 2 1\n1 2 x\n": "line 3",
	} {
		s.stdin = input
		s.fails(exitFailure, "matchings - --exact", message)
	}
}
