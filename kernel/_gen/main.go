// Command _gen writes the amd64 micro-kernels. Each is described once, for
// vectors of any width; package micro says what they compute.
package main

import (
	. "github.com/mmcloughlin/avo/build"
)

func main() {
	ConstraintExpr("!noasm")
	constants()
	shuffleTable()
	for _, v := range []isa{avx512, avx2} {
		v.update()
		v.pair()
		v.panel()
		v.exchange()
		v.complexStep()
		v.load()
		v.axpy()
		v.dot()
		v.merge()
		v.compress()
		v.unpack()
		v.recur()
		v.mirror()
		v.addDouble()
	}
	asymmetry("asymmetryAVX2", "float64")
	asymmetry("complexAsymmetryAVX2", "complex128")
	addColumns("addColumnsAVX2", "float64")
	addColumns("complexAddColumnsAVX2", "complex128")
	for _, n := range []number{{name: "AVX2", words: 1}, {name: "DoubleAVX2", words: 2}} {
		n.mul()
		n.project()
	}
	columnNorms()
	lanes()
	tanh()
	logarithm()
	batches()
	convolve()
	Generate()
}
