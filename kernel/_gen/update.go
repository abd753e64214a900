package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// tileSlivers is the height of a tile of the update. It is one sliver wide, so
// its sums take 24 of the 32 registers of AVX-512 and 12 of the 16 of AVX2.
const tileSlivers = 3

// prefetchWidth is the panel width from which a tile lasts long enough to
// fetch its part of c meanwhile.
const prefetchWidth = 32

// updater holds the registers of the update: c, a and b point at one tile.
type updater struct {
	isa
	c, a, b, stride, span, cols reg.Register
	slivers                     slivers
}

func (v isa) update() {
	function("update"+v.name, "func(c []float64, stride int, a, b []float64, sliver, width, blocks, cols int, lower bool)")
	u := updater{
		isa: v, b: clone(base("b")), cols: clone(arg("cols")), stride: shifted(arg("stride"), 3),
		span: shifted(arg("width"), v.shift+3), slivers: slivers{one: shifted(arg("sliver"), 3)},
	}
	top, skipped := clone(base("c")), GP64()
	XORQ(skipped, skipped)

	Comment("Walk down one block of columns, whose sliver of b stays in the first cache.")
	columns := here("columns")
	u.a, u.c = product(skipped, u.slivers.one), shifted(skipped, v.shift+3)
	ADDQ(base("a"), u.a)
	ADDQ(top, u.c)
	count := clone(arg("blocks"))
	SUBQ(skipped, count)
	inGroups(count, tileSlivers, u.tile)

	lower := GP64()
	MOVBQZX(arg("lower"), lower)
	ADDQ(lower, skipped)
	ADDQ(u.slivers.one, u.b)
	LEAQ(Mem{Base: top, Index: u.stride, Scale: uint8(v.lanes)}, top)
	SUBQ(imm(v.lanes), u.cols)
	JGT(columns)
	leave()
}

// tile updates a tile of the given height and moves on to the one below.
func (u updater) tile(height int) {
	total := func(i, j int) int { return j*tileSlivers + i }
	left := u.lanes * tileSlivers // the first of the vectors of a
	if height == tileSlivers {
		u.prefetch()
	}
	for j := range u.lanes {
		for i := range height {
			u.zero(total(i, j))
		}
	}
	a, b, end := clone(u.a), clone(u.b), lea(sum(u.b, u.span))
	loop := here("pairs")
	if height == tileSlivers {
		for line := 0; line < 2*u.bytes(); line += 64 {
			PREFETCHT0(u.slivers.at(b, 1).Offset(line)) // for the next block of columns
		}
	}
	for half, fma := range []func(...Op){VFMADD231PD, VFNMADD231PD} {
		for i := range height {
			VMOVUPD(u.slivers.at(a, i).Offset(half*u.bytes()), u.vec(left+i))
		}
		for j := range u.lanes {
			factor := u.vec(left + tileSlivers)
			VBROADCASTSD(at(b).Offset((1-half)*u.bytes()+8*j), factor)
			for i := range height {
				fma(factor, u.vec(left+i), u.vec(total(i, j)))
			}
		}
	}
	ADDQ(imm(2*u.bytes()), a)
	ADDQ(imm(2*u.bytes()), b)
	CMPQ(b, end)
	JNE(loop)

	c, stored := clone(u.c), label("stored")
	for j := range u.lanes {
		if j > 0 {
			CMPQ(u.cols, imm(j))
			JEQ(stored)
			ADDQ(u.stride, c)
		}
		for i := range height {
			entry, t := at(c).Offset(i*u.bytes()), u.vec(total(i, j))
			VADDPD(entry, t, t)
			VMOVUPD(t, entry)
		}
	}
	mark(stored)
	if height == tileSlivers {
		ADDQ(imm(height*u.bytes()), u.c)
		LEAQ(u.slivers.at(u.a, 2), u.a)
		ADDQ(u.slivers.one, u.a)
	}
}

func (u updater) prefetch() {
	skip := label("narrow")
	CMPQ(u.span, imm(prefetchWidth*u.bytes()))
	JLT(skip)
	c := clone(u.c)
	for range u.lanes {
		for line := 0; line < tileSlivers*u.bytes(); line += 64 {
			PREFETCHT0(at(c).Offset(line))
		}
		ADDQ(u.stride, c)
	}
	mark(skip)
}
