//go:build openblas

package speed

import "github.com/planarz/planarz/third_party/openblas"

func init() {
	if ErrOpenBLAS = openblas.Check(); ErrOpenBLAS != nil {
		return
	}
	realCholesky, complexCholesky = openblas.Potrf[float64], openblas.Potrf[complex128]
	OpenBLASCore = openblas.Core()
}
