package main

import (
	. "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/ir"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// The vectors that last through a step of the panel or through all of them.
const (
	pivotVec      = 11
	sizeMask      = 12 // the bits of a size, less the index
	summedMask    = 13 // the summed rows in the last sliver that has one
	orderMask     = 14 // the rows of the matrix in its last sliver
	indexDecrease = 15
)

// From a stride of farStride on, a row of the matrix is out of the near caches,
// or in those of another core, and is fetched rowAhead columns before its use.
const (
	farStride = 384
	rowAhead  = 48
)

// columnAhead is the bytes by which a walk down a column is prefetched.
const columnAhead = 768

// prefetchForWriting is PREFETCHW (AX), which the assembler does not know.
func prefetchForWriting() {
	Comment("PREFETCHW (AX)")
	for _, b := range []U8{0x0F, 0x0D, 0x08} {
		Instruction(&ir.Instruction{Opcode: "BYTE", Operands: []Op{b}, Inputs: []Op{reg.RAX}})
	}
}

// stepper holds the registers of the panel.
type stepper struct {
	isa
	slivers      slivers
	span, stride reg.Register // as in pairer
	q            reg.Register // k+1, where the pivot's row goes
	constants    Mem
	stop         LabelRef
}

func (v isa) panel() {
	function("panel"+v.name, "func(a []float64, stride int, p []float64, sliver, width, k, summed, n int, threshold float64, pivots []float64, rows []int) int")
	s := stepper{isa: v, constants: AllocLocal(8), stop: label("stop")}
	steps := AllocLocal(8)
	MOVQ(U32(0), steps)
	constants := lea(table)
	MOVQ(constants, s.constants)
	VBROADCASTSD(at(constants).Offset(sizeAt), v.vec(sizeMask))
	VBROADCASTSD(at(constants).Offset(lanesAt+8*(v.shift-2)), v.vec(indexDecrease))
	VMOVUPD(v.lanesBelow(constants, clone(arg("summed"))), v.vec(summedMask))
	VMOVUPD(v.lanesBelow(constants, clone(arg("n"))), v.vec(orderMask))
	s.slivers = newSlivers(shifted(arg("sliver"), 3))
	s.span, s.stride, s.q = shifted(arg("width"), v.shift+3), shifted(arg("stride"), 3), clone(arg("k"))
	INCQ(s.q)

	step := here("step")
	r := s.search()

	Comment("Note the pivot and its row.")
	row, count := v.row(base("p"), s.slivers.one, r), clone(steps)
	VBROADCASTSD(sum(row, s.span), v.vec(pivotVec))
	VMOVSD(xmm(pivotVec), Mem{Base: clone(base("pivots")), Index: count, Scale: 8})
	MOVQ(r, Mem{Base: clone(base("rows")), Index: count, Scale: 8})
	INCQ(count)
	MOVQ(count, steps)
	CMPQ(lea(at(s.q).Offset(1)), arg("n"))
	JEQ(s.stop)

	placed := label("placed")
	CMPQ(r, s.q)
	JEQ(placed)
	s.swapRows(row)
	s.swapVariables(r)
	mark(placed)

	s.advance()
	ADDQ(imm(2), s.q)
	ADDQ(imm(2*v.bytes()), s.span)
	CMPQ(clone(steps), size("pivots"))
	JLT(step)

	mark(s.stop)
	Store(clone(steps), ReturnIndex(0))
	leave()
}

// search returns the row of the pivot, or stops. A key is the size of an entry
// with its low bits replaced by a number that falls with the row, so that one
// maximum gives both the size and the first row that has it.
func (s stepper) search() reg.Register {
	const best, mask, index, key, rest = 0, 1, 2, 3, 4
	Comment("Search the summed rows for the largest key.")
	constants, first, lane := clone(s.constants), s.sliverOf(s.q), clone(s.q)
	ANDQ(imm(s.lanes-1), lane)
	VANDPD(lanesFrom(constants, lane), s.vec(sizeMask), s.vec(mask))
	VMOVUPD(at(constants).Offset(indexAt), s.vec(index))
	x := product(first, s.slivers.one)
	ADDQ(base("p"), x)
	ADDQ(s.span, x)
	last := s.sliversTo(arg("summed"))
	count := lea(at(last).Offset(-1))
	SUBQ(first, count)
	consider := func() {
		if s.wide() {
			VPTERNLOGQ(U8(0xEC), at(x), s.vec(index), s.vec(mask)) // mask&x | index
		} else {
			VANDPD(at(x), s.vec(mask), s.vec(mask))
			VORPD(s.vec(index), s.vec(mask), s.vec(mask))
		}
		VMAXPD(s.vec(mask), s.vec(best), s.vec(best))
	}
	s.zero(best)
	repeat(count, func() {
		consider()
		VMOVAPD(s.vec(sizeMask), s.vec(mask))
		VPSUBQ(s.vec(indexDecrease), s.vec(index), s.vec(index))
		ADDQ(s.slivers.one, x)
	})
	VANDPD(s.vec(summedMask), s.vec(mask), s.vec(mask))
	consider()
	found := s.bestKey(best, key, s.stop)

	Comment("Hold it against the other rows.")
	passed := label("passed")
	CMPQ(clone(arg("summed")), arg("n"))
	JEQ(passed)
	count = s.sliversTo(arg("n"))
	SUBQ(last, count)
	VANDNPD(s.vec(sizeMask), s.vec(summedMask), s.vec(mask))
	consider = func() {
		VANDPD(at(x), s.vec(mask), s.vec(key))
		VMAXPD(s.vec(key), s.vec(rest), s.vec(rest))
	}
	s.zero(rest)
	repeat(count, func() {
		consider()
		VMOVAPD(s.vec(sizeMask), s.vec(mask))
		ADDQ(s.slivers.one, x)
	})
	VANDPD(s.vec(orderMask), s.vec(mask), s.vec(mask))
	consider()
	s.reduce(VMAXPD, rest, key)
	VMULSD(arg("threshold"), xmm(rest), xmm(rest))
	VUCOMISD(xmm(best), xmm(rest))
	JHI(s.stop)
	mark(passed)
	return s.rowOf(found, first)
}

// bestKey returns the largest key in a vector, or jumps if its size is 0.
func (v isa) bestKey(keys, spare int, none LabelRef) reg.Register {
	v.reduce(VMAXPD, keys, spare)
	key := GP64()
	VMOVQ(xmm(keys), key)
	CMPQ(key, imm(1<<indexBits))
	JCS(none)
	return key
}

// rowOf returns the row of a key from a search that began at the given sliver.
func (v isa) rowOf(key, sliver reg.Register) reg.Register {
	NOTQ(key)
	ANDQ(imm(1<<indexBits-1), key)
	return lea(Mem{Base: key, Index: sliver, Scale: uint8(v.lanes)})
}

// exchange offers the swaps of the panel on their own.
func (v isa) exchange() {
	function("exchange"+v.name, "func(a []float64, stride int, p []float64, sliver, width, q, r, n int)")
	s := stepper{
		isa: v, constants: AllocLocal(8), slivers: slivers{one: shifted(arg("sliver"), 3)},
		span: shifted(arg("width"), v.shift+3), stride: shifted(arg("stride"), 3), q: clone(arg("q")),
	}
	MOVQ(lea(table), s.constants)
	r := clone(arg("r"))
	s.swapRows(v.row(base("p"), s.slivers.one, r))
	s.swapVariables(r)
	leave()
}

// swapRows exchanges row q of the panel, x included, with the row at other.
func (s stepper) swapRows(other reg.Register) {
	Comment("Exchange the rows of the panel.")
	row, offset := s.row(base("p"), s.slivers.one, s.q), clone(s.span)
	loop := here("rows")
	x, y := clone(sum(row, offset)), clone(sum(other, offset))
	MOVQ(y, sum(row, offset))
	MOVQ(x, sum(other, offset))
	SUBQ(imm(s.bytes()), offset)
	JGE(loop)
}

// swapVariables exchanges q and r > q in a, from column q on.
func (s stepper) swapVariables(r reg.Register) {
	const old, other, mask = 0, 1, 2
	Comment("Exchange the columns q and r below row r.")
	left, right := product(s.q, s.stride), product(r, s.stride)
	ADDQ(base("a"), left)
	ADDQ(base("a"), right)
	lane := clone(r)
	ANDQ(imm(s.lanes-1), lane)
	i := clone(r)
	SUBQ(lane, i)
	INCQ(lane)
	VMOVUPD(lanesFrom(clone(s.constants), lane), s.vec(mask))
	inLeft, inRight := at(left).Idx(i, 8), at(right).Idx(i, 8)
	VMOVUPD(inLeft, s.vec(old))
	if s.wide() {
		VPTERNLOGQ(U8(0xAC), inRight, s.vec(old), s.vec(mask)) // mask ? right : old
	} else {
		VBLENDVPD(s.vec(mask), inRight, s.vec(old), s.vec(mask))
	}
	VMOVUPD(s.vec(mask), inLeft)
	VMOVUPD(s.vec(old), inRight)
	test := label("test")
	JMP(test)
	loop := here("columns")
	PREFETCHT0(inLeft.Offset(columnAhead))
	PREFETCHT0(inRight.Offset(columnAhead))
	VMOVUPD(inLeft, s.vec(old))
	VMOVUPD(inRight, s.vec(other))
	VMOVUPD(s.vec(other), inLeft)
	VMOVUPD(s.vec(old), inRight)
	mark(test)
	ADDQ(imm(s.lanes), i)
	CMPQ(i, arg("n"))
	JLT(loop)

	Comment("Exchange column q above row r with row r, and negate both.")
	sign := GP64()
	MOVQ(U64(1<<63), sign)
	across := lea(at(left).Idx(r, 8))
	i = clone(s.q)
	exchange := func(loop LabelRef, end reg.Register) {
		x, y := clone(at(left).Idx(i, 8)), clone(at(across))
		XORQ(sign, x)
		XORQ(sign, y)
		MOVQ(y, at(left).Idx(i, 8))
		MOVQ(x, at(across))
		ADDQ(s.stride, across)
		INCQ(i)
		CMPQ(i, end)
		JLT(loop)
	}
	near := label("near")
	CMPQ(s.stride, imm(8*farStride))
	JLT(near)
	end := lea(at(r).Offset(-rowAhead))
	CMPQ(i, end)
	JGE(near)
	IMUL3Q(imm(rowAhead), s.stride, reg.RAX)
	ADDQ(across, reg.RAX)
	far := here("far")
	prefetchForWriting()
	ADDQ(s.stride, reg.RAX)
	exchange(far, end)
	mark(near)
	exchange(near, r)
	Comment("The first turn left the negated entry (r, q) on the diagonal.")
	MOVQ(clone(at(left).Idx(s.q, 8)), at(left).Idx(r, 8))
}

// advance finishes the pair and prepares the next x in one pass over the panel.
func (s stepper) advance() {
	const uTop, yTop, u = 8, 9, 10
	Comment("Bring the columns q and q+1 up to date, and divide x by the pivot.")
	q := s.newPairer(s.slivers, s.span, s.stride, s.q)
	inGroups(q.count, pairSlivers, func(group int) {
		p := q.sums(group)
		for i := range group {
			x, y, next := s.slivers.at(p, i), s.vec(q.total(0, i)), s.vec(q.total(1, i))
			VMOVUPD(x, s.vec(u))
			VDIVPD(s.vec(pivotVec), s.vec(u), s.vec(u))
			VMOVUPD(s.vec(u), x)
			VMOVUPD(y, x.Offset(s.bytes()))
			if i == 0 {
				VBROADCASTSD(sum(q.factors[1], s.span), s.vec(uTop))
				VBROADCASTSD(sum(q.factors[1], s.span).Offset(s.bytes()), s.vec(yTop))
			}
			VFNMADD231PD(s.vec(uTop), y, next)
			VFMADD231PD(s.vec(yTop), s.vec(u), next) // last, as yTop arrives last
			VMOVUPD(next, x.Offset(2*s.bytes()))
		}
	})
}
