package scaled

import (
	"math"
	"math/big"
	"math/cmplx"
	"testing"

	"github.com/planarz/planarz/internal/testkit"
)

func TestLongProducts(t *testing.T) {
	const factors = 1001
	x, z := One(), Complex{Frac: 1}
	for range factors {
		x, z = x.Mul(Of(-1e300)), z.Mul(ComplexOf(cmplx.Rect(1e-300, 0.1), 0))
	}
	want := factors * 300 * math.Ln10
	if x.Sign() != -1 || x.Neg().Sign() != 1 || !testkit.Close(x.LogAbs(), want, 1e-14) {
		t.Errorf("the real product is %v", x)
	}
	if !testkit.Near(z.Phase(), cmplx.Rect(1, 0.1*factors), 1e-12) ||
		!testkit.Close(z.LogAbs(), -want, 1e-14) || !testkit.Close(z.Log2(), -want/math.Ln2, 1e-14) {
		t.Errorf("the complex product is %v", z)
	}
	if zero := (Complex{}); zero.Phase() != 0 || zero.Real().Sign() != 0 || !math.IsInf(zero.LogAbs(), -1) || One().LogAbs() != 0 {
		t.Error("0 or 1 is not exact")
	}
}

func TestConversionsKeepTheValue(t *testing.T) {
	for _, x := range []float64{0, 1, -3.7, 5e-324, 0x1p-1022, 0x1p1022, math.MaxFloat64} {
		frac, exp := math.Frexp(x)
		if got := ComplexOf(complex(0, x), 5); got != (Complex{complex(0, frac), exp + 5}) || !got.Finite() {
			t.Errorf("ComplexOf: %v gives %v", x, got)
		}
		if got := OfBig(big.NewFloat(x)); got.Real() != Of(x) {
			t.Errorf("OfBig: %v gives %v", x, got)
		}
	}
	if ComplexOf(cmplx.NaN(), 0).Finite() || ComplexOf(cmplx.Inf(), 0).Finite() {
		t.Error("NaN or an infinity counts as finite")
	}
}
