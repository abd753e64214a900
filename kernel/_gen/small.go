package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// The small kernels have vectors of four lanes on every processor: their rows are
// mostly of 4 to 16 numbers. They walk a row from its end, so that what the last
// vector spills into the next row is overwritten.

// number is float64 or double-double. One of the latter takes two registers.
type number struct {
	name  string
	words int
	low   reg.Register // the distance to the low parts, in bytes
}

// The registers from scratch on are free for multiplyAdd.
const scratch = 12

// parts returns the registers of the number that starts at register i.
func (n number) parts(i int) (ops []Op) {
	for w := range n.words {
		ops = append(ops, ymm(i+w))
	}
	return ops
}

// in returns the parts of a number in memory. m has no index.
func (n number) in(m Mem) []Op {
	if n.words == 1 {
		return []Op{m}
	}
	return []Op{m, m.Idx(n.low, 1)}
}

func each(op func(Op, Op), from, to []Op) {
	for w := range from {
		op(from[w], to[w])
	}
}

func move(from, to Op)      { VMOVUPD(from, to) }
func broadcast(from, to Op) { VBROADCASTSD(from, to) }

// multiplyAdd adds a·b to acc. Only b may be in memory.
func (n number) multiplyAdd(acc, a, b []Op) {
	if n.words == 1 {
		VFMADD231PD(b[0], a[0], acc[0])
		return
	}
	p, e := ymm(scratch), ymm(scratch+1)
	VMULPD(b[0], a[0], p)
	VMOVUPD(b[0], e)
	VFMSUB213PD(p, a[0], e)
	VFMADD231PD(b[1], a[0], e)
	VFMADD231PD(b[0], a[1], e)
	splitSum(acc[0], p)
	VADDPD(p, e, e)
	VADDPD(e, acc[1], acc[1])
}

// splitSum sets x to x + y, and y to the rounding error of that.
func splitSum(x, y Op) {
	s, t := ymm(scratch+2), ymm(scratch+3)
	VADDPD(x, y, s)
	VSUBPD(x, s, t)
	VSUBPD(t, y, y)
	VSUBPD(t, s, t)
	VSUBPD(t, x, x)
	VADDPD(x, y, y)
	VMOVUPD(s, x)
}

// settle makes the first part of a sum the nearest float64 to it.
func (n number) settle(acc []Op) {
	if n.words == 2 {
		splitSum(acc[0], acc[1])
	}
}

// columnBlocks runs body on the columns from the last to the first, at most so many
// vectors at a time. offset is where they begin in a row, in bytes.
func columnBlocks(cols Op, most int, body func(offset reg.Register, vectors int)) {
	count := avx2.sliversTo(cols)
	offset := shifted(count, 5)
	inGroups(count, most, func(vectors int) {
		SUBQ(imm(32*vectors), offset)
		body(offset, vectors)
	})
}

func plus(x, y Op) reg.Register {
	r := clone(x)
	ADDQ(y, r)
	return r
}

func (n number) mul() {
	const rows, cols, depth, aRow, aCol, batch, low = 0, 8, 16, 24, 32, 40, 48 // in a micro.Product
	function("mul"+n.name, "func(c, a, b []float64, p *int)")
	local := func(x Op) Mem {
		m := AllocLocal(8)
		MOVQ(x, m)
		return m
	}
	p := at(clone(arg("p")))
	field := func(offset, shift int) Mem { return local(shifted(p.Offset(offset), shift)) }
	height, width, terms, batches := field(rows, 0), field(cols, 0), field(depth, 0), field(batch, 0)
	rowBytes, aStep := field(cols, 3), field(aCol, 3)
	b0, c0 := local(clone(base("b"))), local(clone(base("c")))
	down := newSlivers(shifted(p.Offset(aRow), 3))
	tall, wide := 4, 3
	if n.words == 2 {
		tall, wide, n.low = 2, 2, shifted(p.Offset(low), 3)
	}

	next := here("batch")
	columnBlocks(width, wide, func(offset reg.Register, vectors int) {
		a, c := clone(base("a")), plus(c0, offset)
		inGroups(clone(height), tall, func(group int) {
			acc := func(i, j int) []Op { return n.parts((i*vectors + j) * n.words) }
			for i := range group * vectors * n.words {
				avx2.zero(i)
			}
			ak, bk, k := clone(a), plus(b0, offset), clone(terms)
			loop := here("term")
			factors := make([][]Op, vectors)
			for j := range factors {
				if factors[j] = n.in(at(bk).Offset(32 * j)); n.words == 1 {
					each(move, factors[j], n.parts(scratch+j))
					factors[j] = n.parts(scratch + j)
				}
			}
			for i := range group {
				entry, from := n.parts(15), down.at(ak, i)
				if n.words == 2 {
					entry, from = n.parts(8), at(lea(from))
				}
				each(broadcast, n.in(from), entry)
				for j := range factors {
					n.multiplyAdd(acc(i, j), entry, factors[j])
				}
			}
			ADDQ(aStep, ak)
			ADDQ(rowBytes, bk)
			DECQ(k)
			JNZ(loop)
			for i := range group {
				for j := range vectors {
					n.settle(acc(i, j))
					each(move, acc(i, j), n.in(at(c).Offset(32*j)))
				}
				ADDQ(rowBytes, c)
				ADDQ(down.one, a)
			}
		})
	})
	ADDQ(product(terms, rowBytes), b0)
	ADDQ(product(height, rowBytes), c0)
	DECQ(batches)
	JNZ(next)
	leave()
}

// downRows runs body on each row of the block of m that begins at offset. i is the
// number of the row.
func downRows(offset, rowBytes reg.Register, body func(row Mem, i reg.Register)) {
	row, i := plus(base("m"), offset), GP64()
	XORQ(i, i)
	loop := here("row")
	body(at(row), i)
	ADDQ(rowBytes, row)
	INCQ(i)
	CMPQ(i, arg("rows"))
	JLT(loop)
}

func storeNorms(first, vectors int, offset reg.Register) {
	norms := plus(base("norms"), offset)
	for j := range vectors {
		VMOVUPD(ymm(first+j), at(norms).Offset(32*j))
	}
}

func (n number) project() {
	const norms, entry, factor = 4, 8, 10 // the row r comes before them
	function("project"+n.name, "func(m, q, r, norms []float64, rows, cols, low int)")
	n.low = shifted(arg("low"), 3)
	constants, rowBytes, q := lea(table), shifted(arg("cols"), 3), clone(base("q"))
	mask := lea(avx2.lanesBelow(constants, clone(arg("cols"))))
	columnBlocks(arg("cols"), 4/n.words, func(offset reg.Register, vectors int) {
		r := func(j int) []Op { return n.parts(j * n.words) }
		for i := range entry {
			avx2.zero(i)
		}
		downRows(offset, rowBytes, func(row Mem, i reg.Register) {
			each(broadcast, n.in(at(lea(at(q).Idx(i, 8)))), n.parts(factor))
			for j := range vectors {
				n.multiplyAdd(r(j), n.parts(factor), n.in(row.Offset(32*j)))
			}
		})
		for _, part := range r(vectors - 1) {
			VANDPD(at(mask), part, part)
		}
		LEAQ(at(constants).Offset(onesAt), mask)
		to := plus(base("r"), offset)
		for j := range vectors {
			n.settle(r(j))
			each(move, r(j), n.in(at(to).Offset(32*j)))
			for _, part := range r(j) {
				VSUBPD(part, ymm(norms), part) // from 0
			}
		}
		downRows(offset, rowBytes, func(row Mem, i reg.Register) {
			each(broadcast, n.in(at(lea(at(q).Idx(i, 8)))), n.parts(factor))
			for j := range vectors {
				each(move, n.in(row.Offset(32*j)), n.parts(entry))
				n.multiplyAdd(n.parts(entry), n.parts(factor), r(j))
				n.settle(n.parts(entry))
				each(move, n.parts(entry), n.in(row.Offset(32*j)))
				VFMADD231PD(ymm(entry), ymm(entry), ymm(norms+j))
			}
		})
		storeNorms(norms, vectors, offset)
	})
	leave()
}

func columnNorms() {
	const entry = 4
	function("normsAVX2", "func(m, norms []float64, rows, cols int)")
	rowBytes := shifted(arg("cols"), 3)
	columnBlocks(arg("cols"), 4, func(offset reg.Register, vectors int) {
		for j := range vectors {
			avx2.zero(j)
		}
		downRows(offset, rowBytes, func(row Mem, _ reg.Register) {
			for j := range vectors {
				VMOVUPD(row.Offset(32*j), ymm(entry))
				VFMADD231PD(ymm(entry), ymm(entry), ymm(j))
			}
		})
		storeNorms(0, vectors, offset)
	})
	leave()
}
