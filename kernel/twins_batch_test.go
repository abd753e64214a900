package kernel

import (
	"math"
	"testing"

	"github.com/planarz/planarz/internal/micro"
	"github.com/planarz/planarz/internal/testkit"
)

func TestBatchAgainstTwin(t *testing.T) {
	forTables(t, func(t trial) {
		for parts, kernels := range map[int][2]micro.BatchKernel{1: {t.fast.Batch, t.twin.Batch}, 2: {t.fast.ComplexBatch, t.twin.ComplexBatch}} {
			for n := 2; n <= micro.BatchOrder; n += 2 {
				for variant := range 8 {
					b := micro.Batch{Count: 1 + (n/2+variant)%9, Order: n, Down: parts, Across: parts * (n + 1), Next: parts * n * (n + 1),
						Whole: variant & 1, Probes: variant >> 1 & 1 * micro.BatchProbes}
					if variant&4 != 0 {
						b.First, b.Down, b.Across = (n-1)*(b.Down+b.Across), -b.Down, -b.Across
					}
					a, probes, work := t.operand(b.Count*b.Next), t.operand(micro.BatchProbes*n), t.operand(micro.BatchWork)
					var got, want micro.BatchResults
					kernels[0](&got, a.fast, probes.fast, work.fast, &b)
					kernels[1](&want, a.twin, probes.twin, work.twin, &b)
					t.agree(a, nil, b)
					t.agree(work, func(int) bool { return true }, b)
					for k := range b.Count {
						results := func(r *micro.BatchResults) []complex128 {
							return []complex128{complex(r.Re[k], r.Im[k]), complex(r.Squares[k], r.Defect[k]), complex(r.Least[k], 0), complex(r.Inverse[k], 0)}
						}
						for i, x := range results(&got) {
							if !testkit.Close(x, results(&want)[i], 1e-9) {
								t.Fatalf("%+v, matrix %d: got %v, want %v", b, k, results(&got), results(&want))
							}
						}
					}
				}
			}
		}
	})
}

func TestLogAgainstTwin(t *testing.T) {
	forTables(t, func(t trial) {
		src, got, want := make([]float64, 4000), make([]float64, 4000), make([]float64, 4000)
		for k := range src {
			src[k] = math.Ldexp(t.rng.NormFloat64(), []int{0, t.rng.IntN(2000) - 1000}[k%2])
		}
		copy(src, []float64{1, -1, 1 + 0x1p-52, 1 - 0x1p-53, math.Sqrt2, math.MaxFloat64, 0x1p-1022})
		t.fast.Log(got, src)
		t.twin.Log(want, src)
		for k, x := range want {
			if !testkit.Near(got[k], x, 0x1p-52*math.Abs(x)) {
				t.Fatalf("ln |%v| is %v, want %v", src[k], got[k], x)
			}
		}
	})
}
