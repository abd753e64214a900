package main

import (
	"context"
	"encoding/json"
	"fmt"
	"math"
	"math/big"
	"path/filepath"
	"regexp"
	"strconv"
	"time"

	"github.com/planarz/planarz/bench/internal/report"
)

// torus is a ±J glass at one temperature and precision, with its four boundary conditions.
type torus struct {
	side        int
	temperature float64
	bits        int
}

var tori = []torus{{64, 2, 128}, {64, 0.5, 128}, {64, 0.1, 256}, {64, 0.05, 512}, {64, 0.02, 1280}, {32, 0.01, 4096}, {128, 0.1, 384}}

func (t torus) String() string {
	return fmt.Sprintf("%d², T = %g, %d bits", t.side, t.temperature, t.bits)
}

var freeEnergy = regexp.MustCompile(`F_PP=\s*(\S+)`)

func (t torus) measure(ctx context.Context, s *session) ([]any, error) {
	if s.quick {
		t.side = 4
	}
	file, bits := filepath.Join(s.scratch, "torus.isingz"), strconv.Itoa(t.bits)
	if _, err := output(ctx, nil, "bin/planarz", "convert", fmt.Sprintf("grid:%d,couplings=pm,periodic", t.side), file); err != nil {
		return nil, err
	}
	var out string
	timed := func(args ...string) (float64, error) {
		return report.LeastTime(3, 4*time.Second, func() (err error) { out, err = output(ctx, nil, args...); return err })
	}
	command := []string{"bin/planarz", "logz", file, "--threads", "1", "--json", "--boundaries", "--beta", fmt.Sprint(1 / t.temperature)}
	free, err := timed(command...)
	if err != nil {
		return nil, err
	}
	fixed, err := timed(append(command, "--precision", bits)...)
	var ours struct {
		LogZ float64 `json:"log_z"`
	}
	if err == nil {
		err = json.Unmarshal([]byte(out), &ours)
	}
	cells := []any{t.String(), free, fixed, "", ""}
	if err != nil || s.isingZ == "" {
		return cells, err
	}
	theirs, err := timed(s.isingZ, file, fmt.Sprint(t.temperature), bits)
	if err != nil {
		return nil, err
	}
	f := math.NaN()
	if match := freeEnergy.FindStringSubmatch(out); match != nil {
		if x, ok := new(big.Float).SetString(match[1]); ok {
			f, _ = x.Float64()
		}
	}
	if logZ := -f / t.temperature; !(math.Abs(logZ-ours.LogZ) < 1e-6) {
		return nil, fmt.Errorf("isingZ has ln Z = %v, and planarz %v", logZ, ours.LogZ)
	}
	cells[3], cells[4] = theirs, theirs/fixed
	return cells, nil
}
