package native

import (
	"encoding/binary"
	"math/bits"
)

// A register is a general register of x86-64, by its number in instructions.
type register int8

const (
	rax register = iota
	rcx
	rdx
	rbx
	rsp
	rbp
	rsi
	rdi
	r8
	r9
	r10
	r11
	r12
	r13
	r14
	r15
	noRegister register = -1
)

// An operand is what a ModRM byte names: a register, or memory at
// base + index<<scale + offset.
type operand struct {
	base, index register
	scale       uint8
	offset      int32
	memory      bool
}

func direct(r register) operand { return operand{base: r, index: noRegister} }

func indirect(base register, offset int32) operand {
	return operand{base: base, index: noRegister, offset: offset, memory: true}
}

func indexed(base, index register, scale uint8, offset int32) operand {
	return operand{base: base, index: index, scale: scale, offset: offset, memory: true}
}

// A condition is the low half of a conditional instruction's opcode.
type condition uint8

const (
	below        condition = 0x2
	equal        condition = 0x4
	belowEqual   condition = 0x6
	negative     condition = 0x8
	less         condition = 0xC
	greaterEqual condition = 0xD
	lessEqual    condition = 0xE
	greater      condition = 0xF
)

func (c condition) not() condition { return c ^ 1 }

// An aluOp is one of the eight arithmetic instructions that share their encodings.
type aluOp uint8

const (
	add aluOp = 0
	or  aluOp = 1
	and aluOp = 4
	sub aluOp = 5
	xor aluOp = 6
	cmp aluOp = 7
)

// A shiftOp is one of the shifts and rotations.
type shiftOp uint8

const (
	rol shiftOp = 0
	shl shiftOp = 4
	shr shiftOp = 5
	sar shiftOp = 7
)

// A floatOp is an instruction on the single-precision number in xmm0.
type floatOp uint16

const (
	convert floatOp = 0x0F2A
	addss   floatOp = 0x0F58
	mulss   floatOp = 0x0F59
	subss   floatOp = 0x0F5C
	divss   floatOp = 0x0F5E
)

// An encoder appends instructions. Sizes count bytes, and are 8 where none is
// given. Operands come destination first.
type encoder struct{ code []byte }

func fits8(v int64) bool  { return v == int64(int8(v)) }
func fits32(v int64) bool { return v == int64(int32(v)) }

func (e *encoder) bytes(b ...byte) { e.code = append(e.code, b...) }

func (e *encoder) int32(v int32) { e.code = binary.LittleEndian.AppendUint32(e.code, uint32(v)) }

// instruction appends prefixes, an opcode of one or two bytes, and a ModRM byte
// with all that follows from it. Size 1 says that a register is used as a byte.
func (e *encoder) instruction(size int, opcode uint16, reg register, rm operand) {
	if size == 2 {
		e.bytes(0x66)
	}
	rex := byte(reg>>3<<2 | max(rm.index, 0)>>3<<1 | rm.base>>3)
	if size == 8 {
		rex |= 8
	}
	if rex != 0 || size == 1 {
		e.bytes(0x40 | rex)
	}
	if opcode > 0xFF {
		e.bytes(byte(opcode >> 8))
	}
	e.bytes(byte(opcode))
	mode := byte(2)
	switch {
	case !rm.memory:
		mode = 3
	case rm.offset == 0 && rm.base&7 != rbp:
		mode = 0
	case fits8(int64(rm.offset)):
		mode = 1
	}
	modRM := mode<<6 | byte(reg&7)<<3
	switch {
	case rm.index != noRegister:
		e.bytes(modRM|4, rm.scale<<6|byte(rm.index&7)<<3|byte(rm.base&7))
	case rm.memory && rm.base&7 == rsp:
		e.bytes(modRM|4, 0x24)
	default:
		e.bytes(modRM | byte(rm.base&7))
	}
	switch mode {
	case 1:
		e.bytes(byte(rm.offset))
	case 2:
		e.int32(rm.offset)
	}
}

// move copies 8 bytes to a register.
func (e *encoder) move(to register, from operand) {
	if from != direct(to) {
		e.load(to, from, 8, false)
	}
}

// moveConst sets a register, and leaves the flags alone.
func (e *encoder) moveConst(to register, v int64) {
	switch {
	case v == int64(uint32(v)):
		if to >= r8 {
			e.bytes(0x41)
		}
		e.bytes(0xB8 | byte(to&7))
		e.int32(int32(v))
	case fits32(v):
		e.storeConst(direct(to), 8, int32(v))
	default:
		e.bytes(0x48|byte(to>>3), 0xB8|byte(to&7))
		e.code = binary.LittleEndian.AppendUint64(e.code, uint64(v))
	}
}

// load copies size bytes to a register, and fills the rest with zeros or the sign.
func (e *encoder) load(to register, from operand, size int, signed bool) {
	switch wide := uint16(size / 2); {
	case size == 4 && signed:
		e.instruction(8, 0x63, to, from)
	case size >= 4:
		e.instruction(size, 0x8B, to, from)
	case signed:
		e.instruction(8, 0x0FBE+wide, to, from)
	case size == 1 && !from.memory:
		e.instruction(1, 0x0FB6, to, from)
	default:
		e.instruction(4, 0x0FB6+wide, to, from)
	}
}

// store copies the low size bytes of a register.
func (e *encoder) store(to operand, size int, from register) {
	e.instruction(size, 0x88|uint16(min(size-1, 1)), from, to)
}

// storeConst copies a constant, cut or extended to size bytes.
func (e *encoder) storeConst(to operand, size int, v int32) {
	e.instruction(size, 0xC6|uint16(min(size-1, 1)), 0, to)
	e.int32(v)
	e.code = e.code[:len(e.code)-4+min(size, 4)]
}

func (e *encoder) lea(to register, addr operand) { e.instruction(8, 0x8D, to, addr) }

// leaCode sets a register to the address of an offset from the start of the code.
func (e *encoder) leaCode(to register, target int) {
	e.bytes(0x48|byte(to>>3<<2), 0x8D, byte(to&7)<<3|5)
	e.relative(target)
}

func (e *encoder) alu(op aluOp, to register, from operand) {
	e.instruction(8, uint16(op)<<3|3, to, from)
}

func (e *encoder) aluConst(op aluOp, to operand, v int32) {
	if fits8(int64(v)) {
		e.instruction(8, 0x83, register(op), to)
		e.bytes(byte(v))
		return
	}
	e.instruction(8, 0x81, register(op), to)
	e.int32(v)
}

func (e *encoder) multiply(to register, by operand) { e.instruction(8, 0x0FAF, to, by) }

func (e *encoder) multiplyConst(to register, from operand, by int32) {
	e.instruction(8, 0x69, to, from)
	e.int32(by)
}

// divide divides rax, and leaves the quotient there and the remainder in rdx.
func (e *encoder) divide(by operand) {
	e.bytes(0x48, 0x99) // cqo
	e.instruction(8, 0xF7, 7, by)
}

// shift shifts by the count in rcx.
func (e *encoder) shift(op shiftOp, r register) { e.instruction(8, 0xD3, register(op), direct(r)) }

func (e *encoder) shiftConst(op shiftOp, r register, size, count int) {
	e.instruction(size, 0xC1, register(op), direct(r))
	e.bytes(byte(count))
}

// swap reverses the low size bytes of a register, which are 2, 4 or 8.
func (e *encoder) swap(r register, size int) {
	if size == 2 {
		e.shiftConst(rol, r, 2, 8)
		return
	}
	e.bytes(0x40|byte(size&8)|byte(r>>3), 0x0F, 0xC8|byte(r&7))
}

// float applies an instruction to the low 32 bits of registers, by way of xmm0
// and xmm1. To convert, it takes y as an integer.
func (e *encoder) float(op floatOp, to, x, y register) {
	prefixed := func(prefix byte, opcode uint16, xmm, r register) {
		e.bytes(prefix)
		e.instruction(4, opcode, xmm, direct(r))
	}
	prefixed(0x66, 0x0F6E, 0, x) // movd
	if op != convert {
		prefixed(0x66, 0x0F6E, 1, y)
		y = 1
	}
	prefixed(0xF3, uint16(op), 0, y)
	prefixed(0x66, 0x0F7E, 0, to)
}

func (e *encoder) moveIf(c condition, to register, from operand) {
	e.instruction(8, 0x0F40|uint16(c), to, from)
}

// jump jumps to an offset from the start of the code.
func (e *encoder) jump(target int) {
	e.bytes(0xE9)
	e.relative(target)
}

func (e *encoder) jumpIf(c condition, target int) {
	e.bytes(0x0F, 0x80|byte(c))
	e.relative(target)
}

// aim makes the jump that ends at the given offset lead to the next instruction.
func (e *encoder) aim(jump int) {
	binary.LittleEndian.PutUint32(e.code[jump-4:], uint32(len(e.code)-jump))
}

// jumpVia jumps to the address that an operand holds.
func (e *encoder) jumpVia(target operand) { e.instruction(4, 0xFF, 4, target) }

// jumpViaCode jumps to the address held at an offset from the start of the code.
func (e *encoder) jumpViaCode(target int) {
	e.bytes(0xFF, 0x25)
	e.relative(target)
}

func (e *encoder) ret() { e.bytes(0xC3) }

func (e *encoder) relative(target int) { e.int32(int32(target - len(e.code) - 4)) }

// piece returns the largest size, of those that one instruction moves, up to n.
func piece(n int) int { return 1 << (bits.Len(uint(n)) - 1) }
