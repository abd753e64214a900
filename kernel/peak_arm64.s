//go:build !noasm

#include "textflag.h"

// Twenty-four sums cover four units with a latency of up to six cycles.
#define ALL(F) \
	F(V0); F(V1); F(V2); F(V3); F(V4); F(V5); F(V6); F(V7); F(V8); F(V9); F(V10); F(V11); \
	F(V12); F(V13); F(V14); F(V15); F(V16); F(V17); F(V18); F(V19); F(V20); F(V21); F(V22); F(V23)
#define ZERO(v) VEOR v.B16, v.B16, v.B16
#define FMA(v)  VFMLA V24.D2, V24.D2, v.D2

// func peakNEON(rounds int)
TEXT ·peakNEON(SB), NOSPLIT, $0-8
	MOVD rounds+0(FP), R0
	ZERO(V24)
	ALL(ZERO)

loop:
	ALL(FMA)
	SUBS $1, R0
	BNE  loop
	RET
