package dense

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func randomBlock(rng *rand.Rand, rows, cols int, transposed bool) Block {
	if transposed {
		rows, cols = cols, rows
	}
	b := Block{Stride: rows + rng.IntN(3), Transposed: transposed}
	b.A = make([]float64, (cols-1)*b.Stride+rows)
	for i := range b.A {
		b.A[i] = rng.NormFloat64()
	}
	return b
}

func TestMulAddAgainstTripleLoop(t *testing.T) {
	forKernels(t, func(t *testing.T, w *Worker, rng *rand.Rand) {
		shapes := [][3]int{{packRows + 9, 11, packDepth + 3}, {10, packColumns + 5, 3}}
		for range 300 {
			shapes = append(shapes, [3]int{1 + rng.IntN(40), 1 + rng.IntN(20), 1 + rng.IntN(20)})
		}
		for _, shape := range shapes {
			m, n, k, alpha := shape[0], shape[1], shape[2], rng.NormFloat64()
			a, b := randomBlock(rng, m, k, rng.IntN(2) == 0), randomBlock(rng, k, n, rng.IntN(2) == 0)
			c := randomBlock(rng, m, n, false)
			want := slices.Clone(c.A)
			for j := range n {
				for i := range m {
					for l := range k {
						want[i+j*c.Stride] += alpha * a.from(i, l).A[0] * b.from(l, j).A[0]
					}
				}
			}
			w.MulAdd(m, n, k, alpha, a, b, c.A, c.Stride)
			if !slices.EqualFunc(c.A, want, func(x, y float64) bool { return math.Abs(x-y) < 1e-11 }) {
				t.Fatalf("%v, transposed %v and %v: wrong product", shape, a.Transposed, b.Transposed)
			}
		}
	})
}
