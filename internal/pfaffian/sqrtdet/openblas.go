//go:build openblas

package sqrtdet

import "github.com/planarz/planarz/third_party/openblas"

func init() { lapackLU = openblas.Dgetrf }
