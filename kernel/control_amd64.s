//go:build !noasm

#include "textflag.h"

// func swapControl(mask, bits uint32) uint32
TEXT ·swapControl(SB), NOSPLIT, $8-12
	STMXCSR control-8(SP)
	MOVL    control-8(SP), AX
	MOVL    AX, ret+8(FP)
	MOVL    mask+0(FP), CX
	NOTL    CX
	ANDL    CX, AX
	ORL     bits+4(FP), AX
	MOVL    AX, control-8(SP)
	LDMXCSR control-8(SP)
	RET
