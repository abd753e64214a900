package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// pairSlivers is how many slivers of two columns are summed at a time: eight
// sums keep two multipliers of latency four busy.
const pairSlivers = 4

// pairer holds the registers that bring the columns j and j+1 up to date.
type pairer struct {
	isa
	slivers      slivers
	span, stride reg.Register // the bytes of a sliver's pending columns, and of a column of a
	p, a         reg.Register // the next sliver of the panel, and of column j
	factors      [2]reg.Register
	count        reg.Register // slivers left
}

// newPairer starts at the sliver of row j+1.
func (v isa) newPairer(s slivers, span, stride, j reg.Register) pairer {
	q := pairer{isa: v, slivers: s, span: span, stride: stride}
	next := lea(at(j).Offset(1))
	q.factors = [2]reg.Register{v.row(base("p"), s.one, j), v.row(base("p"), s.one, next)}
	first := v.sliverOf(next)
	q.count = v.sliversTo(arg("n"))
	SUBQ(first, q.count)
	q.p = product(first, s.one)
	ADDQ(base("p"), q.p)
	q.a = product(j, stride)
	ADDQ(base("a"), q.a)
	SHLQ(U8(v.shift+3), first)
	ADDQ(first, q.a)
	return q
}

// total is the vector for sliver i of the first or second column.
func (pairer) total(column, i int) int { return column*pairSlivers + i }

// sums computes both columns for a group of slivers. It returns the address of
// the first of those slivers past its pending columns.
func (q pairer) sums(group int) reg.Register {
	// A small group waits on its sums, so each half of a pair gets its own.
	split := 2*group <= pairSlivers
	into := func(column, i, half int) int {
		if split {
			i += half * group
		}
		return q.total(column, i)
	}
	for column := range 2 {
		for i := range into(0, group-1, 1) + 1 {
			q.zero(q.total(column, i))
		}
	}
	for line := 0; group == pairSlivers && line < group*q.bytes(); line += 64 {
		PREFETCHT0(sum(q.a, q.stride).Offset(columnAhead + line))
	}
	p, offset, done := clone(q.p), GP64(), label("summed")
	XORQ(offset, offset)
	TESTQ(q.span, q.span)
	JZ(done)
	loop := here("pairs")
	entry := q.vec(10)
	for half, fma := range []func(...Op){VFMADD231PD, VFNMADD231PD} {
		for column, row := range q.factors {
			VBROADCASTSD(sum(row, offset).Offset((1-half)*q.bytes()), q.vec(8+column))
		}
		for i := range group {
			VMOVUPD(q.slivers.at(p, i).Offset(half*q.bytes()), entry)
			for column := range 2 {
				fma(q.vec(8+column), entry, q.vec(into(column, i, half)))
			}
		}
	}
	ADDQ(imm(2*q.bytes()), p)
	ADDQ(imm(2*q.bytes()), offset)
	CMPQ(offset, q.span)
	JNE(loop)
	if split {
		for column := range 2 {
			for i := range group {
				t := q.vec(q.total(column, i))
				VADDPD(q.vec(into(column, i, 1)), t, t)
			}
		}
	}
	mark(done)
	for column, a := range []Mem{at(q.a), sum(q.a, q.stride)} {
		for i := range group {
			t := q.vec(q.total(column, i))
			VADDPD(a.Offset(i*q.bytes()), t, t)
		}
	}
	if group == pairSlivers {
		ADDQ(imm(group*q.bytes()), q.a)
		LEAQ(Mem{Base: q.p, Index: q.slivers.one, Scale: pairSlivers}, q.p)
	}
	return p
}

func (v isa) pair() {
	function("pair"+v.name, "func(dst []float64, dstSliver int, a []float64, stride int, p []float64, sliver, width, j, n int)")
	j := clone(arg("j"))
	step := shifted(arg("dstSliver"), 3)
	dst := v.sliverOf(lea(at(j).Offset(1)))
	IMULQ(step, dst)
	ADDQ(base("dst"), dst)
	q := v.newPairer(newSlivers(shifted(arg("sliver"), 3)), shifted(arg("width"), v.shift+3), shifted(arg("stride"), 3), j)
	inGroups(q.count, pairSlivers, func(group int) {
		q.sums(group)
		for i := range group {
			for column := range 2 {
				VMOVUPD(v.vec(q.total(column, i)), at(dst).Offset(column*v.bytes()))
			}
			ADDQ(step, dst)
		}
	})
	leave()
}
