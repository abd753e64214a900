package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// pivots keeps a micro.Pivots in the vectors from 10 on, from the argument p.
type pivots struct{ p reg.Register }

const pivotAbs, pivotOne, pivotProduct, pivotLeast, pivotLargest, pivotStrain = 10, 11, 12, 13, 14, 15

func loadPivots(signs Mem) pivots {
	p := clone(arg("p"))
	VBROADCASTSD(table.Offset(absAt), ymm(pivotAbs))
	VBROADCASTSD(signs.Offset(16), ymm(pivotOne))
	for k := range 4 {
		VMOVUPD(at(p).Offset(32*k), ymm(pivotProduct+k))
	}
	return pivots{p}
}

// take inverts the vector x, which it spoils.
func (pivots) take(x, inverse int) {
	VDIVPD(ymm(x), ymm(pivotOne), ymm(inverse))
	VFMADD231PD(ymm(inverse), ymm(inverse), ymm(pivotStrain))
	VANDPD(ymm(pivotAbs), ymm(x), ymm(x))
	VMULPD(ymm(x), ymm(pivotProduct), ymm(pivotProduct))
	VMINPD(ymm(x), ymm(pivotLeast), ymm(pivotLeast))
	VMAXPD(ymm(x), ymm(pivotLargest), ymm(pivotLargest))
}

func (t pivots) store() {
	for k := range 4 {
		VMOVUPD(ymm(pivotProduct+k), at(t.p).Offset(32*k))
	}
}

func word(m Mem) reg.Register {
	r := GP64()
	MOVLQSX(m, r)
	return r
}

// lanes writes the kernels that have four lanes on every processor, so that a matrix stays
// in the nearer caches.
func lanes() {
	signs := GLOBL("signs", RODATA|NOPTR)
	DATA(0, U64(0))
	DATA(8, U64(1<<63))
	DATA(16, F64(1))
	script(signs)
	formula(signs)
}

func formula(signs Mem) {
	const copies, minus, inverse = 4, 1, 2
	function("formulaAVX2", "func(slots []float64, formula []int32, p *float64)")
	slots, code, count, p := clone(base("slots")), clone(base("formula")), GP64(), loadPivots(signs)
	Load(Param("formula").Len(), count)
	SHRQ(U8(2), count)
	repeat(count, func() {
		var operands [4]reg.Register
		for k := range operands {
			operands[k] = word(at(code).Offset(4 * k))
		}
		ADDQ(imm(16), code)
		of := func(operand, k int) Mem { return sum(slots, operands[operand]).Offset(32 * k) }
		done := label("done")
		kind := func(kind int, body func(k int)) {
			for k := range copies {
				body(k)
			}
			for k := range copies {
				VMOVUPD(ymm(k), of(0, k).Offset(-kind))
			}
			JMP(done)
		}
		fused := func(op func(a, b, c Op)) func(k int) {
			return func(k int) {
				VMOVUPD(of(3, k), ymm(k))
				VMOVUPD(of(1, k), ymm(copies))
				op(of(2, k), ymm(copies), ymm(k))
			}
		}
		notPlus, notMinus := label("other"), label("inverse")
		TESTQ(U32(minus|inverse), operands[0])
		JNZ(notPlus)
		kind(0, fused(func(a, b, c Op) { VFMADD231PD(a, b, c) }))
		mark(notPlus)
		TESTQ(U32(inverse), operands[0])
		JNZ(notMinus)
		kind(minus, fused(func(a, b, c Op) { VFNMADD231PD(a, b, c) }))
		mark(notMinus)
		kind(inverse, func(k int) {
			VMOVUPD(of(1, k), ymm(copies))
			p.take(copies, k)
		})
		mark(done)
	})
	p.store()
	leave()
}

func script(signs Mem) {
	const entry, other, uj, yj, uk, yk, u, y, inverse, zero = 0, 1, 2, 3, 4, 5, 6, 7, 8, 9
	function("scriptAVX2", "func(matrix, weights, out []float64, script []int32, p *float64)")
	matrix, code, signTable := clone(base("matrix")), clone(base("script")), lea(signs)
	avx2.zero(zero)
	p := loadPivots(signs)
	next := func() reg.Register {
		r := word(at(code))
		ADDQ(imm(4), code)
		return r
	}
	// read takes the entry that the next word names into vector i.
	read := func(i int) {
		offset := next()
		sign := clone(offset)
		ANDQ(imm(1), sign)
		SUBQ(sign, offset)
		VBROADCASTSD(at(signTable).Idx(sign, 8), ymm(i))
		VXORPD(sum(matrix, offset), ymm(i), ymm(i))
		VMOVUPD(ymm(zero), sum(matrix, offset))
	}

	step, last := here("step"), label("last")
	weights := clone(base("weights"))
	repeat(next(), func() {
		m := sum(matrix, word(at(code)))
		VMOVUPD(sum(weights, word(at(code).Offset(4))), ymm(entry))
		VMOVUPD(m, ymm(other))
		VFMADD231PD(sum(weights, word(at(code).Offset(8))), ymm(entry), ymm(other))
		ADDQ(imm(12), code)
		VMOVUPD(ymm(other), m)
	})
	rows, panel := next(), clone(base("out"))
	TESTQ(rows, rows)
	JLT(last)
	read(entry)
	p.take(entry, inverse)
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
	p.store()
	leave()
}
