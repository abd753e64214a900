package planarz

import (
	"fmt"
	"slices"
	"testing"

	"github.com/planarz/planarz/internal/engine/jtree"
	"github.com/planarz/planarz/internal/method"
	"github.com/planarz/planarz/internal/testkit"
	"github.com/planarz/planarz/model"
)

// These benchmarks show both sides of each threshold in internal/method/thresholds.go.

// race times each method on m, on one thread.
func race(b *testing.B, name string, m *model.Model, methods ...Method) {
	for _, by := range methods {
		b.Run(fmt.Sprintf("%s/%s", name, by), func(b *testing.B) {
			for b.Loop() {
				mustLogZ(b, m, Options{Method: by, Threads: 1})
			}
		})
	}
}

// BenchmarkPrices sets the counted price of a route beside its time.
func BenchmarkPrices(b *testing.B) {
	narrow, wide := gridModel(b, "22,theta=0.1"), gridModel(b, "512,theta=0.1")
	tree, err := jtree.Analyze(b.Context(), narrow, jtree.Limits{})
	if err != nil {
		b.Fatal(err)
	}
	race(b, fmt.Sprintf("priced=%.2gs", tree.Seconds), narrow, Exact)
	race(b, fmt.Sprintf("priced=%.2gs", sumPrice(quoteFor(wide, method.Options{}))), wide, Pfaffian)
	race(b, fmt.Sprintf("priced=%.2gs", pairsPrice(quoteFor(wide, method.Options{}))), wide, Pfaffian2)
	race(b, fmt.Sprintf("priced=%.2gs", networkPrice(quoteFor(wide, method.Options{}))), wide, Contraction)
}

// BenchmarkSmallComponents has about 6,000 variables, in components either side of the threshold.
func BenchmarkSmallComponents(b *testing.B) {
	for _, spec := range []string{"3x4", "2x7"} {
		part := gridModel(b, spec+",theta=0.1")
		race(b, spec, sideBySide(slices.Repeat([]*model.Model{part}, 6000/part.NumVars)...), Auto)
	}
}

func BenchmarkCold(b *testing.B) {
	for _, beta := range []int{20, 200, 1000} {
		spec := fmt.Sprintf("16,couplings=pm,beta=%d", beta)
		race(b, spec, gridModel(b, spec), Pfaffian, Exact)
	}
}

func BenchmarkThinTorus(b *testing.B) {
	for _, spec := range []string{"3x10000", "6x500", "6x500,couplings=pm,beta=3", "8x100,couplings=pm,beta=10"} {
		race(b, spec, gridModel(b, spec+",periodic"), Pfaffian, Exact)
	}
}

// BenchmarkWeakFields reports by how many nats the bounds of weak fields improve on the second order.
func BenchmarkWeakFields(b *testing.B) {
	for _, theta := range []float64{1e-4, 1e-3, 1e-2, 1e-1} {
		b.Run(fmt.Sprint("theta=", theta), func(b *testing.B) {
			m := gridModel(b, fmt.Sprint("18,couplings=uniform,beta=0.4,theta=", theta))
			var confined *Result
			for b.Loop() {
				confined = mustLogZ(b, m, Options{Method: Classic, MaxMemory: 2 << 20}) // too little for the junction tree
			}
			want := treeLogZ(b, m)
			b.ReportMetric(testkit.Gap(mustLogZ(b, m, Options{Method: Pfaffian2}).LogZ, want)-testkit.Gap(confined.LogZ, want), "nats-gained")
		})
	}
}
