package main

import "testing"

func TestBench(t *testing.T) {
	s := newShell(t)
	const quick = "bench --kernel go --sizes 6,8 --bits 128 --time 0 "
	contains(t, s.ok(quick), "GFLOP/s", "Update", "ComplexPfaffian", "gonum-lu", "Pfaffian128Bits", "math-big")
	contains(t, s.ok(quick+"--benchstat"), "BenchmarkPfaffian/n=8/impl=go\t1\t", " ns/op\t")
	s.json(quick).is("go", "results", 0, "impl")
	s.fails(exitUsage, "bench --bits 53", "from 54")
	s.fails(exitUsage, "bench --sizes 7", "even")
	s.fails(exitUsage, "bench --benchstat --json", "exclude")
	s.fails(exitFailure, "bench --sizes 2000000000", "memory")
}
