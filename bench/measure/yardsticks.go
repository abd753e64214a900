package main

import (
	"context"
	"fmt"
	"slices"
	"strconv"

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
func (s *session) yardstick(ctx context.Context, name, size, blasKernel string, results ...any) error {
	env := []string{"OPENBLAS_NUM_THREADS=1", "PLANARZ_NUM_THREADS=1"}
	if blasKernel != "" {
		env = append(env, "OPENBLAS_CORETYPE="+blasKernel)
	}
	out, err := output(ctx, env, "taskset", "-c", "0", "build/yardstick-"+name, s.size(size))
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
	return s.yardstick(ctx, "cholmod", "1024", kernels[len(kernels)-1], &s.r)
}

// order is that of a dense Pfaffian.
type order int

var orders = []order{64, 128, 250, 500, 1000, 2000, 4000}

func (n order) String() string { return strconv.Itoa(int(n)) }

// measure keeps the run in which OpenBLAS does best against the Pfaffian.
func (n order) measure(ctx context.Context, s *session) (cells []any, err error) {
	worst := 0.0
	for _, name := range blasKernels() {
		var pfaffian, cholesky float64
		if err := s.yardstick(ctx, "dense", n.String(), name, &pfaffian, &cholesky, &name); err != nil {
			return nil, err
		}
		if ratio := pfaffian / cholesky; ratio > worst {
			worst, cells = ratio, []any{s.size(n.String()), pfaffian * 1e6, cholesky * 1e6, fmt.Sprintf("%.2f", ratio), name}
		}
	}
	return cells, nil
}
