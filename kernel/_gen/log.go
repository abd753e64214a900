package main

import (
	"math"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
)

// logarithm writes |x| as 2^k·(1 + f), with 1 + f between √½ and √2. With s = f/(2 + f),
// ln(1 + f) = 2 atanh s = f − s·(f − Σ 2s^2n/(2n + 1)).
func logarithm() {
	const terms, f, k, s, z, even, odd, z2 = 10, 0, 1, 2, 3, 4, 5, 6
	const abs, shift, root, fraction, shifter, biased, one, two, high, low, series = 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 9
	bits := math.Float64bits
	values := []uint64{1<<63 - 1, bits(1) - bits(math.Sqrt2/2), bits(math.Sqrt2 / 2), 1<<52 - 1, bits(0x1p52), bits(0x1p52 + 1023),
		bits(1), bits(2), bits(ln2High), bits(math.Ln2 - ln2High)}
	for n := 1; n <= terms; n++ {
		values = append(values, bits(2/float64(2*n+1)))
	}
	numbers := vectorsOf("logNumbers", values)

	function("logAVX2", "func(dst, src []float64)")
	from, to, row := clone(base("src")), clone(base("dst")), at(lea(numbers))
	number := func(i int) Mem { return row.Offset(32 * i) }
	repeat(avx2.sliversTo(size("src")), func() {
		VMOVUPD(at(from), ymm(f))
		VANDPD(number(abs), ymm(f), ymm(f))
		VPADDQ(number(shift), ymm(f), ymm(f))
		VPSRLQ(U8(52), ymm(f), ymm(k))
		VORPD(number(shifter), ymm(k), ymm(k))
		VSUBPD(number(biased), ymm(k), ymm(k))
		VANDPD(number(fraction), ymm(f), ymm(f))
		VPADDQ(number(root), ymm(f), ymm(f))
		VSUBPD(number(one), ymm(f), ymm(f))
		VADDPD(number(two), ymm(f), ymm(s))
		VDIVPD(ymm(s), ymm(f), ymm(s))
		VMULPD(ymm(s), ymm(s), ymm(z))
		VMULPD(ymm(z), ymm(z), ymm(z2))
		VMOVUPD(number(series+terms), ymm(even))
		VMOVUPD(number(series+terms-1), ymm(odd))
		for n := terms - 2; n > 0; n -= 2 {
			VFMADD213PD(number(series+n), ymm(z2), ymm(even))
			VFMADD213PD(number(series+n-1), ymm(z2), ymm(odd))
		}
		VFMADD231PD(ymm(z), ymm(even), ymm(odd))
		VFMSUB213PD(ymm(f), ymm(z), ymm(odd))
		VMULPD(ymm(s), ymm(odd), ymm(odd))
		VFMADD231PD(number(low), ymm(k), ymm(odd))
		VADDPD(ymm(f), ymm(odd), ymm(odd))
		VFMADD231PD(number(high), ymm(k), ymm(odd))
		VMOVUPD(ymm(odd), at(to))
		ADDQ(imm(32), from)
		ADDQ(imm(32), to)
	})
	leave()
}
