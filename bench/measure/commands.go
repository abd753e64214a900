package main

import (
	"context"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/planarz/planarz/internal/testkit/graphs"
	"github.com/planarz/planarz/model"
)

// command is a run of bin/planarz, timed as a whole process.
type command string

// files are the graphs, with shuffled labels, that are written beforehand for an
// argument NAME-SIDE.FORMAT.
var files = map[string]family{"shuffled": {graph: square}, "diagonals": {graph: diagonals}, "triangular_torus": {graph: triangularTorus}}

func triangularTorus(side int) (int, [][2]int32) { return graphs.Wrapped(6, side, side, 0) }

var commands = []command{
	"logz grid:1024,beta=1,theta=0",
	"logz grid:1024,beta=0.05",
	"logz grid:1024,beta=1,theta=0.01",
	"logz grid:1024,beta=1,theta=0.01 --method pfaffian",
	"logz grid:1024,beta=1,theta=0.01 --method bp",
	"logz grid:1024,beta=1,theta=0.01 --accuracy 0.01",
	"logz grid:256,beta=2,theta=0.1 --accuracy 0.1",
	"marginals grid:256,beta=2,theta=0.1 --accuracy 0.1",
	"logz shuffled-1024.uai",
	"logz shuffled-1024.coo",
	"logz diagonals-1024.coo",
	"logz grid:1024,periodic",
	"logz grid:64x8192,periodic",
	"logz triangular_torus-512.coo",
	"logz grid:4096",
	"logz grid:8192 --max-memory 12G",
	"logz grid:512,theta=0.1 --method pfaffian",
	"logz grid:512,theta=0.1 --method pfaffian2",
	"marginals grid:512,theta=0.1 --method pfaffian",
	"logz grid:256,couplings=pm,beta=3",
	"logz grid:256,couplings=pm,beta=10",
	"logz grid:128,couplings=pm,beta=10,periodic",
	"marginals grid:64,couplings=pm,beta=10",
	"logz grid:20,theta=1 --method exact",
	"sample grid:256 --count 1",
	"matchings grid:64 --exact",
	"series grid:3x6,theta=0.5",
	"ground grid:512",
	"sweep --sizes 64 --seeds 1-2000",
	"sweep --sizes 16 --seeds 1-30000",
}

// A command is run on one thread and on two in turn, for so many rounds or as many as begin
// within the budget. One that takes longer than that is not run on two.
const (
	rounds = 12
	budget = 20 * time.Second
)

func (c command) String() string { return string(c) }

func (c command) measure(ctx context.Context, s *session) ([]any, error) {
	if err := s.measureR(ctx); err != nil {
		return nil, err
	}
	line := s.size(string(c))
	args := strings.Fields(line)
	for k, arg := range args {
		var side int
		name, rest, _ := strings.Cut(arg, "-")
		if _, err := fmt.Sscanf(rest, "%d.", &side); err == nil && files[name].graph != nil {
			args[k] = filepath.Join(s.scratch, arg)
			if err := model.WriteFile(ctx, args[k], files[name].model(side), ""); err != nil {
				return nil, err
			}
		}
	}
	least, megabytes, start := [2]float64{math.Inf(1), math.Inf(1)}, 0.0, time.Now()
	for run := 0; run < 2*rounds && (time.Since(start) < budget || run%2 == 1 && least[0] < budget.Seconds()); run++ {
		seconds, peak, err := s.process(ctx, args, 1+run%2)
		if err != nil {
			return nil, err
		}
		if least[run%2] = min(least[run%2], seconds); run == 0 {
			megabytes = peak
		}
	}
	cells := []any{"`" + line + "`", least[0], least[0] / s.r, megabytes, ""}
	if !math.IsInf(least[1], 1) {
		cells[4] = fmt.Sprintf("%.2f", least[0]/least[1])
	}
	return cells, nil
}

// process returns the wall time and the peak resident memory of a command. GNU
// time reads the peak, since a direct child would inherit this program's.
func (s *session) process(ctx context.Context, args []string, threads int) (seconds, megabytes float64, err error) {
	file := filepath.Join(s.scratch, "peak")
	args = slices.Concat([]string{"time", "-f", "%M", "-o", file, "bin/planarz", "--threads", strconv.Itoa(threads)}, args)
	start := time.Now()
	if _, err := output(ctx, nil, args...); err != nil {
		return 0, 0, err
	}
	seconds = time.Since(start).Seconds()
	peak, err := os.ReadFile(file)
	if err != nil {
		return 0, 0, err
	}
	kibibytes, err := strconv.ParseFloat(strings.TrimSpace(string(peak)), 64)
	return seconds, kibibytes * 1024 / 1e6, err
}
