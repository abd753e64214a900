package main

import (
	"math"
	"strconv"
	"strings"
	"testing"

	"github.com/planarz/planarz"
	"github.com/planarz/planarz/internal/testkit"
	"github.com/planarz/planarz/internal/testkit/brute"
)

// pair has the weights 1, 2, 3 and 4, so Z is 10.
const pair = "MARKOV 2  2 2  1  2 0 1  4 1 2 3 4"

func TestLogZIsExactWithoutFields(t *testing.T) {
	const spec = "grid:3x4,beta=1.5,seed=5"
	s, want := newShell(t), brute.LogZ(brute.Grid(t, spec))
	for _, flags := range []string{"", "--method pfaffian", "--method exact", "--pfaffian dense", "--kernel go --threads 1", "--precision 106"} {
		r := s.json("logz " + spec + " " + flags)
		r.near(want, 1e-11, "log_z")
		r.is(true, "exact")
		r.is(1.0, "sign")
	}
	if bits := s.json("logz " + spec + " --precision 106").get("precision_bits").(float64); bits < 106 {
		t.Errorf("--precision 106 used %v bits", bits)
	}
}

func TestLogZFields(t *testing.T) {
	const spec = "grid:4,theta=0.1"
	s := newShell(t)
	r := s.json("logz " + spec + " --method pfaffian --kernel go")
	r.near(brute.LogZ(brute.Grid(t, spec)), 1e-3, "log_z")
	r.is(s.json("logz "+spec+" --method bp --kernel go").get("log_z"), "log_z_bp")
	for field, want := range map[string]any{"method": "pfaffian", "exact": false, "dropped_edges": 0.0, "precision_bits": 53.0, "kernel": "go"} {
		r.is(want, field)
	}
	r.is(true, "bp", "converged")
	r.near(0, 1e-9, "bp", "residual")
	if len(r.get("warnings").([]any)) > 0 || r.get("flops").(float64) <= 0 {
		t.Errorf("warnings or flops are wrong in %v", r.fields)
	}
	for _, stage := range []string{"read", "embed", "bp", "order", "factor"} {
		r.near(0, r.get("seconds", "total").(float64), "seconds", stage)
	}
	contains(t, s.ok("logz "+spec+" --method pfaffian"), "ln Z", "BP", "correction", "no, an estimate", "time")
}

func TestUnconvergedBPIsAnswered(t *testing.T) {
	s := newShell(t)
	const line = "logz grid:6,theta=0.3 --method pfaffian --max-sweeps 1 --damping 0.5 --no-fallback --single-start"
	s.json(line).is(false, "bp", "converged")
	_, stdout, stderr := s.exec(line)
	contains(t, stdout, "not converged")
	contains(t, stderr, "warning")
}

func TestProfile(t *testing.T) {
	s := newShell(t)
	r := s.json("logz grid:24 --profile")
	var flops float64
	for i := range r.get("profile", "levels").([]any) {
		flops += r.get("profile", "levels", i, "flops").(float64)
	}
	r.near(flops, 1e-9*flops, "flops")
	if dense := s.json("logz grid:24 --pfaffian dense").get("flops").(float64); dense < 5*flops {
		t.Errorf("%g flops dense, %g sparse", dense, flops)
	}
	contains(t, s.ok("logz grid:24 --profile"), "GFLOP/s", "factor", "delayed")
}

func TestInputsAndPR(t *testing.T) {
	s := newShell(t)
	s.write("pair.uai", pair)
	s.write("second.evid", "1 1 1")
	s.json("logz pair.uai --evidence second.evid").near(math.Log(6), 1e-14, "log_z")
	s.stdin = "1 0 0"
	s.json("logz pair.uai --evidence -").near(math.Log(3), 1e-14, "log_z")
	s.stdin = "2 1\n1 2 3\n"
	s.json("logz - --format rudy --beta 0.5").near(math.Log(4*math.Cosh(1.5)), 1e-14, "log_z")

	s.ok("logz pair.uai --pr out.PR")
	text := s.ok("logz pair.uai --pr -")
	log10, err := strconv.ParseFloat(strings.TrimSpace(strings.TrimPrefix(text, "PR")), 64)
	if err != nil || !testkit.Near(log10, 1, 1e-12) || text != s.read("out.PR") {
		t.Errorf("PR is %q, and in the file %q", text, s.read("out.PR"))
	}
}

func TestImpossibleEvidence(t *testing.T) {
	s := newShell(t)
	s.stdin = "MARKOV 1  2  1  1 0  2 1 0"
	s.write("e", "1 0 1")
	r := s.json("logz - --evidence e")
	r.is(nil, "log_z")
	r.is(0.0, "sign")
	contains(t, s.ok("logz - --evidence e"), "Z = 0")
}

func TestBadModels(t *testing.T) {
	s := newShell(t)
	s.stdin = "MARKOV\n1\n2\n1\n1 0\n2\n1 one\n"
	s.fails(exitFailure, "logz -", "standard input: line 7")
	s.fails(exitFailure, "logz missing.uai", "missing.uai")
	s.fails(exitFailure, "logz grid:3,gamma=1", "gamma")
	s.fails(exitFailure, "logz grid:1000000", "limit")
	s.fails(exitFailure, "logz grid:8192 --max-memory 2GB", "memory")
	s.fails(exitFailure, "convert grid:8192 out.uai --max-memory 1GB", "2.69 GB of memory")
}

func TestConvertKeepsZ(t *testing.T) {
	const spec = "grid:3,theta=0.5"
	s, want := newShell(t), brute.LogZ(brute.Grid(t, spec))
	for _, out := range []string{"m.uai", "m.fg.gz", "m.coo"} {
		s.json("convert "+spec+" "+out).is(9.0, "variables")
		s.json("logz --method exact "+out).near(want, 1e-12, "log_z")
	}
	s.stdin = s.ok("convert m.uai -")
	s.json("logz --method exact -").near(want, 1e-12, "log_z")
}

func TestCompare(t *testing.T) {
	const spec = "grid:3,theta=0.5"
	s, want := newShell(t), brute.LogZ(brute.Grid(t, spec))
	r := s.json("compare " + spec)
	r.near(want, 1e-12, "log_z_exact")
	for i, method := range planarz.Methods(planarz.TaskLogZ)[1:] {
		r.is(string(method), "methods", i, "method")
		logZ, _ := r.get("methods", i, "log_z").(float64)
		r.near(logZ-want, 1e-12, "methods", i, "error")
	}

	contains(t, s.ok("compare grid:100,theta=0.1,beta=0.3 --methods exact,bp"), "memory", "bp")
	status, stdout, _ := s.exec("compare grid:64,theta=1 --methods bp --time-limit 1ns")
	if contains(t, stdout, "no answer in 1ns"); status != exitFailure {
		t.Errorf("exit %d with no answer", status)
	}
}
