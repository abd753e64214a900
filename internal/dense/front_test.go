package dense

import (
	"math"
	"testing"

	"github.com/planarz/planarz/kernel"
)

func TestOrderFourAgainstClosedForm(t *testing.T) {
	a01, a02, a03, a12, a13, a23 := 1.0, 2.0, 3.0, 5.0, 7.0, 11.0
	f := Front{A: make([]float64, 32), N: 4, Stride: 8, Summed: 4}
	f.A[1], f.A[2], f.A[3], f.A[10], f.A[11], f.A[19] = -a01, -a02, -a03, -a12, -a13, -a23
	w, _ := NewWorker(kernel.Go)
	out, err := w.Eliminate(t.Context(), &f, 1)
	want := a01*a23 - a02*a13 + a03*a12
	if got := math.Ldexp(out.Product.Frac, out.Product.Exp); err != nil || math.Abs(got-want) > 1e-13 {
		t.Fatalf("got %v, %v; want %v", got, err, want)
	}
}
