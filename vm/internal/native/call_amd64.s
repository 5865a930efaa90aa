//go:build linux && !purego

#include "go_asm.h"
#include "textflag.h"

// The frame makes the assembler save BP, which holds a register of the guest.
// The caller restores R14.
TEXT ·call(SB), NOSPLIT, $8-32
	MOVQ code+0(FP), CX
	MOVQ state+8(FP), R15
	MOVQ link+16(FP), AX
	MOVQ const_fuelOffset(R15), R14
	MOVQ const_registersOffset+0(R15), BX
	MOVQ const_registersOffset+8(R15), BP
	MOVQ const_registersOffset+16(R15), SI
	MOVQ const_registersOffset+24(R15), DI
	CALL CX
	MOVQ R14, const_fuelOffset(R15)
	MOVQ BX, const_registersOffset+0(R15)
	MOVQ BP, const_registersOffset+8(R15)
	MOVQ SI, const_registersOffset+16(R15)
	MOVQ DI, const_registersOffset+24(R15)
	MOVQ AX, ret+24(FP)
	RET
