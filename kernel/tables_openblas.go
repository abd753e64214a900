//go:build openblas

package kernel

import (
	"github.com/planarz/planarz/internal/micro"
	"github.com/planarz/planarz/third_party/openblas"
)

// errLibrary is why the OpenBLAS at hand is refused, if it is.
var errLibrary = openblas.Check()

// librarySets returns Auto's set with the trailing update left to dgemm, so that
// a comparison of the two measures the update alone.
func librarySets(auto micro.Table) []set {
	if errLibrary != nil {
		return nil
	}
	auto.Gemm = openblas.Dgemm
	return []set{{OpenBLAS, &auto}}
}
