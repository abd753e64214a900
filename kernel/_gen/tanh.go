package main

import (
	"math"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
)

// ln2High is the start of ln 2, short enough for its multiples to be exact.
const ln2High = 0x1.62e42fee00000p-1

// tanh takes whole vectors of four. It finds exp(−2|x|) as 2^k times a Taylor polynomial.
func tanh() {
	const (
		degree                                  = 13
		x, power, k, t, spare, total, prod, one = 0, 1, 2, 3, 4, 5, 6, 7
	)
	values := []float64{-2, -100, math.Log2E, 0x1.8p52 + 1023, ln2High, math.Ln2 - ln2High, 0.5}
	const minusTwo, least, log2E, shifter, high, low, half, taylor = 0, 1, 2, 3, 4, 5, 6, 7
	for n, factorial := 0, 1.0; n <= degree; n, factorial = n+1, factorial*float64(n+1) {
		values = append(values, 1/factorial)
	}
	var words []uint64
	for _, x := range values {
		words = append(words, math.Float64bits(x))
	}
	numbers := vectorsOf("tanhNumbers", words)

	function("tanhAVX2", "func(dst, src []float64) (sum, product float64)")
	from, to, row := clone(base("src")), clone(base("dst")), at(lea(numbers))
	number := func(i int) Mem { return row.Offset(32 * i) }
	abs := ymm(8)
	VBROADCASTSD(table.Offset(absAt), abs)
	avx2.zero(total)
	VMOVUPD(number(taylor), ymm(one))
	VMOVUPD(ymm(one), ymm(prod))
	repeat(avx2.sliverOf(size("src")), func() {
		VMOVUPD(at(from), ymm(x))
		VANDPD(abs, ymm(x), ymm(power))
		VANDNPD(ymm(x), abs, ymm(x)) // its sign
		VADDPD(ymm(power), ymm(total), ymm(total))
		VMULPD(number(minusTwo), ymm(power), ymm(power))
		VMAXPD(number(least), ymm(power), ymm(power))
		VMOVUPD(number(shifter), ymm(k))
		VFMADD231PD(number(log2E), ymm(power), ymm(k))
		VSUBPD(number(shifter), ymm(k), ymm(spare))
		VFNMADD231PD(number(high), ymm(spare), ymm(power))
		VFNMADD231PD(number(low), ymm(spare), ymm(power))
		VMOVUPD(number(taylor+degree), ymm(t))
		for n := degree - 1; n >= 0; n-- {
			VFMADD213PD(number(taylor+n), ymm(power), ymm(t))
		}
		VPSLLQ(U8(52), ymm(k), ymm(k))
		VMULPD(ymm(k), ymm(t), ymm(t))
		VADDPD(ymm(t), ymm(one), ymm(spare))
		VSUBPD(ymm(t), ymm(one), ymm(t))
		VDIVPD(ymm(spare), ymm(t), ymm(t))
		VORPD(ymm(x), ymm(t), ymm(t))
		VMOVUPD(ymm(t), at(to))
		VMULPD(number(half), ymm(spare), ymm(spare))
		VMULPD(ymm(spare), ymm(prod), ymm(prod))
		ADDQ(imm(32), from)
		ADDQ(imm(32), to)
	})
	avx2.reduce(VADDPD, total, spare)
	avx2.reduce(VMULPD, prod, spare)
	VMOVSD(xmm(total), must(Return("sum").Resolve()).Addr)
	VMOVSD(xmm(prod), must(Return("product").Resolve()).Addr)
	leave()
}
