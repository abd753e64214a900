package main

import (
	"fmt"
	"math"
	"os"
	"strconv"
	"strings"
	"testing"

	"github.com/planarz/planarz/internal/testkit/brute"
)

func TestSweepAverages(t *testing.T) {
	var sum, squares float64
	for seed := 1; seed <= 5; seed++ {
		logZ := brute.LogZ(brute.Grid(t, fmt.Sprintf("grid:3x4,beta=2,couplings=pm,seed=%d", seed)))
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

func TestSweepEstimatesItsBias(t *testing.T) {
	var mean float64
	for seed := 1; seed <= 3; seed++ {
		mean += brute.LogZ(brute.Grid(t, fmt.Sprintf("grid:4,theta=0.1,seed=%d", seed))) / 3
	}
	s := newShell(t)
	const line = "sweep --sizes 4 --theta 0.1 --seeds 1-3 --out run "
	r := s.json(line + "--method contraction --bond 8 --accuracy 0.01 --time-limit 1h")
	r.is("--accuracy=0.01 --bond=8 --time-limit=1h0m0s", "flags")
	r.is(3.0, "points", 0, "methods", "contraction")
	r.is(0.0, "points", 0, "missed_accuracy")
	r.near(mean, r.get("points", 0, "error_estimate").(float64), "points", 0, "log_z", "mean")
	contains(t, s.read("run"), `"method_taken":"contraction"`, `"bond":`)

	_, stdout, stderr := s.exec(line + "--out rough --method bp --accuracy 0.01 --json")
	contains(t, stdout, `"error_estimate":null`)
	contains(t, stderr, "3 of 3 samples missed the accuracy")
}

func TestShardsOfAReleasedSweepKeepToItsRoutes(t *testing.T) {
	released, err := os.ReadFile("internal/sweep/testdata/released-auto.jsonl")
	if err != nil {
		t.Fatal(err)
	}
	var begun string
	for line := range strings.Lines(string(released)) {
		if strings.Contains(line, `"rows":32,"cols":32,"beta":0.5,"theta":0.1,"seed":1,`) {
			begun = line
		}
	}
	s := newShell(t)
	s.write("released", string(released))
	s.write("[a]-1-of-3", begun)
	s.write("[a]-3-of-3", "")
	s.write("new-1-of-1.bak", begun)
	const line = "sweep --sizes 32 --beta 0.5 --theta 0.1 --seeds 1-3 "
	for _, shard := range []string{"2/3", "3/3", "1/3"} {
		if status, _, stderr := s.exec(line + "--out [a]-{shard} --shard " + shard); status != 0 || strings.Count(stderr, "classic") != 1 {
			t.Errorf("shard %s: status %d, and %q", shard, status, stderr)
		}
	}
	merged := s.json("sweep merge [a]-1-of-3 [a]-2-of-3 [a]-3-of-3")
	merged.near(s.json(line+"--method classic").get("points", 0, "log_z", "mean").(float64), 1e-8, "points", 0, "log_z", "mean")
	merged.is(nil, "points", 0, "error_estimate")

	s.ok(line + "--out new-{shard}")
	contains(t, s.read("new-1-of-1"), `"auto_generation":2`)
	_, stdout, stderr := s.exec("sweep merge released [a]-2-of-3 new-1-of-1 --json")
	contains(t, stdout, `"auto_generations":[1,2]`)
	contains(t, stderr, "mix the generations")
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

func TestSweepSaysThatTheArrayShardsIt(t *testing.T) {
	s := newShell(t)
	s.env = map[string]string{"SLURM_ARRAY_TASK_ID": "2", "SLURM_ARRAY_TASK_MIN": "0", "SLURM_ARRAY_TASK_COUNT": "4"}
	const line = "sweep --sizes 3 --seeds 1-100 "
	for _, output := range []string{"", "--json", "--out run"} {
		_, stdout, stderr := s.exec(line + output)
		for _, text := range []string{stdout, stderr} {
			contains(t, text, "shard 3 of 4", "job array", "--shard 1/1")
		}
	}
	_, s.stdin, _ = s.exec(line)
	contains(t, s.stdin, `"shard":{"k":3,"n":4,"from_array":true,`)
	_, merged, _ := s.exec("sweep merge - --json")
	contains(t, merged, `"samples":25`)

	_, whole, stderr := s.exec(line + "--json --shard 1/1")
	contains(t, whole, `"samples":100`)
	if strings.Contains(merged+whole+stderr, "shard") {
		t.Errorf("a shard is named in:\n%s%s%s", merged, whole, stderr)
	}
	s.json(line+"--shard 2/5").is(false, "shard", "from_array")
}

func TestSweepTakesFewerWorkersThanFailToFit(t *testing.T) {
	s := newShell(t)
	const line = "sweep --sizes 200 --seeds 1-4 --threads 4 --json"
	want := s.ok(line)
	for _, limit := range []string{"16MB", "20MB", "28MB"} {
		if got := s.ok(line + " --max-memory " + limit); got != want {
			t.Errorf("in %s:\n%s\nwant:\n%s", limit, got, want)
		}
	}
}
