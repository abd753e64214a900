package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// script has four lanes on every processor, so that a matrix stays in the nearer caches.
func script() {
	const entry, other, uj, yj, uk, yk, u, y, inverse, zero, abs, product, least, largest, one = 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14
	signs := GLOBL("signs", RODATA|NOPTR)
	DATA(0, U64(0))
	DATA(8, U64(1<<63))
	DATA(16, F64(1))

	function("scriptAVX2", "func(matrix, weights, out []float64, script []int32, p *float64)")
	matrix, code, signTable := clone(base("matrix")), clone(base("script")), lea(signs)
	avx2.zero(zero)
	VBROADCASTSD(table.Offset(absAt), ymm(abs))
	for _, i := range []int{product, least, largest, one} {
		VBROADCASTSD(signs.Offset(16), ymm(i))
	}
	word := func(m Mem) reg.Register {
		r := GP64()
		MOVLQSX(m, r)
		return r
	}
	next := func() reg.Register {
		r := word(at(code))
		ADDQ(imm(4), code)
		return r
	}
	// signed returns the entry that the next word names, and leaves its sign in vector i.
	signed := func(i int) Mem {
		offset := next()
		sign := clone(offset)
		ANDQ(imm(1), sign)
		SUBQ(sign, offset)
		VBROADCASTSD(at(signTable).Idx(sign, 8), ymm(i))
		return sum(matrix, offset)
	}
	read := func(i int) {
		m := signed(i)
		VXORPD(m, ymm(i), ymm(i))
		VMOVUPD(ymm(zero), m)
	}

	step, last := here("step"), label("last")
	weights := clone(base("weights"))
	repeat(next(), func() {
		m := signed(entry)
		VXORPD(sum(weights, next()), ymm(entry), ymm(entry))
		VMOVUPD(m, ymm(other))
		VFMADD231PD(sum(weights, next()), ymm(entry), ymm(other))
		VMOVUPD(ymm(other), m)
	})
	rows, panel := next(), clone(base("out"))
	TESTQ(rows, rows)
	JLT(last)
	read(entry)
	VDIVPD(ymm(entry), ymm(one), ymm(inverse))
	VANDPD(ymm(abs), ymm(entry), ymm(entry))
	VMULPD(ymm(entry), ymm(product), ymm(product))
	VMINPD(ymm(entry), ymm(least), ymm(least))
	VMAXPD(ymm(entry), ymm(largest), ymm(largest))
	to := clone(panel)
	repeat(clone(rows), func() {
		read(u)
		read(y)
		VMULPD(ymm(inverse), ymm(u), ymm(u))
		VMOVUPD(ymm(u), at(to))
		VMOVUPD(ymm(y), at(to).Offset(32))
		ADDQ(imm(64), to)
	})

	// wedge adds to m the term of the row in u and y with the column in the given vectors.
	wedge := func(m Mem, i, uColumn, yColumn int) {
		VMOVUPD(m, ymm(i))
		VFMADD231PD(ymm(y), ymm(uColumn), ymm(i))
		VFNMADD231PD(ymm(u), ymm(yColumn), ymm(i))
		VMOVUPD(ymm(i), m)
	}
	SHRQ(U8(1), rows)
	repeat(rows, func() { // two columns at a time
		for k, i := range []int{uj, yj, uk, yk} {
			VMOVUPD(at(panel).Offset(32*k), ymm(i))
		}
		first, second := plus(matrix, word(at(code).Offset(4))), plus(matrix, word(at(code).Offset(12)))
		VMOVUPD(ymm(uk), ymm(u))
		VMOVUPD(ymm(yk), ymm(y))
		wedge(sum(first, word(at(code).Offset(8))), entry, uj, yj)
		ADDQ(imm(16), code)
		ADDQ(imm(128), panel)
		place, row := clone(code), clone(panel)
		repeat(lea(at(rows).Offset(-1)), func() {
			for k := range 2 {
				offset := word(at(place).Offset(8 * k))
				VMOVUPD(at(row).Offset(64*k), ymm(u))
				VMOVUPD(at(row).Offset(64*k+32), ymm(y))
				wedge(sum(first, offset), entry, uj, yj)
				wedge(sum(second, offset), other, uk, yk)
			}
			ADDQ(imm(16), place)
			ADDQ(imm(128), row)
		})
	})
	JMP(step)

	mark(last)
	repeat(next(), func() {
		read(entry)
		VMOVUPD(ymm(entry), at(panel))
		ADDQ(imm(32), panel)
	})
	p := clone(arg("p"))
	for k, i := range []int{product, least, largest} {
		VMOVUPD(ymm(i), at(p).Offset(32*k))
	}
	leave()
}
