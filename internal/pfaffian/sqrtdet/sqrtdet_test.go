package sqrtdet

import (
	"math"
	"testing"

	"github.com/planarz/planarz/kernel"
)

// With a(i,j) = x for all i < j, the Pfaffian of an even order is x^(n/2).
func TestLogAbs(t *testing.T) {
	for _, kind := range kernel.Available() {
		for _, n := range []int{0, 2, 3, 70} {
			const x = -1e200
			stride := n + 1
			a := make([]float64, n*stride)
			for i := range n {
				for j := range i {
					a[j*stride+i], a[i*stride+j] = x, -x
				}
			}
			want := float64(n/2) * math.Log(-x)
			if n%2 == 1 {
				want = math.Inf(-1)
			}
			if got := LogAbs(kind, n, a, stride); got != want && !(math.Abs(got-want) < 1e-10) {
				t.Errorf("%s, n=%d: got %v, want %v", kind, n, got, want)
			}
		}
	}
}
