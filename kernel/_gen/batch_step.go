package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// The vectors that the search for a pivot leaves: its row, and its parts.
const pivotRow, pivotRe, pivotIm = 10, 11, 12

// step eliminates the variables q and q+1, whose columns are y and x.
func (g *batcher) step(q reg.Register) {
	y := product(q, lea(at(q).Offset(-1)))
	SHLQ(U8(3+g.parts), y)
	ADDQ(g.work, y)
	x := plus(y, shifted(q, 4+g.parts))
	g.search(q, x)
	done := label("done")
	TESTQ(q, q)
	JEQ(done)
	g.exchange(q, x, y)
	g.update(q, x, y)
	mark(done)
}

// search finds each lane's pivot, and multiplies by it. A key is a size whose low bits are
// the row, so one maximum finds both.
func (g *batcher) search(q, x reg.Register) {
	const key, other, row, best, last, sizes = 0, 1, 2, 3, 4, 5
	VMOVQ(q, xmm(last))
	VPBROADCASTQ(xmm(last), ymm(last))
	VMOVDQA(ymm(last), ymm(row))
	VMOVDQA(ymm(last), ymm(best))
	VMOVUPD(batchNumbers.Offset(keyAt), ymm(sizes))
	from, count := plus(x, shifted(q, 4+g.parts)), lea(at(q).Offset(1))
	SUBQ(g.field(batchProbes), count)
	repeat(count, func() {
		VANDPD(at(from), ymm(sizes), ymm(key))
		if g.parts == 2 {
			VANDPD(at(from).Offset(32), ymm(sizes), ymm(other))
			VMAXPD(ymm(other), ymm(key), ymm(key))
		}
		VORPD(ymm(row), ymm(key), ymm(key))
		VMAXPD(ymm(best), ymm(key), ymm(best))
		VPSUBQ(batchNumbers.Offset(unitAt), ymm(row), ymm(row))
		SUBQ(imm(g.bytes()), from)
	})
	VANDPD(batchNumbers.Offset(rowAt), ymm(best), ymm(pivotRow))
	VANDPD(ymm(sizes), ymm(best), ymm(best))
	VMINPD(ymm(leastPivot), ymm(best), ymm(leastPivot))
	VPSLLQ(U8(4+g.parts), ymm(pivotRow), ymm(key))
	VMOVDQU(ymm(key), g.rows)
	for k := range g.parts {
		gatherWords(func(l int) Mem { return sum(x, clone(g.rows.Offset(8*l))).Offset(32*k + 8*l) }, pivotRe+k, other)
	}

	if g.parts == 1 {
		VMULPD(ymm(pivotRe), ymm(productRe), ymm(productRe))
	} else {
		multiply(productRe, pivotRe, key)
	}
	VPCMPEQQ(ymm(last), ymm(pivotRow), ymm(key))
	VANDNPD(batchNumbers.Offset(signAt), ymm(key), ymm(key))
	for k := range g.parts {
		VXORPD(ymm(key), ymm(productRe+k), ymm(productRe+k))
	}
}

// multiply multiplies the complex number in the vectors from z on by that from w on.
func multiply(z, w, spare int) {
	VMULPD(ymm(w+1), ymm(z+1), ymm(spare))
	VMULPD(ymm(w), ymm(z+1), ymm(z+1))
	VFMADD231PD(ymm(w+1), ymm(z), ymm(z+1))
	VFMSUB213PD(ymm(spare), ymm(w), ymm(z))
}

// exchange swaps each lane's pivot row with q, word by word and without a branch, and
// divides x by the pivot.
func (g *batcher) exchange(q, x, y reg.Register) {
	const old, fresh, spare, u, row, same, sign, last = 0, 1, 2, 3, 5, 6, 7, 8
	if g.parts == 2 { // the inverse
		VMULPD(ymm(pivotRe), ymm(pivotRe), ymm(spare))
		VFMADD231PD(ymm(pivotIm), ymm(pivotIm), ymm(spare))
		VXORPD(batchNumbers.Offset(signAt), ymm(pivotIm), ymm(pivotIm))
		VDIVPD(ymm(spare), ymm(pivotRe), ymm(pivotRe))
		VDIVPD(ymm(spare), ymm(pivotIm), ymm(pivotIm))
	}
	var places [4]reg.Register
	for l := range places {
		places[l] = shifted(g.rows.Offset(8*l), 3-g.parts)
		ADDQ(arg("places"), places[l])
	}
	end := shifted(q, 4+g.parts)
	for k := range g.parts {
		VMOVUPD(sum(x, end).Offset(32*k), ymm(last+k))
	}
	avx2.zero(row)
	i, to := clone(imm(0)), clone(y)
	loop := here("row")
	VPCMPEQQ(ymm(row), ymm(pivotRow), ymm(same))
	VPCMPGTQ(ymm(row), ymm(pivotRow), ymm(sign))
	VANDNPD(batchNumbers.Offset(signAt), ymm(sign), ymm(sign))
	for k := range g.parts {
		VXORPD(at(to).Offset(32*k), ymm(sign), ymm(old))
		VEXTRACTF128(U8(1), ymm(old), xmm(u+k))
		for l := range 4 {
			place := GP64()
			MOVWQZX(at(places[l]).Idx(i, 2), place)
			word := at(g.work).Idx(place, uint8(g.parts)).Offset(32*k + 8*l)
			if l == 0 {
				VMOVSD(word, xmm(fresh))
			} else {
				VBROADCASTSD(word, ymm(spare))
				VBLENDPD(U8(1<<l), ymm(spare), ymm(fresh), ymm(fresh))
			}
			[]func(...Op){VMOVLPD, VMOVHPD}[l%2](xmm([]int{old, u + k}[l/2]), word)
		}
		VXORPD(ymm(sign), ymm(fresh), ymm(fresh))
		VBLENDVPD(ymm(same), ymm(old), ymm(fresh), ymm(fresh))
		VMOVUPD(ymm(fresh), at(to).Offset(32*k))
		VMOVUPD(sum(to, end).Offset(32*k), ymm(u+k))
		VBLENDVPD(ymm(same), ymm(last+k), ymm(u+k), ymm(u+k))
	}
	if g.parts == 1 {
		VDIVPD(ymm(pivotRe), ymm(u), ymm(u))
	} else {
		multiply(u, pivotRe, spare)
	}
	for k := range g.parts {
		VMOVUPD(ymm(u+k), sum(to, end).Offset(32*k))
	}
	VPADDQ(batchNumbers.Offset(unitAt), ymm(row), ymm(row))
	ADDQ(imm(g.bytes()), to)
	INCQ(i)
	CMPQ(i, q)
	JLT(loop)
}

// update adds u∧y to the triangle before them, by two real columns or one complex at a time.
func (g *batcher) update(q, u, y reg.Register) {
	const uj, yj, ui, yi, entry = 0, 2, 4, 6, 8
	fetch := func(offset reg.Register, skip, vectors, uTo, yTo int) {
		for k := range vectors {
			VMOVUPD(sum(u, offset).Offset(skip+32*k), ymm(uTo+k))
			VMOVUPD(sum(y, offset).Offset(skip+32*k), ymm(yTo+k))
		}
	}
	wedge := func(m Mem, ui, yi, k int) {
		VMOVUPD(m, ymm(entry+k))
		VFMADD231PD(ymm(ui), ymm(yj+k), ymm(entry+k))
		VFNMADD231PD(ymm(yi), ymm(uj+k), ymm(entry+k))
		if g.parts == 2 {
			[]func(...Op){VFNMADD231PD, VFMADD231PD}[k](ymm(ui+1), ymm(yj+1-k), ymm(entry+k))
			[]func(...Op){VFMADD231PD, VFNMADD231PD}[k](ymm(yi+1), ymm(uj+1-k), ymm(entry+k))
		}
		VMOVUPD(ymm(entry+k), m)
	}
	first, j, end := clone(g.work), clone(imm(0)), shifted(q, 4+g.parts)
	column, empty := here("column"), label("empty")
	fetch(j, 0, 2, uj, yj)
	second := lea(at(first).Offset(32))
	if g.parts == 1 {
		second = plus(first, j)
	}
	TESTQ(j, j)
	JEQ(empty)
	i := clone(imm(0))
	rows := here("rows")
	for skip := 0; skip < 64; skip += g.bytes() {
		fetch(i, skip, g.parts, ui, yi)
		wedge(sum(first, i).Offset(skip), ui, yi, 0)
		wedge(sum(second, i).Offset(skip), ui, yi, 1)
	}
	ADDQ(imm(64), i)
	CMPQ(i, j)
	JLT(rows)
	mark(empty)
	if g.parts == 1 {
		wedge(sum(second, j), uj, yj, 1)
		LEAQ(sum(second, j).Offset(32), first)
	} else {
		ADDQ(j, first)
	}
	ADDQ(imm(64), j)
	CMPQ(j, end)
	JLT(column)
}
