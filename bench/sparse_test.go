package bench

import (
	"fmt"
	"testing"

	"github.com/planarz/planarz"
	"github.com/planarz/planarz/internal/testkit/brute"
	"github.com/planarz/planarz/internal/testkit/graphs"
	"github.com/planarz/planarz/pfaff"
)

// BenchmarkLogZ runs the whole pipeline on one thread, afresh and with a Plan.
func BenchmarkLogZ(b *testing.B) {
	for _, spec := range []string{"grid:64", "grid:1024", "grid:1024,theta=0.01", "grid:256,periodic", "grid:64,couplings=pm,beta=10"} {
		m := brute.Grid(b, spec)
		opts := planarz.Options{Method: planarz.Pfaffian, Threads: 1}
		plan, err := planarz.NewPlan(b.Context(), m, opts)
		if err != nil {
			b.Fatal(err)
		}
		b.Run(spec+"/fresh", func(b *testing.B) {
			repeat(b, func() error { _, err := planarz.LogZ(b.Context(), m, opts); return err })
		})
		b.Run(spec+"/plan", func(b *testing.B) {
			repeat(b, func() error { _, err := plan.LogZ(b.Context(), m); return err })
		})
	}
}

// BenchmarkDimers counts the domino tilings of a square with pfaff alone.
func BenchmarkDimers(b *testing.B) {
	for _, side := range []int{128, 512} {
		n, edges := graphs.Grid(side, side)
		values := make([]float64, len(edges))
		for k, e := range edges {
			if values[k] = 1; max(e[0], e[1])-min(e[0], e[1]) > 1 && int(e[0])%side%2 == 1 {
				values[k] = -1
			}
		}
		opts := pfaff.Options{Threads: 1}
		var plan *pfaff.SparsePlan
		analyse := func() (err error) { plan, err = pfaff.NewSparsePlan(b.Context(), n, edges, opts); return err }
		if err := analyse(); err != nil {
			b.Fatal(err)
		}
		b.Run(fmt.Sprintf("%d/analyse", side), func(b *testing.B) { repeat(b, analyse) })
		b.Run(fmt.Sprintf("%d/plan", side), func(b *testing.B) {
			var r pfaff.Result
			repeat(b, func() (err error) { r, err = plan.Pfaffian(b.Context(), values); return err })
			b.ReportMetric(r.Flops/1e9, "Gflop/op")
		})
	}
}

// repeat times f, after one call that fills whatever f reuses.
func repeat(b *testing.B, f func() error) {
	err := f()
	for b.Loop() && err == nil {
		err = f()
	}
	if err != nil {
		b.Fatal(err)
	}
}
