package kernel

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/planarz/planarz/internal/micro"
	"github.com/planarz/planarz/internal/testkit"
)

const smallLow = 2048

// smallOperand returns random numbers, with low parts if double.
func smallOperand(rng *rand.Rand, double bool) []float64 {
	x := make([]float64, 2*smallLow)
	for i := range smallLow {
		if x[i] = rng.NormFloat64(); double {
			x[i+smallLow] = x[i] * (rng.Float64() - 0.5) * 0x1p-54
		}
	}
	return x
}

// forSmall runs body on each arithmetic of each table. same compares n numbers.
func forSmall(t *testing.T, body func(fast, twin micro.Small, low int, operand func() []float64, same func(got, want []float64, n int))) {
	for name, table := range micro.Tables {
		for _, double := range []bool{false, true} {
			rng := rand.New(rand.NewPCG(1, 2))
			fast, twin, low, tol := table.Plain, twins(4).Plain, 0, 1e-12
			if double {
				fast, twin, low, tol = table.Double, twins(4).Double, smallLow, 1e-27
			}
			body(fast, twin, low, func() []float64 { return smallOperand(rng, double) }, func(got, want []float64, n int) {
				t.Helper()
				for i := range n {
					if off := (got[i] - want[i]) + (got[i+smallLow] - want[i+smallLow]); !testkit.Near(off, 0, tol) {
						t.Fatalf("%s, double %t: entry %d of %d is off by %g", name, double, i, n, off)
					}
				}
			})
		}
	}
}

func TestSmallMulAgainstTwin(t *testing.T) {
	forSmall(t, func(fast, twin micro.Small, low int, operand func() []float64, same func(got, want []float64, n int)) {
		a, b := operand(), operand()
		for rows := 1; rows < 11; rows++ {
			for cols := 1; cols < 30; cols++ {
				p := &micro.Product{Rows: rows, Cols: cols, Depth: 1 + (rows+cols)%9, ARow: 9, ACol: 1, Batch: 1 + cols%3, Low: low}
				if rows%2 == 0 {
					p.ARow, p.ACol = 1, rows
				}
				got, want, size := slices.Clone(a), slices.Clone(a), rows*cols*p.Batch
				fast.Mul(got, a, b, p)
				twin.Mul(want, a, b, p)
				same(got, want, size)
				same(got[size+micro.Slack:], a[size+micro.Slack:], 20)
			}
		}
	})
}

func TestSmallProjectAgainstTwin(t *testing.T) {
	forSmall(t, func(fast, twin micro.Small, low int, operand func() []float64, same func(got, want []float64, n int)) {
		m, q := operand(), operand()
		for rows := 1; rows < 8; rows++ {
			for cols := 1; cols < 38; cols++ {
				got, want, gotR, wantR := slices.Clone(m), slices.Clone(m), slices.Clone(q), slices.Clone(q)
				norms, again, wantNorms := make([]float64, cols+micro.Slack), make([]float64, cols+micro.Slack), make([]float64, cols)
				fast.Project(got, q, gotR, norms, rows, cols, low)
				twin.Project(want, q, wantR, wantNorms, rows, cols, low)
				same(got, want, rows*cols+20)
				same(gotR, wantR, cols)
				if fast.Norms(got, again, rows, cols); !testkit.AllNear(norms[:cols], wantNorms, 1e-10) || !testkit.AllNear(again[:cols], wantNorms, 1e-10) {
					t.Fatalf("%d×%d: the norms are %v and %v, want %v", rows, cols, norms, again, wantNorms)
				}
			}
		}
	})
}
