package main

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"testing"

	"github.com/planarz/planarz/internal/testkit/brute"
)

func TestSweepAverages(t *testing.T) {
	var sum, squares float64
	for seed := 1; seed <= 5; seed++ {
		logZ := brute.LogZ(grid(t, fmt.Sprintf("grid:3x4,beta=2,couplings=pm,seed=%d", seed)))
		sum, squares = sum+logZ, squares+logZ*logZ
	}
	s := newShell(t)
	const line = "sweep --sizes 3x4,2 --beta 2,-0 --couplings pm --seeds 1-5"
	r := s.json(line)
	r.is(20.0, "samples")
	r.near(4*math.Ln2, 1e-14, "points", 0, "log_z", "mean")
	r.near(sum/5, 1e-11, "points", 3, "log_z", "mean")
	r.near(sum/5/12, 1e-12, "points", 3, "log_z_per_spin", "mean")
	r.near(math.Sqrt((squares-sum*sum/5)/20), 1e-9, "points", 3, "log_z", "stderr")

	s.stdin = s.ok(line)
	if n := strings.Count(s.stdin, "\n"); n != 21 || !strings.HasSuffix(s.stdin, s.ok("sweep merge - --json")) {
		t.Errorf("want 20 samples and their summary, got %d lines:\n%s", n, s.stdin)
	}
	contains(t, s.ok(line+" --out run.jsonl"), "3x4", "std error")
	s.fails(exitFailure, line+" --out run.jsonl --damping 0.5", "different settings")
	s.fails(exitFailure, "sweep --sizes 4,16000 --max-memory 1GB", "memory")
	s.fails(exitUsage, `sweep --sizes "4,periodic"`, "ROWSxCOLS")
}

func TestSweepShardsMergeToTheWhole(t *testing.T) {
	s := newShell(t)
	const line = "sweep --sizes 4,5 --theta 0,0.1 --seeds 1-7 --method pfaffian "
	whole := s.ok(line + "--json --threads 1")
	s.ok(line + "--shard 3/3 --out run-{shard}")
	for id := range 2 {
		s.env = map[string]string{"SLURM_ARRAY_TASK_ID": strconv.Itoa(id), "SLURM_ARRAY_TASK_MIN": "0", "SLURM_ARRAY_TASK_COUNT": "3"}
		s.ok(line + "--out run-{shard} --threads 3")
	}
	if merged := s.ok("sweep merge run-2-of-3 run-3-of-3 run-1-of-3 run-2-of-3 --json"); merged != whole {
		t.Errorf("merged:\n%s\nwhole:\n%s", merged, whole)
	}
	_, stdout, stderr := s.exec("sweep merge run-1-of-3 --json")
	contains(t, stdout, `"complete":false`)
	contains(t, stderr, "10 of the sweep's 28 samples")
}
