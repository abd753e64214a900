package main

import (
	"math"

	. "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/reg"
)

// convolve has four chains of sums: for two vectors of rows, and the even and odd terms.
func convolve() {
	const high, low, digit, large, factor, x, t = 0, 4, 8, 10, 11, 12, 13
	numbers := vectorsOf("limbNumbers", []uint64{math.Float64bits(0x1.8p96), math.Float64bits(0x1p-44)})
	function("convolveAVX2", "func(out, a, b []float64, limbs, terms int)")
	out, span := clone(base("out")), shifted(arg("limbs"), 3)
	end := plus(product(span, arg("terms")), base("b"))
	VMOVUPD(numbers, ymm(large))
	avx2.zero(digit)
	avx2.zero(digit + 1)

	// diagonal writes the digit that the products of the limbs from a up and from b down complete.
	diagonal := func(a, b, count reg.Register, exact bool) {
		for chain := range 4 {
			VMOVAPD(ymm(large), ymm(high+chain))
			avx2.zero(low + chain)
		}
		repeat(count, func() {
			term, by := clone(a), clone(b)
			loop := here("terms")
			for parity := range 2 {
				VBROADCASTSD(at(by), ymm(factor))
				for half := range 2 {
					h, l, limb := ymm(high+2*parity+half), ymm(low+2*parity+half), at(term).Offset(32*half)
					if !exact {
						VFMADD231PD(limb, ymm(factor), h)
						continue
					}
					VMOVAPD(h, ymm(t))
					VFMADD231PD(limb, ymm(factor), h)
					VSUBPD(h, ymm(t), ymm(t))
					VFMADD231PD(limb, ymm(factor), ymm(t))
					VADDPD(ymm(t), l, l)
				}
				LEAQ(at(term).Idx(span, 8), term)
				ADDQ(span, by)
			}
			CMPQ(by, end)
			JCS(loop)
			ADDQ(imm(64), a)
			SUBQ(imm(8), b)
		})
		for half := range 2 {
			for parity := range 2 {
				VSUBPD(ymm(large), ymm(high+2*parity+half), ymm(x))
				VFMADD231PD(numbers.Offset(32), ymm(x), ymm(digit+half))
			}
			VMOVUPD(ymm(digit+half), at(out).Offset(32*half))
			VADDPD(ymm(low+half), ymm(low+2+half), ymm(digit+half))
		}
		ADDQ(imm(64), out)
	}
	s := clone(imm(0))
	loop := here("diagonal")
	diagonal(clone(base("a")), lea(at(clone(base("b"))).Idx(s, 8)), lea(at(s).Offset(1)), true)
	INCQ(s)
	CMPQ(s, arg("limbs"))
	JLT(loop)
	DECQ(s)
	diagonal(plus(base("a"), imm(64)), lea(at(clone(base("b"))).Idx(s, 8)), s, false)
	leave()
}
