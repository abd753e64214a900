//go:build !noasm

package sweep

import "github.com/planarz/planarz/kernel"

func init() {
	kernels[kernel.AVX512] = cellAVX512
	kernels[kernel.AVX2] = cellAVX2
}

//go:noescape
func cellAVX512(data []float64, at int, s *step, moved *moves)

//go:noescape
func cellAVX2(data []float64, at int, s *step, moved *moves)
