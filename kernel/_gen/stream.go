package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func (v isa) load() {
	const entry, mask, reverse = 0, 1, 2
	function("load"+v.name, "func(dst []float64, stride int, src []float64, srcStride, n, lo, hi int, mirror bool)")
	constants, n, j := lea(table), clone(arg("n")), clone(arg("lo"))
	VMOVUPD(v.lanesBelow(constants, n), v.vec(mask))
	if v.wide() {
		VMOVUPD(at(constants).Offset(reverseAt), v.vec(reverse))
	}
	stride, srcStride := shifted(arg("stride"), 3), shifted(arg("srcStride"), 3)
	dst := product(j, stride)
	ADDQ(base("dst"), dst)
	last := lea(at(n).Offset(-1)) // the first row of the last sliver
	ANDQ(imm(-v.lanes), last)

	// columns copies from src, where row i is at src + 8·direction·i.
	columns := func(src reg.Register, direction int, turn func(int)) {
		below := &selection{mask, reg.K1}
		v.setMask(below)
		column, tail := here("column"), label("tail")
		i := clone(j)
		ANDQ(imm(-v.lanes), i)
		from := product(i, clone(imm(8*direction)))
		ADDQ(src, from)
		CMPQ(i, last)
		JEQ(tail)
		loop := here("rows")
		VMOVUPD(at(from), v.vec(entry))
		turn(entry)
		VMOVUPD(v.vec(entry), at(dst).Idx(i, 8))
		ADDQ(imm(direction*v.bytes()), from)
		ADDQ(imm(v.lanes), i)
		CMPQ(i, last)
		JNE(loop)
		mark(tail)
		v.loadLanes(at(from), below, entry)
		turn(entry)
		VMOVUPD(v.vec(entry), at(dst).Idx(i, 8))
		ADDQ(stride, dst)
		ADDQ(srcStride, src)
		INCQ(j)
		CMPQ(j, arg("hi"))
		JLT(column)
		leave()
	}

	mirrored := label("mirrored")
	CMPB(arg("mirror"), U8(0))
	JNE(mirrored)
	src := product(j, srcStride)
	ADDQ(base("src"), src)
	columns(src, 1, func(int) {})

	mark(mirrored)
	turn := func(i int) {
		if v.wide() {
			VPERMPD(v.vec(i), v.vec(reverse), v.vec(i))
		} else {
			VPERMPD(U8(0x1B), v.vec(i), v.vec(i))
		}
	}
	turn(mask)
	src = lea(at(n).Offset(-1))
	SUBQ(j, src)
	IMULQ(srcStride, src)
	ADDQ(base("src"), src)
	LEAQ(at(src).Idx(n, 8).Offset(-v.bytes()), src)
	NEGQ(srcStride)
	columns(src, -1, turn)
}

// along runs body on each vector's worth of the slices at x and y, which it
// finds in the vectors 0 and 1. The last may be partial.
func (v isa) along(x, y reg.Register, n Mem, body func(*selection)) {
	constants, rest := lea(table), &selection{2, reg.K1}
	repeat(v.sliverOf(n), func() {
		VMOVUPD(at(x), v.vec(0))
		VMOVUPD(at(y), v.vec(1))
		body(nil)
		ADDQ(imm(v.bytes()), x)
		ADDQ(imm(v.bytes()), y)
	})
	done := label("done")
	TESTQ(imm(v.lanes-1), n)
	JZ(done)
	VMOVUPD(v.lanesBelow(constants, clone(n)), v.vec(rest.vec))
	v.setMask(rest)
	v.loadLanes(at(x), rest, 0)
	v.loadLanes(at(y), rest, 1)
	body(rest)
	mark(done)
}

func (v isa) axpy() {
	const alpha = 3
	function("axpy"+v.name, "func(dst, src []float64, alpha float64)")
	VBROADCASTSD(arg("alpha"), v.vec(alpha))
	dst := clone(base("dst"))
	v.along(dst, clone(base("src")), size("src"), func(m *selection) {
		VFMADD231PD(v.vec(alpha), v.vec(1), v.vec(0))
		v.storeLanes(0, m, at(dst))
	})
	leave()
}

func (v isa) dot() {
	const total = 3
	function("dot"+v.name, "func(x, y []float64) float64")
	v.zero(total)
	v.along(clone(base("x")), clone(base("y")), size("x"), func(*selection) {
		VMULPD(v.vec(1), v.vec(0), v.vec(0)) // an addition waits less on the last than a fused one
		VADDPD(v.vec(0), v.vec(total), v.vec(total))
	})
	v.reduce(VADDPD, total, 0)
	Store(xmm(total), ReturnIndex(0))
	leave()
}

// asymmetry compares 4×4 tiles with their transposes. The last tile of a row or
// column overlaps the one before it.
func asymmetry(name, element string) {
	const largest, defect, poison, abs = 12, 13, 14, 15
	function(name, "func(a []"+element+", stride, n, lo, hi int) (largest, defect float64)")
	VBROADCASTSD(at(lea(table)).Offset(absAt), ymm(abs))
	for _, i := range []int{largest, defect, poison} {
		avx2.zero(i)
	}
	shift := map[string]int{"float64": 3, "complex128": 4}[element]
	columns := newSlivers(shifted(arg("stride"), shift))
	last := clone(arg("n"))
	SUBQ(imm(4), last)
	clamped := func(x reg.Register) reg.Register {
		r := clone(x)
		CMPQ(r, last)
		CMOVQGT(last, r)
		return r
	}
	tile := func(i, j reg.Register) reg.Register {
		r := product(j, columns.one)
		ADDQ(base("a"), r)
		ADDQ(shifted(i, shift), r)
		return r
	}

	i := clone(arg("lo"))
	rows := here("rows")
	row, j, end := clamped(i), clone(arg("lo")), lea(at(i).Offset(1))
	CMPQ(end, arg("hi"))
	CMOVQGT(arg("hi"), end)
	tiles := here("tiles")
	column := clamped(j)
	below, above := tile(row, column), tile(column, row)
	// gather puts 16 bytes of each of two columns of the upper tile in a vector.
	gather := func(into, first, second, offset int) {
		VMOVUPD(columns.at(above, first).Offset(offset), xmm(into))
		VINSERTF128(U8(1), columns.at(above, second).Offset(offset), ymm(into), ymm(into))
	}
	fold := func(op func(...Op), first, into int) {
		op(ymm(first), ymm(first+1), ymm(8))
		op(ymm(first+2), ymm(first+3), ymm(9))
		op(ymm(8), ymm(9), ymm(8))
		op(ymm(8), ymm(into), ymm(into))
	}
	// compare holds the vectors 0 to 3 against the columns of the lower tile.
	compare := func(offset int) {
		for c := range 4 { // leaves the sizes of the entries in c, and of the sums in 4+c
			VMOVUPD(columns.at(below, c).Offset(offset), ymm(8))
			VADDPD(ymm(8), ymm(c), ymm(4+c))
			for _, r := range []int{c, 4 + c, 8} {
				VANDPD(ymm(abs), ymm(r), ymm(r))
			}
			VMAXPD(ymm(8), ymm(c), ymm(c))
		}
		fold(VMAXPD, 0, largest)
		fold(VMAXPD, 4, defect)
		fold(VADDPD, 4, poison) // a maximum can lose a NaN, a sum cannot
	}
	if element == "float64" {
		for half := range 2 {
			gather(4, 0, 2, 16*half)
			gather(5, 1, 3, 16*half)
			VUNPCKLPD(ymm(5), ymm(4), ymm(2*half))
			VUNPCKHPD(ymm(5), ymm(4), ymm(2*half+1))
		}
		compare(0)
	} else {
		for half := range 2 {
			for c := range 4 {
				gather(c, 2*half, 2*half+1, 16*c)
			}
			compare(32 * half)
		}
	}
	ADDQ(imm(4), j)
	CMPQ(j, end)
	JLT(tiles)
	ADDQ(imm(4), i)
	CMPQ(i, arg("n"))
	JLT(rows)

	avx2.reduce(VMAXPD, largest, 0)
	avx2.reduce(VMAXPD, defect, 0)
	VCMPPD(U8(3), ymm(poison), ymm(poison), ymm(poison))
	finite := label("finite")
	VTESTPD(ymm(poison), ymm(poison))
	JZ(finite)
	VMOVAPD(xmm(abs), xmm(defect))
	mark(finite)
	VZEROUPPER()
	Store(xmm(largest), Return("largest"))
	Store(xmm(defect), Return("defect"))
	RET()
}
