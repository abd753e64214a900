package main

import (
	"math"
	"strings"
	"testing"
)

// In a cold ferromagnet a straight wall breaks one bond in each row, at any column.
func TestBoundariesOfAColdFerromagnet(t *testing.T) {
	const spec, ground = "grid:5x7,couplings=uniform,beta=20,periodic", 20*70 + math.Ln2
	rows, columns := 40*5-math.Log(7), 40*7-math.Log(5)
	s := newShell(t)
	r := s.json("logz --boundaries " + spec)
	r.near(ground, 1e-9, "boundaries", "pp")
	r.near(ground-rows, 1e-9, "boundaries", "ap")
	r.near(ground-columns, 1e-9, "boundaries", "pa")
	contains(t, s.ok("logz --boundaries "+spec), "antiperiodic rows", "antiperiodic both")
	_, stdout, stderr := s.exec("logz --boundaries --precision 53 --json " + spec)
	contains(t, stdout, `"ap":null`)
	contains(t, stderr, "lost in rounding")
	_, stdout, stderr = s.exec("logz --boundaries --json grid:4")
	contains(t, stdout, `"boundaries":null`)
	contains(t, stderr, "one torus")

	r = s.json("sweep --sizes 5x7 --couplings uniform --beta 20 --periodic --seeds 1-2 --boundaries")
	r.near(rows, 1e-9, "points", 0, "domain_walls", "ap", "signed", "mean")
	r.near(columns, 1e-9, "points", 0, "domain_walls", "pa", "absolute", "mean")
}

func TestBoundariesMerge(t *testing.T) {
	const line = "sweep --sizes 6 --couplings pm --beta 3 --seeds 1-6 --boundaries "
	s := newShell(t)
	for _, rest := range []string{"--out whole", "--shard 1/2 --out a", "--shard 2/2 --out b"} {
		s.ok(line + "--periodic " + rest)
	}
	if merged, whole := s.ok("sweep merge b a"), s.ok("sweep merge whole"); merged != whole || !strings.Contains(whole, "mean |βΔF|") {
		t.Errorf("the shards give\n%s\nand the whole\n%s", merged, whole)
	}
	s.fails(exitUsage, line, "needs --periodic")
}
