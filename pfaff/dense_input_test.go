package pfaff_test

import (
	"math"
	"math/cmplx"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/planarz/planarz/pfaff"
)

// negated and turned show the storage of what they embed, but are other matrices.
type (
	negated struct{ *mat.Dense }
	turned  struct{ *mat.CDense }
)

func (m negated) At(i, j int) float64   { return -m.Dense.At(i, j) }
func (m turned) At(i, j int) complex128 { return 1i * m.CDense.At(i, j) }

func TestWrappersAreReadThroughAt(t *testing.T) {
	v, err := pfaff.Matrix(t.Context(), negated{mat.NewDense(2, 2, []float64{0, 3, -3, 0})}, pfaff.Options{})
	if err != nil || v.Sign != -1 || !(math.Abs(v.LogAbs-math.Log(3)) < 1e-15) {
		t.Errorf("got %v, %v; want −3", v, err)
	}
	z, err := pfaff.MatrixComplex(t.Context(), turned{mat.NewCDense(2, 2, []complex128{0, 3, -3, 0})}, pfaff.Options{})
	if err != nil || !(cmplx.Abs(z.Phase-1i) < 1e-15) {
		t.Errorf("got %v, %v; want 3i", z, err)
	}
}

func TestNilMatrices(t *testing.T) {
	var none *mat.Dense
	for _, a := range []mat.Matrix{nil, none, none.T(), (*mat.SymDense)(nil), (*negated)(nil), negated{}, mat.Transpose{}} {
		if _, err := pfaff.Matrix(t.Context(), a, pfaff.Options{}); err == nil || !strings.Contains(err.Error(), "is nil") {
			t.Errorf("%T: got %v", a, err)
		}
	}
	for _, a := range []mat.CMatrix{nil, (*mat.CDense)(nil), (*turned)(nil), turned{}} {
		if _, err := pfaff.MatrixComplex(t.Context(), a, pfaff.Options{}); err == nil || !strings.Contains(err.Error(), "is nil") {
			t.Errorf("%T: got %v", a, err)
		}
	}
}
