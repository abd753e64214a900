package main

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/planarz/planarz/kernel"
)

// blasKernels lists OpenBLAS's kernels for this processor, the widest last. They
// are forced, because on a processor newer than itself OpenBLAS falls back on
// SSE3, which would flatter every ratio.
func blasKernels() []string {
	switch available := kernel.Available(); {
	case slices.Contains(available, kernel.AVX512):
		return []string{"Haswell", "SkylakeX"}
	case slices.Contains(available, kernel.AVX2):
		return []string{"Zen", "Haswell"}
	}
	return []string{""} // its own choice
}

// yardstick runs a program of the folder yardsticks on one core, and scans its output.
func (s *session) yardstick(ctx context.Context, name string, args []string, blasKernel string, results ...any) error {
	env := []string{"OPENBLAS_NUM_THREADS=1", "PLANARZ_NUM_THREADS=1"}
	if blasKernel != "" {
		env = append(env, "OPENBLAS_CORETYPE="+blasKernel)
	}
	out, err := output(ctx, env, append([]string{"taskset", "-c", "0", "build/yardstick-" + name}, args...)...)
	if err == nil {
		_, err = fmt.Sscan(out, results...)
	}
	return err
}

// measureR finds R, unless it is known.
func (s *session) measureR(ctx context.Context) error {
	if s.r > 0 {
		return nil
	}
	kernels := blasKernels()
	var runs [3]float64
	for k := range runs {
		if err := s.yardstick(ctx, "cholmod", []string{s.size("1024")}, kernels[len(kernels)-1], &runs[k]); err != nil {
			return err
		}
	}
	s.r = slices.Min(runs[:])
	return nil
}

// order is that of a dense Pfaffian.
type order int

var orders = []order{4, 8, 12, 16, 24, 32, 64, 128, 250, 500, 762, 1000, 2000, 4000}

func (n order) String() string { return strconv.Itoa(int(n)) }

// measure keeps the run in which OpenBLAS does best against the Pfaffian.
func (n order) measure(ctx context.Context, s *session) (cells []any, err error) {
	worst := 0.0
	for _, name := range blasKernels() {
		seconds := make([]float64, 2+len(s.peers)) // of dpotrf, planarz and the peers
		results := []any{&name}
		for k := range seconds {
			results = append(results, &seconds[k])
		}
		if err := s.yardstick(ctx, "dense", append([]string{s.size(n.String())}, s.peers...), name, results...); err != nil {
			return nil, err
		}
		if ratio := seconds[1] / seconds[0]; ratio > worst {
			worst, cells = ratio, []any{s.size(n.String()), name, seconds[0] * 1e6, seconds[1] * 1e6}
			for _, t := range seconds[1:] {
				cells = append(cells, fmt.Sprintf("%.2f", t/seconds[0]))
			}
		}
	}
	return cells, nil
}

// addPeer takes NAME=LIBRARY.
func (s *session) addPeer(arg string) error {
	name, library, ok := strings.Cut(arg, "=")
	if !ok {
		return errors.New("want NAME=LIBRARY")
	}
	s.peerNames, s.peers = append(s.peerNames, name), append(s.peers, library)
	return nil
}
