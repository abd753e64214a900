//go:build !noasm

#include "go_asm.h"
#include "textflag.h"

// The kernels follow cellGo. Their registers:
//
//	SI        the row of the sending colour
//	DI        the same row of the other colour
//	BX        the left neighbours in that row
//	DX        the row above or below
//	R8–R10    1, 3 and 5 planes in bytes
//	R11       a row in bytes
//	R12–R15   the moves to the left, right, up and down
//	CX        twice the rows done, plus the column parity of the first sender

#define SETUP \
	MOVQ  data_base+0(FP), SI \
	MOVQ  at+24(FP), BX \
	LEAQ  (SI)(BX*8), SI \
	MOVQ  step_Plane(AX), R8 \
	SHLQ  $3, R8 \
	LEAQ  (R8)(R8*2), R9 \
	LEAQ  (R8)(R8*4), R10 \
	LEAQ  (R8)(R9*2), R11 \
	LEAQ  (SI)(R11*1), DI \
	ADDQ  R11, R11 \
	XORL  R12, R12 \
	XORL  R13, R13 \
	XORL  R14, R14 \
	XORL  R15, R15 \
	XORL  CX, CX

// BEGIN starts a row. It also fetches the next cell, as a sweep reads too many
// streams for the hardware to follow.
#define BEGIN(row) \
row: \
	MOVL       CX, BX \
	ANDL       $1, BX \
	LEAQ       -8(DI)(BX*8), BX \
	ROLQ       $8, R12 \
	ROLQ       $8, R13 \
	ROLQ       $8, R14 \
	ROLQ       $8, R15 \
	MOVQ       next+32(FP), DX \
	SUBQ       at+24(FP), DX \
	LEAQ       (SI)(DX*8), DX \
	PREFETCHT0 (DX) \
	PREFETCHT0 (DX)(R8*1) \
	PREFETCHT0 (DX)(R8*2) \
	PREFETCHT0 (DX)(R9*1) \
	PREFETCHT0 (DX)(R8*4) \
	PREFETCHT0 (DX)(R10*1) \
	PREFETCHT0 (DX)(R9*2)

// NEXT goes on to the next row, and from the last red row to the first black.
#define NEXT(row) \
	ADDQ  R11, SI \
	ADDQ  R11, DI \
	ADDL  $2, CX \
	XORL  $1, CX \
	TESTL $14, CX \
	JNZ   row \
	LEAQ  (R11*8), AX \
	SUBQ  AX, SI \
	SUBQ  AX, DI \
	XCHGQ SI, DI \
	XORL  $1, CX \
	CMPL  CX, $32 \
	JLT   row

#define FINISH \
	MOVQ moved+48(FP), AX \
	MOVQ R12, (AX) \
	MOVQ R13, 8(AX) \
	MOVQ R14, 16(AX) \
	MOVQ R15, 24(AX) \
	VZEROUPPER

// Vectors 10 to 15 hold 1, the mask of all but the sign, threshold, keep, take
// and maxLinear.
#define CONSTANTS(r10, r11, r12, r13, r14, r15) \
	MOVQ         s+40(FP), AX \
	VBROADCASTSD constants<>+0(SB), r10 \
	VBROADCASTSD constants<>+8(SB), r11 \
	VBROADCASTSD step_Threshold(AX), r12 \
	VBROADCASTSD step_Keep(AX), r13 \
	VBROADCASTSD step_Take(AX), r14 \
	VBROADCASTSD constants<>+16(SB), r15

DATA constants<>+0(SB)/8, $1.0
DATA constants<>+8(SB)/8, $0x7fffffffffffffff
DATA constants<>+16(SB)/8, $1e6
GLOBL constants<>(SB), RODATA|NOPTR, $24

// A RULE takes the cavity value x, the weight w, which it overwrites, the old
// message and four of the constants. It sets the fresh message, and the change
// that counts as a move.
#define ODDS(x, w, old, fresh, move, one, abs, threshold, most) \
	VADDPD w, x, fresh \
	VMULPD w, x, w \
	VADDPD one, w, w \
	VDIVPD w, fresh, fresh \
	VMULPD threshold, old, move

#define LINEAR(x, w, old, fresh, move, one, abs, threshold, most) \
	VMULPD  w, x, fresh \
	VANDNPD fresh, abs, w \
	VANDPD  fresh, abs, fresh \
	VMINPD  most, fresh, fresh \
	VORPD   w, fresh, fresh \
	VMOVAPD threshold, move

// A BLEND mixes the old message into the fresh one.
#define DAMPED(old, fresh, keep, take) \
	VMULPD keep, old, old \
	VMULPD take, fresh, fresh \
	VADDPD old, fresh, fresh

#define UNDAMPED(old, fresh, keep, take)

// A SEND renews the messages of a vector, and notes those that moved in the bits
// of moves from shift on. A vector of AVX-512 is a whole row, whose shift is 0.
#define SEND512(RULE, BLEND, x, weight, message, moves, shift) \
	VMOVUPD weight, Z6 \
	VMOVUPD message, Z7 \
	RULE(x, Z6, Z7, Z8, Z9, Z10, Z11, Z12, Z15) \
	VSUBPD  Z7, Z8, Z6 \
	VANDPD  Z11, Z6, Z6 \
	VCMPPD  $14, Z9, Z6, K1 \
	BLEND(Z7, Z8, Z13, Z14) \
	VMOVUPD Z8, message \
	KMOVB   K1, AX \
	ORQ     AX, moves

#define SEND256(RULE, BLEND, x, weight, message, moves, shift) \
	VMOVUPD   weight, Y6 \
	VMOVUPD   message, Y7 \
	RULE(x, Y6, Y7, Y8, Y9, Y10, Y11, Y12, Y15) \
	VSUBPD    Y7, Y8, Y6 \
	VANDPD    Y11, Y6, Y6 \
	VCMPPD    $14, Y9, Y6, Y6 \
	BLEND(Y7, Y8, Y13, Y14) \
	VMOVUPD   Y8, message \
	VMOVMSKPD Y6, AX \
	SHLL      $shift, AX \
	ORQ       AX, moves

// LANES does one vector of a row, at the byte offset off; next is off + 8. JOIN
// combines messages, in the vectors r0 to r5.
#define LANES(SEND, JOIN, RULE, BLEND, off, next, shift, r0, r1, r2, r3, r4, r5) \
	VMOVUPD off(SI), r1 \
	VMOVUPD off(SI)(R8*1), r0 \
	VMOVUPD off(SI)(R8*2), r3 \
	VMOVUPD off(SI)(R9*1), r2 \
	JOIN    r0, r1, r4 \
	JOIN    r2, r3, r5 \
	JOIN    off(SI)(R9*2), r4, r4 \
	JOIN    off(SI)(R9*2), r5, r5 \
	JOIN    r5, r0, r0 \
	JOIN    r5, r1, r1 \
	JOIN    r4, r2, r2 \
	JOIN    r4, r3, r3 \
	SEND(RULE, BLEND, r0, off(BX)(R8*4), off(BX)(R8*1), R12, shift) \
	SEND(RULE, BLEND, r1, off(SI)(R8*4), next(BX), R13, shift) \
	MOVQ    DI, DX \
	SUBQ    R11, DX \
	SEND(RULE, BLEND, r2, off(DX)(R10*1), off(DX)(R9*1), R14, shift) \
	LEAQ    (DI)(R11*1), DX \
	SEND(RULE, BLEND, r3, off(SI)(R10*1), off(DX)(R8*2), R15, shift)

#define ROW512(JOIN, RULE, BLEND) \
	LANES(SEND512, JOIN, RULE, BLEND, 0, 8, 0, Z0, Z1, Z2, Z3, Z4, Z5)

#define ROW256(JOIN, RULE, BLEND) \
	LANES(SEND256, JOIN, RULE, BLEND, 0, 8, 0, Y0, Y1, Y2, Y3, Y4, Y5) \
	LANES(SEND256, JOIN, RULE, BLEND, 32, 40, 4, Y0, Y1, Y2, Y3, Y4, Y5)

// CELL has a loop of its own for sweeps without damping, which most are.
#define CELL(ROW, JOIN, RULE) \
	SETUP \
	CMPQ step_Keep(AX), $0 \
	JNE  damped \
	BEGIN(undamped) \
	ROW(JOIN, RULE, UNDAMPED) \
	NEXT(undamped) \
	JMP  done \
	BEGIN(damped) \
	ROW(JOIN, RULE, DAMPED) \
	NEXT(damped) \
done: \
	FINISH

#define CELL512(JOIN, RULE) \
	CONSTANTS(Z10, Z11, Z12, Z13, Z14, Z15) \
	CELL(ROW512, JOIN, RULE)

#define CELL256(JOIN, RULE) \
	CONSTANTS(Y10, Y11, Y12, Y13, Y14, Y15) \
	CELL(ROW256, JOIN, RULE)

// func oddsCellAVX512(data []float64, at, next int, s *micro.Step, moved *micro.Moves)
TEXT ·oddsCellAVX512(SB), NOSPLIT, $0-56
	CELL512(VMULPD, ODDS)
	RET

// func linearCellAVX512(data []float64, at, next int, s *micro.Step, moved *micro.Moves)
TEXT ·linearCellAVX512(SB), NOSPLIT, $0-56
	CELL512(VADDPD, LINEAR)
	RET

// func oddsCellAVX2(data []float64, at, next int, s *micro.Step, moved *micro.Moves)
TEXT ·oddsCellAVX2(SB), NOSPLIT, $0-56
	CELL256(VMULPD, ODDS)
	RET

// func linearCellAVX2(data []float64, at, next int, s *micro.Step, moved *micro.Moves)
TEXT ·linearCellAVX2(SB), NOSPLIT, $0-56
	CELL256(VADDPD, LINEAR)
	RET
