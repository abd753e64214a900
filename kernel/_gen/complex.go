package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
)

// pairOf names the vectors of the real and imaginary parts of a number.
type pairOf struct{ re, im int }

// mulAdd adds a·b to sum, or subtracts it.
func (v isa) mulAdd(sum, a, b pairOf, subtract bool) {
	plus, minus := VFMADD231PD, VFNMADD231PD
	if subtract {
		plus, minus = minus, plus
	}
	plus(v.vec(a.re), v.vec(b.re), v.vec(sum.re))
	minus(v.vec(a.im), v.vec(b.im), v.vec(sum.re))
	plus(v.vec(a.re), v.vec(b.im), v.vec(sum.im))
	plus(v.vec(a.im), v.vec(b.re), v.vec(sum.im))
}

func (v isa) complexStep() {
	const best, mask, index = 12, 13, 14
	const yRe, zRe, yIm, zIm, xRe, xIm, columns = 0, 1, 2, 3, 4, 5, 6
	inverse, uTop, yTop := pairOf{0, 1}, pairOf{2, 3}, pairOf{4, 5}
	u, y, x := pairOf{6, 7}, pairOf{8, 9}, pairOf{10, 11}
	function("complexStep"+v.name, "func(sums, re, im []float64, sliver, k, n int, inverse complex128) int")
	constants, top := lea(table), clone(arg("k"))
	sliver, sumsSliver := shifted(arg("sliver"), 3), clone(imm(columns*v.bytes()))
	load := func(op func(from, to Op), from Mem, re, im int, z pairOf) {
		op(from.Offset(re*v.bytes()), v.vec(z.re))
		op(from.Offset(im*v.bytes()), v.vec(z.im))
	}
	broadcast := func(from, to Op) { VBROADCASTSD(from, to) }
	move := func(from, to Op) { VMOVUPD(from, to) }
	divide := func(into pairOf) {
		v.zero(into.re)
		v.zero(into.im)
		v.mulAdd(into, x, inverse, false)
	}
	broadcast(must(Param("inverse").Real().Resolve()).Addr, v.vec(inverse.re))
	broadcast(must(Param("inverse").Imag().Resolve()).Addr, v.vec(inverse.im))
	row := at(v.row(base("sums"), sumsSliver, top))
	load(broadcast, row, xRe, xIm, x)
	load(broadcast, row, yRe, yIm, yTop)
	divide(uTop)

	first := v.sliverOf(top)
	sums, re := product(first, sumsSliver), product(first, sliver)
	im := clone(re)
	ADDQ(base("sums"), sums)
	ADDQ(base("re"), re)
	ADDQ(base("im"), im)
	count := v.sliversTo(arg("n"))
	SUBQ(first, count)
	ANDQ(imm(v.lanes-1), top)
	INCQ(top)
	VMOVUPD(lanesFrom(constants, top), v.vec(mask))
	VMOVUPD(at(constants).Offset(indexAt), v.vec(index))
	v.zero(best)

	loop, inner := here("slivers"), label("inner")
	CMPQ(count, imm(1))
	JNE(inner)
	VANDPD(v.lanesBelow(constants, clone(arg("n"))), v.vec(mask), v.vec(mask))
	mark(inner)
	load(move, at(sums), xRe, xIm, x)
	load(move, at(sums), yRe, yIm, y)
	divide(u)
	for c, parts := range [][2]int{{u.re, u.re}, {y.re, y.im}, {y.im, u.im}, {u.im, y.re}} {
		VMOVUPD(v.vec(parts[0]), at(re).Offset(c*v.bytes()))
		VMOVUPD(v.vec(parts[1]), at(im).Offset(c*v.bytes()))
	}
	load(move, at(sums), zRe, zIm, x)
	v.mulAdd(x, y, uTop, true)
	v.mulAdd(x, u, yTop, false)
	VMOVUPD(v.vec(x.re), at(sums).Offset(xRe*v.bytes()))
	VMOVUPD(v.vec(x.im), at(sums).Offset(xIm*v.bytes()))

	Comment("Search both parts by their keys, as the real panel does.")
	spare := v.vec(u.re)
	VBROADCASTSD(at(constants).Offset(sizeAt), spare)
	VANDPD(spare, v.vec(mask), v.vec(mask))
	for _, part := range []int{x.re, x.im} {
		VANDPD(v.vec(mask), v.vec(part), v.vec(part))
		VORPD(v.vec(index), v.vec(part), v.vec(part))
		VMAXPD(v.vec(part), v.vec(best), v.vec(best))
	}
	VMOVAPD(spare, v.vec(mask))
	VBROADCASTSD(at(constants).Offset(lanesAt+8*(v.shift-2)), spare)
	VPSUBQ(spare, v.vec(index), v.vec(index))
	ADDQ(sumsSliver, sums)
	ADDQ(sliver, re)
	ADDQ(sliver, im)
	DECQ(count)
	JNZ(loop)

	done := label("done")
	MOVQ(U32(0), must(ReturnIndex(0).Resolve()).Addr)
	Store(v.rowOf(v.bestKey(best, u.re, done), first), ReturnIndex(0))
	mark(done)
	leave()
}
