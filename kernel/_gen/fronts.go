package main

import (
	"math/bits"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// shuffles stands in for expanding and compressing on AVX2. For each mask of
// four lanes it has the indices of a VPERMD that expands, negative where the
// lane is selected, and from compressAt those of one that compresses.
var shuffles Mem

const compressAt = 16 * 32

func shuffleTable() {
	shuffles = GLOBL("shuffles", RODATA|NOPTR)
	halves := func(lane int) uint64 { return uint64(2*lane) | uint64(2*lane+1)<<32 }
	for mask := range uint(16) {
		for lane := range 4 {
			selected := uint64(mask >> lane & 1)
			DATA(32*int(mask)+8*lane, U64(halves(bits.OnesCount(mask&(1<<lane-1)))|selected*(1<<31|1<<63)))
		}
	}
	for mask := range uint(16) {
		for lane, rest := 0, mask; lane < 4; lane, rest = lane+1, rest&(rest-1) {
			DATA(compressAt+32*int(mask)+8*lane, U64(halves(bits.TrailingZeros(rest)&3)))
		}
	}
}

func int32At(m Mem) reg.Register {
	r := GP64()
	MOVLQSX(m, r)
	return r
}

// expand loads the sliver that entry describes from column into vector i.
func (v isa) expand(table, column reg.Register, entry Mem, i int) {
	src := at(column).Idx(int32At(entry), 8)
	if v.wide() {
		KMOVB(entry.Offset(4), reg.K1)
		VEXPANDPD_Z(src, reg.K1, v.vec(i))
		return
	}
	VMOVDQU(sum(table, shifted(int32At(entry.Offset(4)), 5)), ymm(2))
	VPERMD(src, ymm(2), ymm(i))
	VPSRAD(U8(31), ymm(2), ymm(2))
	VPAND(ymm(2), ymm(i), ymm(i))
}

func (v isa) merge() {
	function("merge"+v.name, "func(dst []float64, stride, n, cols int, a []float64, aColumns []int, aRows []int32, b []float64, bColumns []int, bRows []int32)")
	table, top, end, j := lea(shuffles), clone(base("dst")), v.sliversTo(arg("n")), GP64()
	rows := [2]reg.Register{clone(base("aRows")), clone(base("bRows"))}
	XORQ(j, j)
	column, next := here("column"), label("next")
	var from [2]reg.Register
	for k, name := range []string{"a", "b"} {
		from[k] = clone(at(clone(base(name+"Columns"))).Idx(j, 8))
	}
	INCQ(j)
	s := v.sliverOf(j)
	dst := shifted(s, v.shift+3)
	ADDQ(top, dst)

	// branch writes the column with a loop of its own for each set of sources.
	var branch func(k int, sources ...int)
	branch = func(k int, sources ...int) {
		if k < 2 {
			absent := label("absent")
			TESTQ(from[k], from[k])
			JS(absent)
			SHLQ(U8(3), from[k])
			ADDQ(base([]string{"a", "b"}[k]), from[k])
			branch(k+1, append(sources, k)...)
			mark(absent)
			branch(k+1, sources...)
			return
		}
		v.zero(0)
		loop := here("rows")
		for i, source := range sources {
			v.expand(table, from[source], at(rows[source]).Idx(s, 8), i)
		}
		if len(sources) == 2 {
			VADDPD(v.vec(1), v.vec(0), v.vec(0))
		}
		VMOVUPD(v.vec(0), at(dst))
		ADDQ(imm(v.bytes()), dst)
		INCQ(s)
		CMPQ(s, end)
		JLT(loop)
		JMP(next)
	}
	branch(0)

	mark(next)
	ADDQ(shifted(arg("stride"), 3), top)
	CMPQ(j, arg("cols"))
	JLT(column)
	leave()
}

func (v isa) compress() {
	function("compress"+v.name, "func(dst []float64, dstStride int, src []float64, srcStride int, columns, rows []int32)")
	table, dst, columns := lea(shuffles), clone(base("dst")), clone(base("columns"))
	dstStride, srcStride := shifted(arg("dstStride"), 3), shifted(arg("srcStride"), 3)
	end := shifted(size("rows"), 2)
	ADDQ(base("rows"), end)
	repeat(clone(size("columns")), func() {
		src, entry := product(int32At(at(columns)), srcStride), clone(base("rows"))
		ADDQ(base("src"), src)
		loop := here("rows")
		from := at(src).Idx(int32At(at(entry)), 8)
		if v.wide() {
			KMOVB(at(entry).Offset(8), reg.K1)
			VMOVUPD(from, v.vec(0))
			VCOMPRESSPD(v.vec(0), reg.K1, v.vec(0))
		} else {
			VMOVDQU(sum(table, shifted(int32At(at(entry).Offset(8)), 5)).Offset(compressAt), ymm(0))
			VPERMD(from, ymm(0), ymm(0))
		}
		VMOVUPD(v.vec(0), at(dst).Idx(int32At(at(entry).Offset(4)), 8))
		ADDQ(imm(12), entry)
		CMPQ(entry, end)
		JNE(loop)
		ADDQ(dstStride, dst)
		ADDQ(imm(4), columns)
	})
	leave()
}

func (v isa) unpack() {
	function("unpack"+v.name, "func(dst, p []float64, sliver, blocks int, scale float64)")
	dst, p, sliver := clone(base("dst")), clone(base("p")), shifted(arg("sliver"), 3)
	VBROADCASTSD(arg("scale"), v.vec(1))
	repeat(clone(arg("blocks")), func() {
		VMULPD(at(p), v.vec(1), v.vec(0))
		VMOVUPD(v.vec(0), at(dst))
		ADDQ(sliver, p)
		ADDQ(imm(v.bytes()), dst)
	})
	leave()
}

func (v isa) recur() {
	function("recur"+v.name, "func(c []float64, stride int, a, l []float64, lStride int, index []int32, blocks, cols int, add bool, diagonal int)")
	r := recurrer{isa: v, c: clone(base("c")), a: clone(base("a")), stride: shifted(arg("stride"), 3),
		columns: newSlivers(shifted(arg("lStride"), 3))}
	count := clone(arg("blocks"))
	for r.cols = v.lanes; r.cols > 0; r.cols -= 2 {
		narrower := label("narrower")
		if r.cols > 2 {
			CMPQ(clone(arg("cols")), imm(r.cols))
			JLT(narrower)
		}
		inGroups(count, tileSlivers, r.tile)
		leave()
		if r.cols > 2 {
			mark(narrower)
		}
	}
}

// recurrer holds the registers of the recurrence: c and a point at one tile.
type recurrer struct {
	isa
	c, a, stride reg.Register
	columns      slivers // of l
	cols         int
}

// row returns the addresses of the entries in row i of l.
func (r recurrer) row(i reg.Register) func(j int) Mem {
	halves := []reg.Register{lea(at(clone(base("l"))).Idx(i, 8))}
	if r.cols > 4 {
		halves = append(halves, lea(at(halves[0]).Idx(r.columns.one, 4)))
	}
	return func(j int) Mem { return r.columns.at(halves[j/4], j%4) }
}

func (r recurrer) tile(height int) {
	total := func(i, j int) reg.Register { return r.vec(j*tileSlivers + i) }
	left := r.lanes * tileSlivers
	factor := r.vec(left + tileSlivers)
	each := func(do func(entry Mem, total reg.Register)) {
		c := clone(r.c)
		for j := range r.cols {
			for i := range height {
				do(at(c).Offset(i*r.bytes()), total(i, j))
			}
			ADDQ(r.stride, c)
		}
	}
	fresh := label("fresh")
	for j := range r.cols {
		for i := range height {
			r.zero(j*tileSlivers + i)
		}
	}
	CMPB(arg("add"), U8(0))
	JEQ(fresh)
	each(func(entry Mem, total reg.Register) { VMOVUPD(entry, total) })
	mark(fresh)

	a, index := clone(r.a), clone(base("index"))
	repeat(clone(size("index")), func() {
		entry := r.row(int32At(at(index)))
		for i := range height {
			if height == tileSlivers && i*r.bytes()%64 == 0 {
				PREFETCHT0(at(a).Idx(r.stride, 8).Offset(i * r.bytes()))
			}
			VMOVUPD(at(a).Offset(i*r.bytes()), r.vec(left+i))
		}
		for j := range r.cols {
			VBROADCASTSD(entry(j), factor)
			for i := range height {
				VFNMADD231PD(factor, r.vec(left+i), total(i, j))
			}
		}
		ADDQ(r.stride, a)
		ADDQ(imm(4), index)
	})

	if r.cols > 2 {
		solved, diagonal := label("solved"), clone(arg("diagonal"))
		TESTQ(diagonal, diagonal)
		JS(solved)
		entry := r.row(diagonal)
		for k := r.cols - 1; k >= 2; k-- {
			for j := range k &^ 1 {
				VBROADCASTSD(entry(j).Offset(8*k), factor)
				for i := range height {
					VFNMADD231PD(factor, total(i, k), total(i, j))
				}
			}
		}
		mark(solved)
	}
	each(func(entry Mem, total reg.Register) { VMOVUPD(total, entry) })
	if height == tileSlivers {
		ADDQ(imm(height*r.bytes()), r.c)
		ADDQ(imm(height*r.bytes()), r.a)
	}
}

func (v isa) mirror() {
	function("mirror"+v.name, "func(dst, src []float64, stride, blocks int)")
	dst, src, stride := clone(base("dst")), clone(base("src")), shifted(arg("stride"), 3)
	zero := 2 * v.lanes
	v.zero(zero)
	repeat(clone(arg("blocks")), func() {
		from, in, out := clone(src), 0, v.lanes
		for j := range v.lanes {
			VSUBPD(at(from), v.vec(zero), v.vec(j))
			ADDQ(stride, from)
		}
		// Each round pairs the vectors that are span apart.
		for span := 1; span < v.lanes; span, in, out = 2*span, out, in {
			for j := range v.lanes {
				x, y, z, high := v.vec(in+j&^span), v.vec(in+(j|span)), v.vec(out+j), j&span/span
				switch {
				case span == 1:
					[]func(...Op){VUNPCKLPD, VUNPCKHPD}[high](y, x, z)
				case v.wide():
					VSHUFF64X2([]U8{0x88, 0xDD}[high], y, x, z)
				default:
					VPERM2F128([]U8{0x20, 0x31}[high], y, x, z)
				}
			}
		}
		for j := range v.lanes {
			VMOVUPD(v.vec(in+j), at(dst))
			ADDQ(stride, dst)
		}
		ADDQ(imm(v.bytes()), src)
	})
	leave()
}

// addDouble splits two vectors of pairs into one of high and one of low parts.
// That shuffles the entries, but all operands alike.
func (v isa) addDouble() {
	const hi, lo, xHi, xLo, p, e, s, t, factors, masks = 0, 1, 2, 3, 4, 5, 6, 7, 8, 12
	function("addDouble"+v.name, "func(z, x, y []float64, aHi, aLo, bHi, bLo float64)")
	for i, name := range []string{"aHi", "aLo", "bHi", "bLo"} {
		VBROADCASTSD(arg(name), v.vec(factors+i))
	}
	z, operands := clone(base("z")), []reg.Register{clone(base("x")), clone(base("y"))}
	// do sets the vector out to op(a, b).
	do := func(op func(...Op), out, a, b int) { op(v.vec(b), v.vec(a), v.vec(out)) }
	body := func(lanes [2]*selection) {
		split := func(from reg.Register, hi, lo int) {
			for half := range 2 {
				v.loadLanes(at(from).Offset(half*v.bytes()), lanes[half], s+half)
			}
			do(VUNPCKLPD, hi, s, t)
			do(VUNPCKHPD, lo, s, t)
		}
		split(z, hi, lo)
		for k, x := range operands {
			aHi, aLo := factors+2*k, factors+2*k+1
			split(x, xHi, xLo)
			do(VMULPD, p, aHi, xHi)
			VMOVAPD(v.vec(p), v.vec(e))
			do(VFMSUB231PD, e, aHi, xHi)
			do(VFMADD231PD, e, aHi, xLo)
			do(VFMADD231PD, e, aLo, xHi)
			do(VADDPD, lo, lo, e)
			do(VADDPD, s, hi, p) // Knuth's sum of two, with its error
			do(VSUBPD, t, s, hi)
			do(VSUBPD, p, p, t)
			do(VSUBPD, t, s, t)
			do(VSUBPD, t, hi, t)
			do(VADDPD, t, t, p)
			do(VADDPD, lo, lo, t)
			VMOVAPD(v.vec(s), v.vec(hi))
		}
		do(VADDPD, p, hi, lo)
		do(VSUBPD, t, p, hi)
		do(VSUBPD, e, lo, t)
		for half, unpack := range []func(...Op){VUNPCKLPD, VUNPCKHPD} {
			do(unpack, s, p, e)
			v.storeLanes(s, lanes[half], at(z).Offset(half*v.bytes()))
		}
	}
	count := clone(size("z"))
	SHRQ(U8(v.shift+1), count)
	repeat(count, func() {
		body([2]*selection{})
		for _, r := range append(operands, z) {
			ADDQ(imm(2*v.bytes()), r)
		}
	})
	done, rest := label("done"), clone(size("z"))
	ANDQ(imm(2*v.lanes-1), rest)
	JZ(done)
	// The table has 8 words of ones and then 8 of zeros.
	first, constants := clone(imm(v.lanes)), lea(table)
	CMPQ(rest, first)
	CMOVQLT(rest, first)
	SUBQ(first, rest)
	partial := [2]*selection{{masks, reg.K1}, {masks + 1, reg.K2}}
	for half, n := range []reg.Register{first, rest} {
		VMOVUPD(lanesFrom(constants, n).Offset(64), v.vec(masks+half))
		v.setMask(partial[half])
	}
	body(partial)
	mark(done)
	leave()
}
