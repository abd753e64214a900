// Package sqrtdet computes |Pf A| as √det A by LU, as the paper does. That takes
// twice the operations of a Pfaffian and loses the sign, so it serves as a
// baseline and as an independent check.
package sqrtdet

import (
	"math"

	"gonum.org/v1/gonum/lapack/gonum"

	"github.com/planarz/planarz/internal/num/scaled"
	"github.com/planarz/planarz/kernel"
)

// lapackLU is dgetrf in builds with OpenBLAS.
var lapackLU func(n int, a []float64, stride int, pivots []int32) bool

// LogAbs returns ½ ln |det A| for the n×n matrix a, which it overwrites. The LU
// is LAPACK's if kind is OpenBLAS and the build has it, and otherwise gonum's.
func LogAbs(kind kernel.Kind, n int, a []float64, stride int) float64 {
	if kind == kernel.OpenBLAS && lapackLU != nil {
		lapackLU(n, a, stride, make([]int32, n))
	} else {
		gonum.Implementation{}.Dgetrf(n, n, a, max(stride, 1), make([]int, n))
	}
	det := scaled.One()
	for i := range n {
		det = det.Mul(scaled.Of(math.Abs(a[i+i*stride])))
	}
	return det.LogAbs() / 2
}
