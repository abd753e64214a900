package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// addColumns holds four vectors of y in registers while it passes over the columns.
// For complex entries it sums a·Re x and a·Im x apart, and joins them at the end.
func addColumns(name, element string) {
	const most, factor, entry, alpha, mask = 4, 8, 10, 11, 12
	v, parts := avx2, map[string]int{"float64": 1, "complex128": 2}[element]
	function(name, "func(y, a []"+element+", stride int, x []"+element+", step, k int, alpha float64)")
	VBROADCASTSD(arg("alpha"), v.vec(alpha))
	y, a, rest := clone(base("y")), clone(base("a")), shifted(size("y"), parts-1)
	stride, step := shifted(arg("stride"), 2+parts), shifted(arg("step"), 2+parts)
	VMOVUPD(v.lanesBelow(lea(table), rest), v.vec(mask))

	// pass works on count vectors, and on those lanes of the last that tail selects.
	pass := func(count int, tail *selection) {
		lanes := [most]*selection{}
		lanes[count-1] = tail
		for i := range count * parts {
			v.zero(i)
		}
		column, x := clone(a), clone(base("x"))
		repeat(clone(arg("k")), func() {
			for p := range parts {
				VBROADCASTSD(at(x).Offset(8*p), v.vec(factor+p))
			}
			for i := range count {
				v.loadLanes(at(column).Offset(i*v.bytes()), lanes[i], entry)
				for p := range parts {
					VFMADD231PD(v.vec(factor+p), v.vec(entry), v.vec(i*parts+p))
				}
			}
			ADDQ(stride, column)
			ADDQ(step, x)
		})
		for i := range count {
			total, to := v.vec(i*parts), at(y).Offset(i*v.bytes())
			if parts == 2 {
				VPERMILPD(U8(5), v.vec(2*i+1), v.vec(entry))
				VADDSUBPD(v.vec(entry), total, total)
			}
			v.loadLanes(to, lanes[i], entry)
			VFMADD231PD(v.vec(alpha), total, v.vec(entry))
			v.storeLanes(entry, lanes[i], to)
		}
	}

	vectors := v.sliversTo(rest)
	repeat(v.sliverOf(lea(at(vectors).Offset(-1))), func() {
		pass(most, nil)
		ADDQ(imm(most*v.bytes()), y)
		ADDQ(imm(most*v.bytes()), a)
		SUBQ(imm(most), vectors)
	})
	inGroups(vectors, most, func(count int) { pass(count, &selection{mask, reg.K1}) })
	leave()
}
