//go:build !noasm

package kernel

import (
	"github.com/klauspost/cpuid/v2"

	"github.com/planarz/planarz/internal/micro"
	"github.com/planarz/planarz/internal/sys/mem"
)

// assemblySets returns the sets that this CPU can run, the fastest first.
func assemblySets() []set {
	if !cpuid.CPU.Supports(cpuid.AVX2, cpuid.FMA3) {
		return nil
	}
	avx2 := &micro.Table{
		Lanes: 4, Update: updateAVX2, Pair: pairAVX2, Panel: panelAVX2,
		Exchange: exchangeAVX2, ComplexStep: complexStepAVX2, ComplexAsymmetry: complexAsymmetryAVX2,
		Load: loadAVX2, Asymmetry: asymmetryAVX2, Axpy: axpyAVX2, Dot: dotAVX2,
		AddColumns: addColumnsAVX2, ComplexAddColumns: complexAddColumnsAVX2,
		Fronts: micro.Fronts{
			Merge: mergeAVX2, Compress: compressAVX2, Unpack: unpackAVX2,
			Recur: recurAVX2, Mirror: mirrorAVX2, AddDouble: addDoubleAVX2,
		},
		OddsCell: oddsCellAVX2, LinearCell: linearCellAVX2, Peak: peakAVX2, PeakFlops: 12 * 4 * 2,
		Script: runScript, Formula: runFormula, Tanh: tanhOfAny, Log: logAVX2, Convolve: convolveAVX2,
		Batch: withPlaces(batchAVX2), ComplexBatch: withPlaces(complexBatchAVX2), BatchUpTo: micro.BatchOrder,
		Plain:  micro.Small{Mul: shaped(mulAVX2), Project: projectAVX2, Norms: normsAVX2},
		Double: micro.Small{Mul: shaped(mulDoubleAVX2), Project: projectDoubleAVX2, Norms: normsAVX2},
	}
	if !cpuid.CPU.Supports(cpuid.AVX512F, cpuid.AVX512DQ, cpuid.AVX512BW, cpuid.AVX512VL) {
		return []set{{AVX2, avx2}}
	}
	avx512 := &micro.Table{
		Lanes: 8, Update: updateAVX512, Pair: pairAVX512, Panel: panelAVX512,
		Exchange: exchangeAVX512, ComplexStep: complexStepAVX512, ComplexAsymmetry: complexAsymmetryAVX2,
		Load: loadAVX512, Asymmetry: asymmetryAVX2, Axpy: axpyAVX512, Dot: dotAVX512,
		AddColumns: addColumnsAVX2, ComplexAddColumns: complexAddColumnsAVX2,
		Fronts: micro.Fronts{
			Merge: mergeAVX512, Compress: compressAVX512, Unpack: unpackAVX512,
			Recur: recurAVX512, Mirror: mirrorAVX512, AddDouble: addDoubleAVX512,
		},
		OddsCell: oddsCellAVX512, LinearCell: linearCellAVX512, Peak: peakAVX512, PeakFlops: 12 * 8 * 2,
		Plain: avx2.Plain, Double: avx2.Double, Script: runScript, Formula: runFormula, Tanh: tanhOfAny, Log: logAVX2, Convolve: convolveAVX2,
		Batch: avx2.Batch, ComplexBatch: avx2.ComplexBatch, BatchUpTo: avx2.BatchUpTo,
	}
	return []set{{AVX512, avx512}, {AVX2, avx2}}
}

// shaped hands a generated kernel the fields of a Product, which are all int.
func shaped(mul func(c, a, b []float64, p *int)) func(c, a, b []float64, p *micro.Product) {
	return func(c, a, b []float64, p *micro.Product) { mul(c, a, b, &p.Rows) }
}

// withPlaces hands a kernel for batches the offset in bytes of each entry of its triangle,
// by row and column in either order. The diagonal is a spare entry.
func withPlaces(batch func(out *float64, a, probes, work []float64, b *int, places *[64][64]uint16)) micro.BatchKernel {
	const order = micro.BatchOrder + micro.BatchProbes
	places := new([64][64]uint16)
	for j := range order {
		places[j][j] = uint16(32 * packed(order))
		for i := range j {
			places[i][j] = uint16(32 * (packed(j) + i))
			places[j][i] = places[i][j]
		}
	}
	return func(out *micro.BatchResults, a, probes, work []float64, b *micro.Batch) {
		batch(&out.Re[0], a, probes, work, &b.Count, places)
	}
}

func tanhOfAny(dst, src []float64) (sum, product float64) {
	whole := len(src) &^ 3
	sum, product = tanhAVX2(dst[:whole], src[:whole])
	restSum, restProduct := tanhGo(dst[whole:], src[whole:])
	return sum + restSum, product * restProduct
}

func runScript(matrix, weights, out []micro.Vector, script []int32, p *micro.Pivots) {
	scriptAVX2(mem.Floats(matrix), mem.Floats(weights), mem.Floats(out), script, &p.Product[0])
}

func runFormula(slots []micro.Vector, formula []int32, p *micro.Pivots) {
	formulaAVX2(mem.Floats(slots), formula, &p.Product[0])
}

// The kernels that are not generated, in cells_amd64.s and peak_amd64.s.

//go:noescape
func oddsCellAVX512(data []float64, at, next int, s *micro.Step, moved *micro.Moves)

//go:noescape
func oddsCellAVX2(data []float64, at, next int, s *micro.Step, moved *micro.Moves)

//go:noescape
func linearCellAVX512(data []float64, at, next int, s *micro.Step, moved *micro.Moves)

//go:noescape
func linearCellAVX2(data []float64, at, next int, s *micro.Step, moved *micro.Moves)

func peakAVX512(rounds int)
func peakAVX2(rounds int)
