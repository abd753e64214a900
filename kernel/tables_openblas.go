//go:build openblas

package kernel

import (
	"github.com/planarz/planarz/internal/micro"
	"github.com/planarz/planarz/third_party/openblas"
)

// librarySets returns Auto's set with the trailing update left to dgemm, so that
// a comparison of the two measures the update alone.
func librarySets(auto micro.Table) []set {
	auto.Gemm = openblas.Dgemm
	return []set{{OpenBLAS, &auto}}
}
