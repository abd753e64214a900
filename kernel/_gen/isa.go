package main

import (
	"fmt"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// isa is an instruction set. A vector holds one column of a sliver.
type isa struct {
	name         string
	lanes, shift int // lanes = 1 << shift
	spec         reg.Spec
}

var (
	avx512 = isa{"AVX512", 8, 3, reg.S512}
	avx2   = isa{"AVX2", 4, 2, reg.S256}
)

func (v isa) wide() bool { return v.lanes == 8 }

// bytes is the size of a vector.
func (v isa) bytes() int { return 8 * v.lanes }

// vec, ymm and xmm are views of the vector register number i.
func (v isa) vec(i int) reg.Register { return reg.LookupPhysical(reg.KindVector, reg.Index(i), v.spec) }
func ymm(i int) reg.Register         { return avx2.vec(i) }
func xmm(i int) reg.Register         { return reg.LookupPhysical(reg.KindVector, reg.Index(i), reg.S128) }

func (v isa) zero(i int) { VXORPD(xmm(i), xmm(i), xmm(i)) }

// indexBits is how many low bits of an entry give way to its row in the search
// for a pivot.
const indexBits = 20

// The offsets in the table of constants.
const (
	onesAt    = 64  // 8 words of ones, between two runs of 8 words of zeros
	indexAt   = 192 // 2^indexBits − 1 − lane
	reverseAt = 256 // 7 − lane
	sizeAt    = 320 // the bits of a size, less the index
	absAt     = 328 // all bits but the sign
	lanesAt   = 336 // 4, then 8
)

var table Mem

func constants() {
	table = GLOBL("constants", RODATA|NOPTR)
	for i := range 8 {
		DATA(onesAt+8*i, U64(1<<64-1))
	}
	for i := range 8 {
		DATA(indexAt+8*i, U64(1<<indexBits-1-i))
	}
	for i := range 8 {
		DATA(reverseAt+8*i, U64(7-i))
	}
	DATA(sizeAt, U64(1<<63-1<<indexBits))
	DATA(absAt, U64(1<<63-1))
	DATA(lanesAt, U64(4))
	DATA(lanesAt+8, U64(8))
}

// vectorsOf declares a vector of four copies for each word.
func vectorsOf(name string, words []uint64) Mem {
	m := GLOBL(name, RODATA|NOPTR)
	for i := range 4 * len(words) {
		DATA(8*i, U64(words[i/4]))
	}
	return m
}

// lanesFrom addresses the mask of the lanes from first on, for 0 ≤ first ≤
// lanes. It negates first.
func lanesFrom(constants, first reg.Register) Mem {
	NEGQ(first)
	return Mem{Base: constants, Index: first, Scale: 8, Disp: onesAt}
}

// lanesBelow addresses the mask of the rows below end in the sliver of end−1.
func (v isa) lanesBelow(constants, end reg.Register) Mem {
	spare := clone(end)
	NEGQ(spare)
	ANDQ(imm(v.lanes-1), spare)
	return Mem{Base: constants, Index: spare, Scale: 8, Disp: onesAt + 64 - v.bytes()}
}

// selection picks lanes by a vector, or on AVX-512 by an opmask. Nil picks all.
type selection struct {
	vec int
	k   reg.Register
}

// setMask prepares m from its vector.
func (v isa) setMask(m *selection) {
	if v.wide() {
		VPMOVQ2M(v.vec(m.vec), m.k)
	}
}

// loadLanes and storeLanes move the lanes of vector i that m selects, and do not
// touch the memory of the others.
func (v isa) loadLanes(src Mem, m *selection, i int) {
	switch {
	case m == nil:
		VMOVUPD(src, v.vec(i))
	case v.wide():
		VMOVUPD_Z(src, m.k, v.vec(i))
	default:
		VMASKMOVPD(src, v.vec(m.vec), v.vec(i))
	}
}

func (v isa) storeLanes(i int, m *selection, dst Mem) {
	switch {
	case m == nil:
		VMOVUPD(v.vec(i), dst)
	case v.wide():
		VMOVUPD(v.vec(i), m.k, dst)
	default:
		VMASKMOVPD(v.vec(i), v.vec(m.vec), dst)
	}
}

// reduce combines the lanes of vector i in its lowest.
func (v isa) reduce(op func(...Op), i, spare int) {
	if v.wide() {
		VEXTRACTF64X4(U8(1), v.vec(i), ymm(spare))
		op(ymm(spare), ymm(i), ymm(i))
	}
	VEXTRACTF128(U8(1), ymm(i), xmm(spare))
	op(xmm(spare), xmm(i), xmm(i))
	VPERMILPD(U8(1), xmm(i), xmm(spare))
	op(xmm(spare), xmm(i), xmm(i))
}

// slivers is the distance between slivers in bytes, and three times that.
type slivers struct{ one, three reg.Register }

func newSlivers(bytes reg.Register) slivers {
	return slivers{bytes, lea(Mem{Base: bytes, Index: bytes, Scale: 2})}
}

// at addresses sliver number i < 4 from base.
func (s slivers) at(base reg.Register, i int) Mem {
	switch i {
	case 0:
		return Mem{Base: base}
	case 3:
		return Mem{Base: base, Index: s.three, Scale: 1}
	}
	return Mem{Base: base, Index: s.one, Scale: uint8(i)}
}

// row returns the address of row i of the panel at p.
func (v isa) row(p Op, sliver, i reg.Register) reg.Register {
	start, lane := v.sliverOf(i), clone(i)
	IMULQ(sliver, start)
	ADDQ(p, start)
	ANDQ(imm(v.lanes-1), lane)
	LEAQ(Mem{Base: start, Index: lane, Scale: 8}, start)
	return start
}

// sliverOf returns the number of the sliver of row i.
func (v isa) sliverOf(i Op) reg.Register {
	s := clone(i)
	SHRQ(U8(v.shift), s)
	return s
}

// sliversTo returns how many slivers hold the rows below end.
func (v isa) sliversTo(end Op) reg.Register {
	s := clone(end)
	ADDQ(imm(v.lanes-1), s)
	SHRQ(U8(v.shift), s)
	return s
}

// arg and base address an integer argument and the pointer of a slice.
func arg(name string) Mem  { return must(Param(name).Resolve()).Addr }
func base(name string) Mem { return must(Param(name).Base().Resolve()).Addr }
func size(name string) Mem { return must(Param(name).Len().Resolve()).Addr }

func must[T any](x T, err error) T {
	if err != nil {
		panic(err)
	}
	return x
}

func clone(x Op) reg.Register {
	r := GP64()
	MOVQ(x, r)
	return r
}

func lea(m Mem) reg.Register {
	r := GP64()
	LEAQ(m, r)
	return r
}

// shifted returns x << by.
func shifted(x Op, by int) reg.Register {
	r := clone(x)
	SHLQ(U8(by), r)
	return r
}

func product(x, y Op) reg.Register {
	r := clone(x)
	IMULQ(y, r)
	return r
}

func imm(x int) Op { return I32(x) }

func at(r reg.Register) Mem { return Mem{Base: r} }

func sum(r, s reg.Register) Mem { return Mem{Base: r, Index: s, Scale: 1} }

var labels int

// label returns a new label.
func label(name string) LabelRef {
	labels++
	return LabelRef(fmt.Sprintf("%s%d", name, labels))
}

func mark(l LabelRef) { Label(string(l)) }

// here marks a new label.
func here(name string) LabelRef {
	l := label(name)
	mark(l)
	return l
}

// repeat runs body count times, which may be none, and uses count up.
func repeat(count reg.Register, body func()) {
	done := label("done")
	TESTQ(count, count)
	JLE(done)
	loop := here("loop")
	body()
	DECQ(count)
	JNZ(loop)
	mark(done)
}

// inGroups covers count > 0 slivers with body(most) for as long as it fits, and
// then with one smaller body. It uses count up.
func inGroups(count reg.Register, most int, body func(group int)) {
	done := label("done")
	for group := most; group > 0; group-- {
		top, smaller := here("group"), label("smaller")
		if group > 1 {
			CMPQ(count, imm(group))
			JLT(smaller)
		}
		body(group)
		if group == most {
			SUBQ(imm(group), count)
			JNZ(top)
		}
		if group > 1 {
			JMP(done)
			mark(smaller)
		}
	}
	mark(done)
}

func function(name, signature string) {
	TEXT(name, NOSPLIT, signature)
	Pragma("noescape")
}

func leave() {
	VZEROUPPER()
	RET()
}
