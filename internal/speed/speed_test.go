package speed

import (
	"context"
	"errors"
	"testing"

	"github.com/planarz/planarz/kernel"
)

func TestEveryCaseRuns(t *testing.T) {
	cases := append(Kernels(kernel.Available()), Pfaffians(kernel.Available(), []int{40}, 1)...)
	timings, err := Measure(t.Context(), cases, 0)
	if err != nil || len(timings) != len(cases) {
		t.Fatalf("%d timings of %d cases, %v", len(timings), len(cases), err)
	}
	seen := map[string]bool{}
	for _, timing := range timings {
		if seen[timing.Name()] || !(timing.Seconds > 0 && timing.Seconds < 1e6) {
			t.Errorf("%s: repeated, or %v s", timing.Name(), timing.Seconds)
		}
		seen[timing.Name()] = true
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Measure(ctx, cases, 0); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v after the context ended", err)
	}
}

func TestPeakNeedsAssembly(t *testing.T) {
	if peak := Peak(); (peak > 0) != (kernel.Available()[0] != kernel.Go) {
		t.Errorf("peak %v with kernels %v", peak, kernel.Available())
	}
}

func TestReportComparesWithTheFasterTriangle(t *testing.T) {
	timing := func(n int, impl string, seconds float64) Timing {
		return Timing{Case{Op: "Pfaffian", N: n, Impl: impl, Flops: 40e9}, seconds}
	}
	r := Report{Peak: 50}
	r.Add([]Timing{timing(8, "go", 2), timing(8, Cholesky[0], 4), timing(8, Cholesky[1], 8), timing(9, Cholesky[0], 1)}, 2)
	if want := (Row{"Pfaffian", 8, "go", 2, 20, 0.2, 0.5}); r.Results[0] != want {
		t.Errorf("got %+v, want %+v", r.Results[0], want)
	}
}
