package main

import (
	"encoding/binary"
	"fmt"
	"math"
	"testing"
)

func npy(t *testing.T, dtype, shape string, entries any) string {
	t.Helper()
	header := fmt.Sprintf("%-117s\n", fmt.Sprintf("{'descr': '%s', 'fortran_order': False, 'shape': %s, }", dtype, shape))
	file, err := binary.Append([]byte("\x93NUMPY\x01\x00\x76\x00"+header), binary.LittleEndian, entries)
	if err != nil {
		t.Fatal(err)
	}
	return string(file)
}

func TestPfReal(t *testing.T) {
	s := newShell(t)
	// Pf = a12·a34 − a13·a24 + a14·a23 = 1·2 − 2·5 + 3·(−4) = −20
	s.write("a.txt", "0 1 2 3\n-1 0 -4 5\n-2 4 0 2\n-3 -5 -2 0\n")
	s.write("a.mtx", "%%MatrixMarket matrix coordinate real skew-symmetric\n4 4 6\n2 1 -1\n3 1 -2\n4 1 -3\n3 2 4\n4 2 -5\n4 3 -2\n")
	for args, elimination := range map[string]string{
		"a.txt": "dense", "a.txt --pfaffian sparse": "sparse", "a.mtx": "sparse", "a.mtx --pfaffian dense": "dense",
	} {
		r := s.json("pf --sqrt-det " + args)
		r.near(math.Log(20), 1e-14, "log_sqrt_det")
		r.is(-1.0, "sign")
		r.near(math.Log(20), 1e-14, "log_abs")
		r.is(elimination, "pfaffian")
	}
	contains(t, s.ok("pf a.txt"), " -20\n")

	s.stdin = "0 1 2\n-1 0 3\n-2 -3 0\n"
	r := s.json("pf -")
	r.is(0.0, "sign")
	r.is(nil, "log_abs")
	s.stdin = "0 1\n1 0\n"
	s.fails(exitFailure, "pf -", "skew")
	s.fails(exitFailure, "pf - --pfaffian sparse", "skew")
	s.fails(exitFailure, "pf a.txt --max-memory 100", "memory")
}

func TestPfOfEmptyRowsTakesNoMemory(t *testing.T) {
	s := newShell(t)
	s.stdin = "%%MatrixMarket matrix coordinate real skew-symmetric\n200000000 200000000 1\n2 1 1\n"
	r := s.json("pf - --max-memory 10MB")
	r.is(0.0, "sign")
	r.is(nil, "log_abs")
}

func TestPfComplexAndBatch(t *testing.T) {
	s := newShell(t)
	s.stdin = npy(t, "<c16", "(2, 2)", []complex128{0, 3 + 4i, -3 - 4i, 0})
	r := s.json("pf -")
	r.near(0.6, 1e-15, "phase", 0)
	r.near(0.8, 1e-15, "phase", 1)
	r.near(math.Log(5), 1e-15, "log_abs")
	contains(t, s.ok("pf -"), "(3+4i)")

	s.stdin = npy(t, "<f8", "(3, 2, 2)", []float64{0, 2, -2, 0, 0, 0, 0, 0, 0, -7, 7, 0})
	r = s.json("pf -")
	for i, sign := range []float64{1, 0, -1} {
		r.is(sign, "sign", i)
	}
	r.is(nil, "log_abs", 1)
	r.near(math.Log(7), 1e-15, "log_abs", 2)
	contains(t, s.ok("pf -"), " -7\n")
}

func TestPfValueBeyondFloat64(t *testing.T) {
	for want, v := range map[string]pfValue{
		"-2.5e+1000": {sign: -1, phase: 1, logAbs: math.Log(2.5) + 1000*math.Ln10},
		"1e-400":     {sign: 1, phase: 1, logAbs: -400 * math.Ln10},
		"12988816":   {sign: 1, phase: 1, logAbs: math.Log(12988816)},
	} {
		if got := v.String(); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestPfCoordinates(t *testing.T) {
	s := newShell(t)
	const general = "%%MatrixMarket matrix coordinate real general\n"
	s.stdin = general + "2 2 3\n1 2 1\n2 1 -3\n1 2 2\n"
	s.json("pf -").near(math.Log(3), 1e-15, "log_abs")
	s.stdin = general + "4 4 3\n1 2 1\n2 1 -1\n4 3 2\n"
	s.fails(exitFailure, "pf -", "entry [2,3] is 0 but entry [3,2] is 2")
	s.stdin = general + "2 2 3\n1 2 1\n2 1 -1\n2 2 5\n"
	s.fails(exitFailure, "pf -", "[1,1] on the diagonal is 5")
	s.stdin = "%%MatrixMarket matrix coordinate complex skew-symmetric\n2 2 1\n2 1 0 2\n"
	s.json("pf -").near(-1, 1e-15, "phase", 1)
}

func TestPfGuard(t *testing.T) {
	// With n = 2^30, Pf = (n+1)(n−1) − n·n = −1, which float64 cannot see.
	const n = 1 << 30
	s := newShell(t)
	s.stdin = npy(t, "<f8", "(4, 4)", []float64{0, n + 1, n, 0, -n - 1, 0, 0, n, -n, 0, 0, n - 1, 0, -n, 1 - n, 0})
	for _, line := range []string{"pf -", "pf - --pfaffian sparse"} {
		r := s.json(line)
		r.is(-1.0, "sign")
		r.near(0, 1e-9, "log_abs")
	}
	_, _, stderr := s.exec("pf - --precision 53")
	contains(t, stderr, "raise --precision")
}

func TestPfNamesFormatAndShape(t *testing.T) {
	s := newShell(t)
	s.stdin = npy(t, "<f8", "(1, 2, 2, 2)", []float64{0, 2, -2, 0, 0, -7, 7, 0})
	r := s.json("pf -")
	r.is("npy", "format")
	r.is(2.0, "shape", 1)
	r.near(math.Log(7), 1e-15, "log_abs", 1)
	contains(t, s.ok("pf -"), "\n0,1 ")
	s.stdin = "[0 3; -3 0]"
	contains(t, s.ok("pf -"), "format txt")
}

func TestPfOfOneTriangle(t *testing.T) {
	s := newShell(t)
	s.stdin = "1 2\n3 4\n"
	s.fails(exitFailure, "pf -", "--uplo")
	contains(t, s.ok("pf - --uplo U"), " 2\n")
	contains(t, s.ok("pf - --uplo L"), " -3\n")
}

func TestPfAllowsTheRoundingOfFloat32(t *testing.T) {
	s := newShell(t)
	for _, line := range []string{"pf -", "pf - --pfaffian sparse"} {
		s.stdin = npy(t, "<f4", "(2, 2)", []float32{1e-7, 3, -3.000001, 0})
		s.json(line).near(math.Log(3), 1e-15, "log_abs")
		s.stdin = npy(t, "<f8", "(2, 2)", []float64{1e-7, 3, -3.000001, 0})
		s.fails(exitFailure, line, "skew")
		s.stdin = npy(t, "<f4", "(2, 2, 2)", []float32{0, 1e6, -1e6, 0, 0, 3, -3.01, 0})
		s.fails(exitFailure, line, "matrix 1: ")
	}
}
