package bench

import (
	"fmt"
	"runtime"
	"strings"
	"sync"
	"testing"

	"github.com/planarz/planarz/internal/speed"
	"github.com/planarz/planarz/kernel"
)

var (
	orders = []int{8, 16, 32, 64, 128, 250, 500, 1000, 1024, 2000}
	peak   = sync.OnceValue(speed.Peak)
)

// timeCases runs the cases with the prefix. Its ns/op is the mean time of one
// operation, without the copies that a baseline needs between two.
func timeCases(b *testing.B, cases []speed.Case, threads int, prefix string) {
	for _, c := range cases {
		name, ok := strings.CutPrefix(c.Name(), prefix)
		if !ok {
			continue
		}
		b.Run(name, func(b *testing.B) {
			defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(threads)) // gonum takes every processor
			trial, err := c.Prepare()
			if err == nil {
				_, err = trial.Sample(b.Context()) // grows the workspace
			}
			if err != nil {
				b.Fatal(err)
			}
			total := 0.0
			for b.Loop() {
				seconds, err := trial.Sample(b.Context())
				if err != nil {
					b.Fatal(err)
				}
				total += seconds
			}
			t := speed.Timing{Case: c, Seconds: total / float64(b.N)}
			b.ReportMetric(t.Seconds*1e9, "ns/op")
			if c.Flops > 0 {
				b.ReportMetric(t.Rate(), "GFLOP/s")
			}
			if c.Flops > 0 && peak() > 0 {
				b.ReportMetric(100*t.Rate()/peak()/float64(threads), "%peak")
			}
		})
	}
}

func BenchmarkKernel(b *testing.B) { timeCases(b, speed.Kernels(kernel.Available()), 1, "") }

func BenchmarkPfaffian(b *testing.B) {
	timeCases(b, speed.Pfaffians(kernel.Available(), orders, 1), 1, "Pfaffian/")
}

func BenchmarkComplexPfaffian(b *testing.B) {
	timeCases(b, speed.Pfaffians(kernel.Available(), orders, 1), 1, "ComplexPfaffian/")
}

func BenchmarkThreads(b *testing.B) {
	for _, threads := range []int{1, 2} {
		b.Run(fmt.Sprintf("threads=%d", threads), func(b *testing.B) {
			for _, n := range []int{2000, 4000} {
				timeCases(b, speed.Pfaffians(kernel.Available()[:1], []int{n}, threads)[:1], threads, "Pfaffian/")
			}
		})
	}
}
