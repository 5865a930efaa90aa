//go:build linux && !purego

#include "go_asm.h"
#include "textflag.h"

// The frame makes the assembler save BP, which holds a register of the guest.
// The caller restores R14. Value 0 is zero, and the registers follow it.
TEXT ·call(SB), NOSPLIT, $8-32
	MOVQ code+0(FP), CX
	MOVQ s+8(FP), R15
	MOVQ link+16(FP), AX
	MOVQ state_Fuel(R15), R14
	MOVQ (state_Values+8)(R15), BX
	MOVQ (state_Values+16)(R15), BP
	MOVQ (state_Values+24)(R15), SI
	MOVQ (state_Values+32)(R15), DI
	CALL CX
	MOVQ R14, state_Fuel(R15)
	MOVQ BX, (state_Values+8)(R15)
	MOVQ BP, (state_Values+16)(R15)
	MOVQ SI, (state_Values+24)(R15)
	MOVQ DI, (state_Values+32)(R15)
	MOVQ AX, ret+24(FP)
	RET
