package main

import (
	"context"
	"fmt"
	"runtime"
	"slices"
	"strconv"
	"time"

	"github.com/spf13/cobra"

	"github.com/planarz/planarz/internal/pfaffian/frontal"
	"github.com/planarz/planarz/internal/speed"
	"github.com/planarz/planarz/internal/sys/mem"
	"github.com/planarz/planarz/kernel"
)

type benchFlags struct {
	sizes, widths []int
	allowed       time.Duration
	benchstat     bool
}

func (a *app) benchCommand() *cobra.Command {
	var f benchFlags
	cmd := &cobra.Command{
		Use:   "bench",
		Short: "Time the micro-kernels and the dense Pfaffian on this machine",
		Long: `bench times each micro-kernel, and the real and complex dense Pfaffian, on every
kind of kernel that runs here or on the one that --kernel names. Beside them
stands the paper's square root of det by gonum's LU. A build with OpenBLAS adds
its LU and its Cholesky factorisation, which does a Pfaffian's work without pivots.
It names OpenBLAS's kernel, and warns if the processor has wider vectors than that.
Last come Pfaffians in more than 53 bits, beside the same in math/big.

Each time is the best of several. It uses one thread unless --threads says more.`,
		Example: `  planarz bench
  planarz bench --sizes 2000,4000 --kernel auto --threads 2
  planarz bench --benchstat >> before.txt`,
		Args: operands(),
		RunE: func(cmd *cobra.Command, _ []string) error {
			kinds := kernel.Available()
			if cmd.Flags().Changed("kernel") {
				kinds = []kernel.Kind{a.kernel}
			}
			return a.bench(cmd.Context(), kinds, f)
		},
	}
	flags := cmd.Flags()
	flags.IntSliceVar(&f.sizes, "sizes", []int{8, 16, 32, 64, 128, 250, 500, 1000}, "the even `ORDERS` of the matrices")
	flags.IntSliceVar(&f.widths, "bits", []int{106, 128, 256, 512, 1024}, "the `WIDTHS` of the wide Pfaffians")
	flags.DurationVar(&f.allowed, "time", 50*time.Millisecond, "spend about `D` on each row")
	flags.BoolVar(&f.benchstat, "benchstat", false, "print Go's benchmark format, which benchstat compares")
	return cmd
}

func (a *app) bench(ctx context.Context, kinds []kernel.Kind, f benchFlags) error {
	switch {
	case f.benchstat && a.json:
		return usagef("--benchstat and --json exclude each other")
	case f.allowed < 0:
		return usagef("--time %v is negative", f.allowed)
	}
	for _, n := range f.sizes {
		if n < 2 || n%2 != 0 {
			return usagef("--sizes: %d is not a positive even number", n)
		}
		if limit := a.memoryLimit(); speed.Bytes(len(kinds), n) > float64(limit) {
			return fmt.Errorf("matrices of order %d need more than the %s of memory allowed", n, mem.Format(limit))
		}
	}
	for _, bits := range f.widths {
		if bits <= 53 || bits > frontal.MaxBits {
			return usagef("--bits: %d is not from 54 to %d", bits, frontal.MaxBits)
		}
	}
	threads := min(max(a.threads, 1), runtime.GOMAXPROCS(0))
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(threads)) // gonum takes every processor

	if speed.ErrOpenBLAS != nil {
		return speed.ErrOpenBLAS
	}
	report := speed.Report{CPU: kernel.CPU(), Threads: threads, Peak: speed.Peak(), OpenBLASCore: speed.OpenBLASCore}
	if warning := speed.NarrowCore(report.OpenBLASCore, kernel.Available()); warning != "" {
		a.warn(warning)
	}
	kernels := speed.Kernels(kinds)
	timings, err := speed.Measure(ctx, slices.Concat(kernels, speed.Pfaffians(kinds, f.sizes, threads), speed.WidePfaffians(kinds, f.widths, threads)), f.allowed)
	if err != nil {
		return err
	}
	report.Add(timings[:len(kernels)], 1)
	report.Add(timings[len(kernels):], threads)
	if f.benchstat {
		a.printBenchstat(report)
		return nil
	}
	return a.show(func() any { return report }, func() { a.printBenchTable(report) })
}

// figure formats x, or gives nothing for the 0 of a figure that does not apply.
func figure(format string, x float64) string {
	if x == 0 {
		return ""
	}
	return fmt.Sprintf(format, x)
}

func (a *app) printBenchstat(r speed.Report) {
	a.printf("goos: %s\ngoarch: %s\ncpu: %s\nthreads: %d\n", runtime.GOOS, runtime.GOARCH, r.CPU, r.Threads)
	if r.OpenBLASCore != "" {
		a.printf("openblas-core: %s\n", r.OpenBLASCore)
	}
	for _, row := range r.Results {
		a.printf("Benchmark%s\t1\t%.1f ns/op%s%s\n", speed.Case{Op: row.Op, N: row.N, Impl: row.Impl}.Name(),
			row.Seconds*1e9, figure("\t%.4g GFLOP/s", row.Rate), figure("\t%.3g %%peak", 100*row.PeakShare))
	}
}

func (a *app) printBenchTable(r speed.Report) {
	head := table{{"cpu", r.CPU}, {"threads", strconv.Itoa(r.Threads)}}
	if r.Peak > 0 {
		head.add("FMA peak", figure("%.1f GFLOP/s a core", r.Peak))
	}
	rows := table{{"operation", "n", "on", "µs", "GFLOP/s", "of peak"}}
	if r.OpenBLASCore != "" {
		head.add("OpenBLAS core", r.OpenBLASCore)
		rows[0] = append(rows[0], "× potrf")
	}
	for _, row := range r.Results {
		rows.add(row.Op, strconv.Itoa(row.N), row.Impl, figure("%10.3f", row.Seconds*1e6),
			figure("%8.3f", row.Rate), figure("%5.1f%%", 100*row.PeakShare), figure("%6.2f", row.TimesPotrf))
	}
	a.printTable(head)
	a.printf("\n")
	a.printTable(rows)
}
