//go:build !noasm

package sweeps

import "github.com/planarz/planarz/kernel"

func init() {
	kernels[kernel.AVX512] = [2]cellKernel{oddsAVX512, linearAVX512}
	kernels[kernel.AVX2] = [2]cellKernel{oddsAVX2, linearAVX2}
}

//go:noescape
func oddsAVX512(data []float64, at int, s *step, moved *moves)

//go:noescape
func oddsAVX2(data []float64, at int, s *step, moved *moves)

//go:noescape
func linearAVX512(data []float64, at int, s *step, moved *moves)

//go:noescape
func linearAVX2(data []float64, at int, s *step, moved *moves)
