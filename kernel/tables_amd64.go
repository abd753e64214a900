//go:build !noasm

package kernel

import (
	"github.com/klauspost/cpuid/v2"

	"github.com/planarz/planarz/internal/micro"
)

func init() {
	if !cpuid.CPU.Supports(cpuid.AVX2, cpuid.FMA3) {
		return
	}
	register(AVX2, &micro.Table{
		Lanes: 4, Update: updateAVX2, Pair: pairAVX2, Panel: panelAVX2,
		Exchange: exchangeAVX2, ComplexStep: complexStepAVX2, ComplexAsymmetry: complexAsymmetryAVX2,
		Load: loadAVX2, Asymmetry: asymmetryAVX2, Axpy: axpyAVX2, Dot: dotAVX2,
		Fronts: micro.Fronts{
			Merge: mergeAVX2, Compress: compressAVX2, Unpack: unpackAVX2,
			Recur: recurAVX2, Mirror: mirrorAVX2, AddDouble: addDoubleAVX2,
		},
	})
	if cpuid.CPU.Supports(cpuid.AVX512F, cpuid.AVX512DQ, cpuid.AVX512BW, cpuid.AVX512VL) {
		register(AVX512, &micro.Table{
			Lanes: 8, Update: updateAVX512, Pair: pairAVX512, Panel: panelAVX512,
			Exchange: exchangeAVX512, ComplexStep: complexStepAVX512, ComplexAsymmetry: complexAsymmetryAVX2,
			Load: loadAVX512, Asymmetry: asymmetryAVX2, Axpy: axpyAVX512, Dot: dotAVX512,
			Fronts: micro.Fronts{
				Merge: mergeAVX512, Compress: compressAVX512, Unpack: unpackAVX512,
				Recur: recurAVX512, Mirror: mirrorAVX512, AddDouble: addDoubleAVX512,
			},
		})
	}
}
