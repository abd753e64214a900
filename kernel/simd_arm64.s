//go:build !noasm

#include "textflag.h"

// Go's assembler lacks these instructions on two doubles. Registers are given
// by number: Vd += Vn·Vm[i], Vd −= Vn·Vm[i] and Vd = Vn + Vm.
#define FMLA(d, n, m, i) WORD $(0x4fc01000 | (m)<<16 | (i)<<11 | (n)<<5 | (d))
#define FMLS(d, n, m, i) WORD $(0x4fc05000 | (m)<<16 | (i)<<11 | (n)<<5 | (d))
#define FADD(d, n, m)    WORD $(0x4e60d400 | (m)<<16 | (n)<<5 | (d))

// A sliver's pair of columns (u, y) fills four registers: V16–V19 for the first
// sliver of a tile and V20–V23 for the second. A column of a tile is summed in
// the four registers from d on, two for each sliver.
#define LOAD_FIRST  VLD1.P 64(R8), [V16.D2, V17.D2, V18.D2, V19.D2]
#define LOAD_SECOND VLD1.P 64(R9), [V20.D2, V21.D2, V22.D2, V23.D2]

#define PLUS4(d, m, i)  FMLA(d, 16, m, i); FMLA(d+1, 17, m, i)
#define MINUS4(d, m, i) FMLS(d, 18, m, i); FMLS(d+1, 19, m, i)
#define PLUS8(d, m, i)  PLUS4(d, m, i); FMLA(d+2, 20, m, i); FMLA(d+3, 21, m, i)
#define MINUS8(d, m, i) MINUS4(d, m, i); FMLS(d+2, 22, m, i); FMLS(d+3, 23, m, i)

// STRIP and COLUMNS add a pair's term to four columns and to two, by the PLUS and
// MINUS of the tile's height.
#define STRIP(PLUS, MINUS) \
	VLD1.P 64(R10), [V24.D2, V25.D2, V26.D2, V27.D2]; \
	PLUS(0, 26, 0); PLUS(4, 26, 1); PLUS(8, 27, 0); PLUS(12, 27, 1); \
	MINUS(0, 24, 0); MINUS(4, 24, 1); MINUS(8, 25, 0); MINUS(12, 25, 1)
#define COLUMNS(PLUS, MINUS) LOAD_ROWS; PLUS(0, 26, 0); PLUS(4, 27, 0); MINUS(0, 24, 0); MINUS(4, 25, 0)

#define ZERO(a, b, c, d) \
	VEOR a.B16, a.B16, a.B16; VEOR b.B16, b.B16, b.B16; \
	VEOR c.B16, c.B16, c.B16; VEOR d.B16, d.B16, d.B16

// SUM4 and SUM8 set V28–V31 to the column at address plus its sums.
#define SUM4(address, d) VLD1 (address), [V28.D2, V29.D2]; FADD(28, 28, d); FADD(29, 29, d+1)
#define SUM8(address, d) \
	VLD1 (address), [V28.D2, V29.D2, V30.D2, V31.D2]; \
	FADD(28, 28, d); FADD(29, 29, d+1); FADD(30, 30, d+2); FADD(31, 31, d+3)

// FLUSH4 and FLUSH8 update the column at R12 and step to the next, or go to done
// if R13 counts no more.
#define FLUSH4(d, done) SUM4(R12, d); VST1 [V28.D2, V29.D2], (R12); ADD R1, R12; SUBS $1, R13; BEQ done
#define FLUSH8(d, done) SUM8(R12, d); VST1 [V28.D2, V29.D2, V30.D2, V31.D2], (R12); ADD R1, R12; SUBS $1, R13; BEQ done

// func stripNEON(c *float64, stride int, a, b *float64, sliver, width, blocks, cols int)
TEXT ·stripNEON(SB), NOSPLIT, $0-64
	MOVD c+0(FP), R0
	MOVD stride+8(FP), R1
	MOVD a+16(FP), R2
	MOVD b+24(FP), R3
	MOVD sliver+32(FP), R4
	MOVD width+40(FP), R5
	MOVD blocks+48(FP), R6
	MOVD cols+56(FP), R7
	LSL  $3, R1
	LSL  $3, R4

tile:
	ZERO(V0, V1, V2, V3)
	ZERO(V4, V5, V6, V7)
	ZERO(V8, V9, V10, V11)
	ZERO(V12, V13, V14, V15)
	MOVD R2, R8
	ADD  R4, R2, R9
	MOVD R3, R10
	MOVD R5, R11
	MOVD R0, R12
	MOVD R7, R13
	CMP  $1, R6
	BEQ  four

eight:
	LOAD_FIRST
	LOAD_SECOND
	STRIP(PLUS8, MINUS8)
	SUBS $2, R11
	BGT  eight

	FLUSH8(0, next)
	FLUSH8(4, next)
	FLUSH8(8, next)
	FLUSH8(12, next)

next:
	ADD  $64, R0
	ADD  R4<<1, R2
	SUBS $2, R6
	BGT  tile
	RET

four:
	LOAD_FIRST
	STRIP(PLUS4, MINUS4)
	SUBS $2, R11
	BGT  four

	FLUSH4(0, done)
	FLUSH4(4, done)
	FLUSH4(8, done)
	FLUSH4(12, done)

done:
	RET

// LOAD_ROWS puts (u, y) of the first row in V24 and V26, and of the second in
// V25 and V27.
#define LOAD_ROWS \
	FMOVD 32(R10), F26; FMOVD.P 64(R10), F24; \
	FMOVD 32(R12), F27; FMOVD.P 64(R12), F25

// func columnsNEON(dst *float64, dstSliver int, a *float64, stride int, p, b0, b1 *float64, sliver, width, blocks int)
TEXT ·columnsNEON(SB), NOSPLIT, $0-80
	MOVD dst+0(FP), R0
	MOVD dstSliver+8(FP), R1
	MOVD a+16(FP), R3
	MOVD stride+24(FP), R7
	MOVD p+32(FP), R2
	MOVD b0+40(FP), R13
	MOVD b1+48(FP), R14
	MOVD sliver+56(FP), R4
	MOVD width+64(FP), R5
	MOVD blocks+72(FP), R6
	LSL  $3, R1
	LSL  $3, R4
	ADD  R7<<3, R3, R7

tile:
	ZERO(V0, V1, V2, V3)
	ZERO(V4, V5, V6, V7)
	MOVD R2, R8
	ADD  R4, R2, R9
	MOVD R13, R10
	MOVD R14, R12
	MOVD R5, R11
	CMP  $1, R6
	BEQ  four
	CBZ  R11, store8

eight:
	LOAD_FIRST
	LOAD_SECOND
	COLUMNS(PLUS8, MINUS8)
	SUBS $2, R11
	BGT  eight

store8:
	ADD    R1, R0, R8
	MOVD   R0, R9
	SUM8(R3, 0)
	VST1.P [V28.D2, V29.D2], 32(R9)
	VST1.P [V30.D2, V31.D2], 32(R8)
	SUM8(R7, 4)
	VST1   [V28.D2, V29.D2], (R9)
	VST1   [V30.D2, V31.D2], (R8)
	ADD    $64, R3
	ADD    $64, R7
	ADD    R1<<1, R0
	ADD    R4<<1, R2
	SUBS   $2, R6
	BGT    tile
	RET

four:
	CBZ R11, store4
	LOAD_FIRST
	COLUMNS(PLUS4, MINUS4)
	SUB $2, R11
	B   four

store4:
	SUM4(R3, 0)
	VST1.P [V28.D2, V29.D2], 32(R0)
	SUM4(R7, 4)
	VST1   [V28.D2, V29.D2], (R0)
	RET

// func axpyEightsNEON(dst, src *float64, s float64, n int)
TEXT ·axpyEightsNEON(SB), NOSPLIT, $0-32
	MOVD  dst+0(FP), R0
	MOVD  src+8(FP), R8
	FMOVD s+16(FP), F24
	MOVD  n+24(FP), R2

loop:
	LOAD_FIRST
	VLD1   (R0), [V0.D2, V1.D2, V2.D2, V3.D2]
	FMLA(0, 16, 24, 0)
	FMLA(1, 17, 24, 0)
	FMLA(2, 18, 24, 0)
	FMLA(3, 19, 24, 0)
	VST1.P [V0.D2, V1.D2, V2.D2, V3.D2], 64(R0)
	SUBS   $8, R2
	BGT    loop
	RET

// func dotEightsNEON(x, y *float64, n int) float64
TEXT ·dotEightsNEON(SB), NOSPLIT, $0-32
	MOVD x+0(FP), R8
	MOVD y+8(FP), R9
	MOVD n+16(FP), R2
	ZERO(V0, V1, V2, V3)

loop:
	LOAD_FIRST
	LOAD_SECOND
	VFMLA V16.D2, V20.D2, V0.D2
	VFMLA V17.D2, V21.D2, V1.D2
	VFMLA V18.D2, V22.D2, V2.D2
	VFMLA V19.D2, V23.D2, V3.D2
	SUBS  $8, R2
	BGT   loop

	FADD(0, 0, 1)
	FADD(2, 2, 3)
	FADD(0, 0, 2)
	VDUP  V0.D[1], V1.D2
	FADDD F1, F0
	FMOVD F0, ret+24(FP)
	RET
