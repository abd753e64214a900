package main

import (
	"fmt"
	"image/png"
	"strings"
	"testing"
)

// A chain of three spins that like to differ, the first with a field.
const antiChain = "10 20 1\n20 30 1\n10 10 -0.5\n"

func TestGround(t *testing.T) {
	s := newShell(t)
	s.write("chain.coo", "# vartype=SPIN\n"+antiChain)
	s.write("e.evid", "1 30 0")
	r := s.json("ground chain.coo")
	r.is(2.5, "log_weight")
	r.is(true, "exact")
	if got := fmt.Sprint(r.get("state"), r.get("variables")); got != "[1 0 1] [10 20 30]" {
		t.Error(got)
	}
	contains(t, s.ok("ground chain.coo --evidence e.evid"), "variables 10 20 30\n010\n", "log weight  1.5\n")
	contains(t, s.ok("ground chain.coo --mpe -"), "MPE\n3 1 0 1\n")
	contains(t, s.ok("ground chain.coo --out -"), "10,20,30\n1,0,1\n")
	s.json("ground chain.coo --method search").is(false, "exact")

	s.write("e.evid", "2 30 0 30 1")
	s.fails(exitFailure, "ground chain.coo --evidence e.evid", "Z = 0")
	s.fails(exitUsage, "ground chain.coo --out state.txt", ".npy, .csv or .png")
}

func TestSample(t *testing.T) {
	s := newShell(t)
	const line = "sample grid:2x3,theta=1 --count 5 --seed 9"
	rows := strings.Fields(s.ok(line + " --out -"))[1:]
	s.ok(line + " --out s.npy")
	npy, states := s.read("s.npy"), s.json(line)
	contains(t, npy[:128], "\x93NUMPY\x01\x00\x76\x00{'descr': '|i1'", "'shape': (5, 6, )", " \n")
	for k, row := range rows {
		for v := range 6 {
			states.is(float64(row[2*v]-'0'), "states", k, v)
			states.is(float64(npy[128+6*k+v]), "states", k, v)
		}
	}
	if len(rows) != 5 || len(npy) != 128+30 || strings.Contains(s.ok(line+" --out s.csv --json"), "states") {
		t.Errorf("%d rows, %d bytes, or states beside --out", len(rows), len(npy))
	}
	s.fails(exitFailure, "sample grid:64,theta=0.1", "no exact sampler")
	s.fails(exitFailure, "sample grid:8 --count 2000000000 --max-memory 1GB", "of memory")
	s.fails(exitUsage, "sample grid:8 --count 2 --out s.png", "one state")
}

// The ground state of an antiferromagnet is a chessboard, however its spins are numbered.
func TestStatePicture(t *testing.T) {
	s := newShell(t)
	text := "# vartype=SPIN\n"
	name := func(r, c int) int { return (16*r + c) * 7 % 256 }
	for i := range 16 {
		for j := range 15 {
			text += fmt.Sprintf("%d %d 1\n%d %d 1\n", name(i, j), name(i, j+1), name(j, i), name(j+1, i))
		}
	}
	s.write("board.coo", text)
	s.ok("ground board.coo --out board.png")
	img, err := png.Decode(strings.NewReader(s.read("board.png")))
	if err != nil {
		t.Fatal(err)
	}
	for k := range 256 {
		if same := img.At(k%16*32, k/16*32) == img.At(0, 0); same != ((k%16+k/16)%2 == 0) {
			t.Errorf("square %d has the wrong colour", k)
		}
	}
	s.write("board.coo", text+"0 15 1\n0 2 1\n")
	s.fails(exitFailure, "ground board.coo --out board.png", "square grid")
}
