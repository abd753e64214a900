package dense

import (
	"math"
	"testing"

	"github.com/planarz/planarz/internal/micro"
	"github.com/planarz/planarz/internal/sys/mem"
	"github.com/planarz/planarz/kernel"
)

// The Schur complement of this front is made of products of two entries, which
// cover the subnormal range.
func TestFrontsHoldNoSubnormals(t *testing.T) {
	if micro.SwapControl == nil {
		t.Skip("nothing is flushed in this build")
	}
	const n, summed = 600, 32
	stride := StrideFor(n)
	for _, kind := range kernel.Available() {
		for planes := 1; planes <= 2; planes++ {
			w, _ := NewWorker(kind)
			a := mem.Aligned[float64](2 * n * stride)
			for j := range summed {
				a[j|1+j*stride] = 1
				for i := summed; i < n; i++ {
					a[i+j*stride] = math.Ldexp(math.Sin(float64(i*j+1)), -i)
				}
			}
			f := &Front{A: a, N: n, Stride: stride, Summed: summed}
			var err error
			if planes == 1 {
				_, err = w.Eliminate(t.Context(), f, 2)
			} else {
				_, err = w.EliminateComplex(t.Context(), f, a[n*stride:], 2)
			}
			count := 0
			for j := summed; j < n; j++ {
				for _, x := range a[j*stride:][j+1 : n] {
					if x != 0 && math.Abs(x) < 0x1p-1022 {
						count++
					}
				}
			}
			if err != nil || count > 0 || !w.flushed.Load() {
				t.Errorf("%s, %d planes: %d subnormal entries, flushed %v, error %v", kind, planes, count, w.flushed.Load(), err)
			}
		}
	}
}
