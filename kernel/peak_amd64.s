//go:build !noasm

#include "textflag.h"

// Twelve sums cover two units with a latency of up to six cycles.
#define FOUR(x, a, b, c, d) VFMADD231PD x, x, a; VFMADD231PD x, x, b; VFMADD231PD x, x, c; VFMADD231PD x, x, d

// func peakAVX512(rounds int)
TEXT ·peakAVX512(SB), NOSPLIT, $0-8
	MOVQ rounds+0(FP), AX
	VZEROALL

loop:
	FOUR(Z12, Z0, Z1, Z2, Z3)
	FOUR(Z12, Z4, Z5, Z6, Z7)
	FOUR(Z12, Z8, Z9, Z10, Z11)
	DECQ AX
	JNZ  loop
	VZEROUPPER
	RET

// func peakAVX2(rounds int)
TEXT ·peakAVX2(SB), NOSPLIT, $0-8
	MOVQ rounds+0(FP), AX
	VZEROALL

loop:
	FOUR(Y12, Y0, Y1, Y2, Y3)
	FOUR(Y12, Y4, Y5, Y6, Y7)
	FOUR(Y12, Y8, Y9, Y10, Y11)
	DECQ AX
	JNZ  loop
	VZEROUPPER
	RET
