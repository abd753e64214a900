package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// The fields of a micro.Batch, and the arrays of micro.BatchResults.
const (
	batchCount = 8 * iota
	batchOrder
	batchFirst
	batchNext
	batchDown
	batchAcross
	batchWhole
	batchProbes
)

const (
	resultRe = 8 * 64 * iota
	resultIm
	resultSquares
	resultDefect
	resultLeast
	resultInverse
)

// batcher writes the kernel for batches. It has four lanes on every processor, so that the
// matrices stay in the first cache. They are a packed upper triangle of entries, each a
// vector for every part, and the probes are its first variables.
type batcher struct {
	parts                   int
	b, work                 reg.Register
	out, source, left, rows Mem // locals
}

// The vectors that last through an elimination.
const productRe, productIm, leastPivot = 13, 14, 15

var batchNumbers Mem

// The vectors of batchNumbers.
const oneAt, unitAt, signAt, keyAt, rowAt, infinityAt = 0, 32, 64, 96, 128, 160

func batches() {
	batchNumbers = vectorsOf("batchNumbers", []uint64{1023 << 52, 1, 1 << 63, 1<<63 - 64, 63, 2047 << 52})
	(&batcher{parts: 1}).kernel("batchAVX2")
	(&batcher{parts: 2}).kernel("complexBatchAVX2")
}

func (g *batcher) bytes() int           { return 32 * g.parts }
func (g *batcher) field(offset int) Mem { return at(g.b).Offset(offset) }

// kernel takes in places, for each r and i, where the entry (i, r) or (r, i) is in a real triangle.
func (g *batcher) kernel(name string) {
	function(name, "func(out *float64, a, probes, work []float64, b *int, places *[64][64]uint16)")
	g.b, g.work = clone(arg("b")), clone(base("work"))
	g.out, g.source, g.left, g.rows = AllocLocal(8), AllocLocal(8), AllocLocal(8), AllocLocal(32)
	MOVQ(clone(arg("out")), g.out)
	MOVQ(lea(at(clone(base("a"))).Idx(clone(g.field(batchFirst)), 8)), g.source)
	MOVQ(clone(g.field(batchCount)), g.left)

	group := here("group")
	g.check()
	g.load()
	VMOVUPD(batchNumbers.Offset(oneAt), ymm(productRe))
	avx2.zero(productIm)
	VMOVUPD(batchNumbers.Offset(infinityAt), ymm(leastPivot))
	q := clone(g.field(batchOrder))
	ADDQ(g.field(batchProbes), q)
	SUBQ(imm(2), q)
	step := here("step")
	g.step(q)
	SUBQ(imm(2), q)
	CMPQ(q, g.field(batchProbes))
	JGE(step)
	g.finish()

	ADDQ(imm(32), g.out)
	ADDQ(shifted(g.field(batchNext), 5), g.source)
	SUBQ(imm(4), g.left)
	JGT(group)
	leave()
}

// lanes returns how far the matrix of each lane is from the first. Spare lanes repeat the last.
func (g *batcher) lanes() (offsets [4]reg.Register) {
	next := shifted(g.field(batchNext), 3)
	for l := 1; l < 4; l++ {
		offsets[l] = clone(next)
		if l > 1 {
			ADDQ(offsets[l-1], offsets[l])
		}
		before := offsets[l-1]
		if l == 1 {
			before = clone(imm(0))
		}
		CMPQ(g.left, imm(l))
		CMOVQLE(before, offsets[l])
	}
	return offsets
}

// gather loads an entry of each lane's matrix into the vectors from i on. It spoils two more.
func (g *batcher) gather(from reg.Register, offsets [4]reg.Register, i int) {
	lane := func(l int) Mem {
		if l == 0 {
			return at(from)
		}
		return sum(from, offsets[l])
	}
	if g.parts == 1 {
		gatherWords(lane, i, i+1)
		return
	}
	for k := range 2 {
		VMOVUPD(lane(k), xmm(i+2+k))
		VINSERTF128(U8(1), lane(k+2), ymm(i+2+k), ymm(i+2+k))
	}
	VUNPCKLPD(ymm(i+3), ymm(i+2), ymm(i))
	VUNPCKHPD(ymm(i+3), ymm(i+2), ymm(i+1))
}

func gatherWords(lane func(l int) Mem, i, spare int) {
	VMOVSD(lane(0), xmm(i))
	for l := 1; l < 4; l++ {
		VBROADCASTSD(lane(l), ymm(spare))
		VBLENDPD(U8(1<<l), ymm(spare), ymm(i), ymm(i))
	}
}

// addSquares adds the squares of the entry in the vectors from i on to total, by a short chain.
func (g *batcher) addSquares(i, total int) {
	VMULPD(ymm(i), ymm(i), ymm(i))
	if g.parts == 2 {
		VFMADD231PD(ymm(i+1), ymm(i+1), ymm(i))
	}
	VADDPD(ymm(i), ymm(total), ymm(total))
}

func (g *batcher) store(i, result int) { VMOVUPD(ymm(i), at(clone(g.out)).Offset(result)) }

// check compares the triangles.
func (g *batcher) check() {
	const upper, lower, total = 0, 4, 8
	avx2.zero(total)
	done := label("checked")
	CMPQ(g.field(batchWhole), imm(0))
	JEQ(done)
	offsets, down, across := g.lanes(), shifted(g.field(batchDown), 3), shifted(g.field(batchAcross), 3)
	diagonal, length := clone(g.source), clone(g.field(batchOrder))
	repeat(length, func() {
		right, below := clone(diagonal), clone(diagonal)
		repeat(clone(length), func() {
			g.gather(right, offsets, upper)
			g.gather(below, offsets, lower)
			for k := range g.parts {
				VADDPD(ymm(lower+k), ymm(upper+k), ymm(upper+k))
			}
			g.addSquares(upper, total)
			ADDQ(across, right)
			ADDQ(down, below)
		})
		ADDQ(down, diagonal)
		ADDQ(across, diagonal)
	})
	mark(done)
	g.store(total, resultDefect)
}

func (g *batcher) load() {
	const entry, total, zero = 0, 8, 9
	avx2.zero(total)
	avx2.zero(zero)
	to := clone(g.work)
	g.ifProbes(func() {
		for k := range 6 * g.parts {
			VMOVUPD(ymm(zero), at(to).Offset(32*k))
		}
		ADDQ(imm(6*g.bytes()), to)
	})
	offsets, down, top, j := g.lanes(), shifted(g.field(batchDown), 3), clone(g.source), clone(imm(0))
	column := here("column")
	g.ifProbes(func() {
		probes := plus(clone(base("probes")), shifted(j, 5))
		for r := range 4 {
			VBROADCASTSD(at(probes).Offset(8*r), ymm(entry))
			VMOVUPD(ymm(entry), at(to).Offset(r*g.bytes()))
			if g.parts == 2 {
				VMOVUPD(ymm(zero), at(to).Offset(r*g.bytes()+32))
			}
		}
		ADDQ(imm(4*g.bytes()), to)
	})
	from := clone(top)
	repeat(clone(j), func() {
		g.gather(from, offsets, entry)
		for k := range g.parts {
			VMOVUPD(ymm(entry+k), at(to).Offset(32*k))
		}
		g.addSquares(entry, total)
		ADDQ(down, from)
		ADDQ(imm(g.bytes()), to)
	})
	LEAQ(at(top).Idx(clone(g.field(batchAcross)), 8), top)
	INCQ(j)
	CMPQ(j, g.field(batchOrder))
	JLT(column)
	g.store(total, resultSquares)
}

func (g *batcher) ifProbes(body func()) {
	skip := label("plain")
	CMPQ(g.field(batchProbes), imm(0))
	JEQ(skip)
	body()
	mark(skip)
}

func (g *batcher) finish() {
	const entry, total = 0, 8
	g.store(productRe, resultRe)
	g.store(productIm, resultIm)
	g.store(leastPivot, resultLeast)
	avx2.zero(total)
	g.ifProbes(func() {
		for k := range 6 * g.parts {
			VMOVUPD(at(g.work).Offset(32*k), ymm(entry))
			VFMADD231PD(ymm(entry), ymm(entry), ymm(total))
		}
	})
	g.store(total, resultInverse)
}
