//go:build openblas

package sqrtdet

import "github.com/planarz/planarz/third_party/openblas"

func init() {
	if openblas.Check() == nil {
		lapackLU = openblas.Dgetrf
	}
}
