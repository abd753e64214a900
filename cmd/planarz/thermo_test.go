package main

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/planarz/planarz/internal/testkit/brute"
)

func TestThermoOfOneModel(t *testing.T) {
	const spec = "grid:3x4,beta=10,couplings=pm,periodic"
	energy, entropy, heat := brute.Thermo(brute.Grid(t, spec))
	s := newShell(t)
	r := s.json("logz --thermo " + spec)
	r.near(energy, 1e-11, "thermo", "energy")
	r.near(entropy, 1e-11, "thermo", "entropy")
	r.near(heat, 1e-11*heat, "thermo", "specific_heat")
	contains(t, s.ok("logz --thermo "+spec), "energy", "entropy", "specific heat")
	if out := s.ok("logz --json " + spec); strings.Contains(out, "thermo") {
		t.Errorf("derivatives that were not asked for: %s", out)
	}
	_, stdout, stderr := s.exec("logz --thermo --json --method bp grid:4,theta=1")
	contains(t, stdout, `"thermo":null`)
	contains(t, stderr, "bp is not exact")
}

func TestThermoOfASweep(t *testing.T) {
	const scale = 1e200 // the squares of the specific heats underflow
	var energies, entropies, heats, squares float64
	for seed := 1; seed <= 4; seed++ {
		energy, entropy, heat := brute.Thermo(brute.Grid(t, fmt.Sprintf("grid:3x4,beta=120,couplings=pm,periodic,seed=%d", seed)))
		heat *= scale / 12
		energies, entropies, heats, squares = energies+energy, entropies+entropy, heats+heat, squares+heat*heat
	}
	s := newShell(t)
	const line = "sweep --sizes 3x4 --beta 120 --couplings pm --periodic --seeds 1-4 "
	r := s.json(line + "--thermo --out whole")
	r.near(energies/48, 1e-11, "points", 0, "thermo", "energy_per_spin", "mean")
	r.near(entropies/48, 1e-11, "points", 0, "thermo", "entropy_per_spin", "mean")
	r.near(heats/4/scale, 1e-10*heats/scale, "points", 0, "thermo", "specific_heat_per_spin", "mean")
	r.near(math.Sqrt((squares-heats*heats/4)/12)/scale, 1e-9*heats/scale, "points", 0, "thermo", "specific_heat_per_spin", "stderr")

	s.ok(line + "--thermo --shard 1/2 --out a")
	s.ok(line + "--thermo --shard 2/2 --out b")
	if merged, whole := s.ok("sweep merge b a"), s.ok("sweep merge whole"); merged != whole || !strings.Contains(whole, "entropy per spin") {
		t.Errorf("the shards give\n%s\nand the whole\n%s", merged, whole)
	}
	s.ok(line + "--out plain")
	s.fails(exitFailure, line+"--out plain --thermo", "different settings")
	s.fails(exitFailure, line+"--out whole", "different settings")
	s.fails(exitFailure, "sweep merge plain whole", "different settings")

	_, stdout, stderr := s.exec("sweep --sizes 4 --theta 1 --seeds 1-2 --method bp --thermo --json")
	contains(t, stdout, `"missing":2`)
	contains(t, stderr, "2 of 2 samples have no energy")
}
