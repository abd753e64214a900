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
#define BEGIN \
	MOVL       CX, BX \
	ANDL       $1, BX \
	LEAQ       -8(DI)(BX*8), BX \
	ROLQ       $8, R12 \
	ROLQ       $8, R13 \
	ROLQ       $8, R14 \
	ROLQ       $8, R15 \
	PREFETCHT0 64(SI) \
	PREFETCHT0 64(SI)(R8*1) \
	PREFETCHT0 64(SI)(R8*2) \
	PREFETCHT0 64(SI)(R9*1) \
	PREFETCHT0 64(SI)(R8*4) \
	PREFETCHT0 64(SI)(R10*1) \
	PREFETCHT0 64(SI)(R9*2)

// NEXT goes on to the next row, and from the last red row to the first black.
#define NEXT \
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
	MOVQ R12, (AX) \
	MOVQ R13, 8(AX) \
	MOVQ R14, 16(AX) \
	MOVQ R15, 24(AX) \
	VZEROUPPER

// Vectors 10 to 15 hold 1, the mask of all but the sign, threshold, keep, take
// and maxLinear.
#define CONSTANTS(r10, r11, r12, r13, r14, r15) \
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

// A RULE takes the cavity value x, the weight in vector 6 and the old message in
// 7. It leaves the fresh message in 8, and the change that counts as a move in 9.
#define ODDS512(x) \
	VADDPD Z6, x, Z8 \
	VMULPD Z6, x, Z6 \
	VADDPD Z10, Z6, Z6 \
	VDIVPD Z6, Z8, Z8 \
	VMULPD Z12, Z7, Z9

#define LINEAR512(x) \
	VMULPD  Z6, x, Z8 \
	VANDNPD Z8, Z11, Z6 \
	VANDPD  Z8, Z11, Z8 \
	VMINPD  Z15, Z8, Z8 \
	VORPD   Z6, Z8, Z8 \
	VMOVAPD Z12, Z9

#define SEND512(RULE, x, weight, message, moves) \
	VMOVUPD weight, Z6 \
	VMOVUPD message, Z7 \
	RULE(x) \
	VSUBPD  Z7, Z8, Z6 \
	VANDPD  Z11, Z6, Z6 \
	VCMPPD  $14, Z9, Z6, K1 \
	VMULPD  Z13, Z7, Z7 \
	VMULPD  Z14, Z8, Z8 \
	VADDPD  Z7, Z8, Z8 \
	VMOVUPD Z8, message \
	KMOVB   K1, AX \
	ORQ     AX, moves

// ROW512 does a row, in which JOIN combines messages.
#define ROW512(JOIN, RULE) \
	VMOVUPD (SI), Z1 \
	VMOVUPD (SI)(R8*1), Z0 \
	VMOVUPD (SI)(R8*2), Z3 \
	VMOVUPD (SI)(R9*1), Z2 \
	JOIN    Z0, Z1, Z4 \
	JOIN    Z2, Z3, Z5 \
	JOIN    (SI)(R9*2), Z4, Z4 \
	JOIN    (SI)(R9*2), Z5, Z5 \
	JOIN    Z5, Z0, Z0 \
	JOIN    Z5, Z1, Z1 \
	JOIN    Z4, Z2, Z2 \
	JOIN    Z4, Z3, Z3 \
	SEND512(RULE, Z0, (BX)(R8*4), (BX)(R8*1), R12) \
	SEND512(RULE, Z1, (SI)(R8*4), 8(BX), R13) \
	MOVQ    DI, DX \
	SUBQ    R11, DX \
	SEND512(RULE, Z2, (DX)(R10*1), (DX)(R9*1), R14) \
	LEAQ    (DI)(R11*1), DX \
	SEND512(RULE, Z3, (SI)(R10*1), (DX)(R8*2), R15)

#define ODDS256(x) \
	VADDPD Y6, x, Y8 \
	VMULPD Y6, x, Y6 \
	VADDPD Y10, Y6, Y6 \
	VDIVPD Y6, Y8, Y8 \
	VMULPD Y12, Y7, Y9

#define LINEAR256(x) \
	VMULPD  Y6, x, Y8 \
	VANDNPD Y8, Y11, Y6 \
	VANDPD  Y8, Y11, Y8 \
	VMINPD  Y15, Y8, Y8 \
	VORPD   Y6, Y8, Y8 \
	VMOVAPD Y12, Y9

#define SEND256(RULE, x, weight, message, moves, shift) \
	VMOVUPD   weight, Y6 \
	VMOVUPD   message, Y7 \
	RULE(x) \
	VSUBPD    Y7, Y8, Y6 \
	VANDPD    Y11, Y6, Y6 \
	VCMPPD    $14, Y9, Y6, Y6 \
	VMULPD    Y13, Y7, Y7 \
	VMULPD    Y14, Y8, Y8 \
	VADDPD    Y7, Y8, Y8 \
	VMOVUPD   Y8, message \
	VMOVMSKPD Y6, AX \
	SHLL      $shift, AX \
	ORQ       AX, moves

// HALF256 does the four lanes of a row at the byte offset off; next is off + 8.
#define HALF256(JOIN, RULE, off, next, shift) \
	VMOVUPD off(SI), Y1 \
	VMOVUPD off(SI)(R8*1), Y0 \
	VMOVUPD off(SI)(R8*2), Y3 \
	VMOVUPD off(SI)(R9*1), Y2 \
	JOIN    Y0, Y1, Y4 \
	JOIN    Y2, Y3, Y5 \
	JOIN    off(SI)(R9*2), Y4, Y4 \
	JOIN    off(SI)(R9*2), Y5, Y5 \
	JOIN    Y5, Y0, Y0 \
	JOIN    Y5, Y1, Y1 \
	JOIN    Y4, Y2, Y2 \
	JOIN    Y4, Y3, Y3 \
	SEND256(RULE, Y0, off(BX)(R8*4), off(BX)(R8*1), R12, shift) \
	SEND256(RULE, Y1, off(SI)(R8*4), next(BX), R13, shift) \
	MOVQ    DI, DX \
	SUBQ    R11, DX \
	SEND256(RULE, Y2, off(DX)(R10*1), off(DX)(R9*1), R14, shift) \
	LEAQ    (DI)(R11*1), DX \
	SEND256(RULE, Y3, off(SI)(R10*1), off(DX)(R8*2), R15, shift)

// func oddsCellAVX512(data []float64, at int, s *micro.Step, moved *micro.Moves)
TEXT ·oddsCellAVX512(SB), NOSPLIT, $0-48
	MOVQ s+32(FP), AX
	CONSTANTS(Z10, Z11, Z12, Z13, Z14, Z15)
	SETUP

row:
	BEGIN
	ROW512(VMULPD, ODDS512)
	NEXT
	MOVQ moved+40(FP), AX
	FINISH
	RET

// func linearCellAVX512(data []float64, at int, s *micro.Step, moved *micro.Moves)
TEXT ·linearCellAVX512(SB), NOSPLIT, $0-48
	MOVQ s+32(FP), AX
	CONSTANTS(Z10, Z11, Z12, Z13, Z14, Z15)
	SETUP

row:
	BEGIN
	ROW512(VADDPD, LINEAR512)
	NEXT
	MOVQ moved+40(FP), AX
	FINISH
	RET

// func oddsCellAVX2(data []float64, at int, s *micro.Step, moved *micro.Moves)
TEXT ·oddsCellAVX2(SB), NOSPLIT, $0-48
	MOVQ s+32(FP), AX
	CONSTANTS(Y10, Y11, Y12, Y13, Y14, Y15)
	SETUP

row:
	BEGIN
	HALF256(VMULPD, ODDS256, 0, 8, 0)
	HALF256(VMULPD, ODDS256, 32, 40, 4)
	NEXT
	MOVQ moved+40(FP), AX
	FINISH
	RET

// func linearCellAVX2(data []float64, at int, s *micro.Step, moved *micro.Moves)
TEXT ·linearCellAVX2(SB), NOSPLIT, $0-48
	MOVQ s+32(FP), AX
	CONSTANTS(Y10, Y11, Y12, Y13, Y14, Y15)
	SETUP

row:
	BEGIN
	HALF256(VADDPD, LINEAR256, 0, 8, 0)
	HALF256(VADDPD, LINEAR256, 32, 40, 4)
	NEXT
	MOVQ moved+40(FP), AX
	FINISH
	RET
