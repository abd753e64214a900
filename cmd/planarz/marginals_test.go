package main

import (
	"fmt"
	"image/png"
	"math"
	"strings"
	"testing"

	"github.com/planarz/planarz/internal/testkit"
	"github.com/planarz/planarz/internal/testkit/brute"
)

func TestMarginalsByEachMethod(t *testing.T) {
	const spec = "grid:3x4,theta=0.2"
	s, want := newShell(t), brute.Marginals(brute.Grid(t, spec))
	for method, tolerance := range map[string]float64{"auto": 1e-12, "exact": 1e-12, "conditioning": 1e-3, "pfaffian": 0.01, "bp": 0.05} {
		r := s.json("marginals " + spec + " --method " + method)
		for v, p := range want {
			r.near(p, tolerance, "p1", v)
		}
		r = s.json("marginals " + spec + " --variables 7,2-3 --method " + method)
		for k, v := range []int{7, 2, 3} {
			r.is(float64(v), "variables", k)
			r.near(want[v], tolerance, "p1", k)
		}
	}
	s.fails(exitFailure, "marginals "+spec+" --variables 12", "12 is not one of")
	s.fails(exitUsage, "marginals "+spec+" --variables 1 --mar out", "every variable")
}

func TestMarginalsOutputs(t *testing.T) {
	s := newShell(t)
	s.stdin = pair
	contains(t, s.ok("marginals - --factors"), "0           0.7\n", "1           0.6\n", "0.1 0.2 0.3 0.4", "energy")
	var p0, p1, q0, q1 float64
	if _, err := fmt.Sscanf(s.ok("marginals - --csv - --mar out.MAR"), "variable,p1\n0,%g\n1,%g\n", &p1, &q1); err != nil || !testkit.AllNear([]float64{p1, q1}, []float64{0.7, 0.6}, 1e-12) {
		t.Errorf("CSV has %v and %v: %v", p1, q1, err)
	}
	words := strings.Join(strings.Fields(s.read("out.MAR")), " ")
	if _, err := fmt.Sscanf(words, "MAR 2 2 %g %g 2 %g %g", &p0, &p1, &q0, &q1); err != nil || !testkit.AllNear([]float64{p0, q1}, []float64{0.3, 0.6}, 1e-12) {
		t.Errorf("MAR is %q: %v", words, err)
	}

	s.write("e", "1 1 1")
	r := s.json("marginals - --factors --evidence e")
	r.near(4.0/6, 1e-12, "factors", 0, "p", 3)
	r.near(2.0/6, 1e-12, "factors", 0, "correlation")
	r.near(-(2*math.Log(2)+4*math.Log(4))/6, 1e-12, "energy")
	s.json("marginals grid:1x2,couplings=uniform --factors").near(math.Tanh(1), 1e-12, "correlations", 0)

	s.stdin = "MARKOV 1  2  1  1 0  2 0 0"
	s.fails(exitFailure, "marginals -", "Z")
}

func TestMarginalsKeepTheFilesNames(t *testing.T) {
	s := newShell(t)
	s.write("m.fg", "1\n\n2\n40 7\n2 2\n4\n0 1\n1 2\n2 3\n3 4\n")
	r := s.json("marginals m.fg --variables 40")
	r.is(40.0, "variables", 0)
	r.near(0.6, 1e-12, "p1", 0)
	s.json("marginals m.fg").is(7.0, "variables", 0)
	s.fails(exitFailure, "marginals m.fg --variables 0", "0 is not one of")
}

func TestMarginalsShowNamesThatAreText(t *testing.T) {
	s := newShell(t)
	s.write("m.csv", "source,target,weight\nbob,\"(0, 1)\",0\nbob,bob,1\n")
	r := s.json("marginals m.csv --variables 1,0")
	r.is("(0, 1)", "names", 0)
	r.is("bob", "names", 1)
	r.near(1/(1+math.Exp(2)), 1e-12, "p1", 1)
	contains(t, s.ok("marginals m.csv"), "0           bob               0.119202922\n")
	contains(t, s.ok("marginals m.csv --csv -"), "variable,p1,name\n", ",bob\n1,0.5,\"(0, 1)\"\n")

	s.write("counted.coo", "3\na b 1\n")
	s.json("marginals counted.coo").is("", "names", 2)
}

func TestMarginalsPicture(t *testing.T) {
	s := newShell(t)
	s.ok("convert grid:3x4,beta=0 grid.uai")
	s.write("e", "2  1 1  8 0")
	img, err := png.Decode(strings.NewReader(s.ok("marginals grid.uai --evidence e --png -")))
	if err != nil {
		t.Fatal(err)
	}
	if size := img.Bounds().Size(); size.X != 512 || size.Y != 384 {
		t.Fatalf("the size is %v", size)
	}
	for v := range 12 {
		r, _, b, _ := img.At(v%4*128+64, v/4*128+64).RGBA()
		if (r > b) != (v == 1) || (r < b) != (v == 8) {
			t.Errorf("variable %d has red %d and blue %d", v, r, b)
		}
	}
	s.write("star.coo", "0 1 1\n0 2 1\n0 3 1\n0 4 1\n")
	s.fails(exitFailure, "marginals star.coo --png out.png", "needs a grid")
}
