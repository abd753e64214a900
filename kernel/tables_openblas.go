//go:build openblas

package kernel

import (
	"github.com/planarz/planarz/internal/micro"
	"github.com/planarz/planarz/third_party/openblas"
)

// The OpenBLAS set is Auto's with the trailing update left to dgemm, so that a
// comparison of the two measures the update alone. The name of this file sorts
// after those of the other tables, which are therefore registered by now.
func init() {
	t := *micro.Tables[string(available[0])]
	t.Gemm = openblas.Dgemm
	register(OpenBLAS, &t)
}
