package lucidata

import (
	"github.com/retrovm/retrovm/vm"
)

// An instruction is an opcode, a mode byte and two more bytes. The compiler
// leaves junk in the fields that an instruction does not use, so none is checked.
var (
	anyMode     = mode(0, 0xFF)
	zeroMode    = mode(0, 0)
	nonZeroMode = mode(1, 0xFF)
	anyByte     = vm.Operand{Hidden: true, Decode: func(d *vm.Decoder) { d.Byte() }, Encode: func(e *vm.Encoder) { e.Emit(0) }}
	unused      = vm.Uint16BE("unused").Unused()

	target = vm.Uint16BE("target").As(vm.Target)
	// ifFalse is where a test jumps when it fails. Left out, or 0, it has the test
	// push its result.
	ifFalse = vm.Uint16BE("else").As(vm.Target).Unused()

	level      = vm.Uint8("level")
	lowLevel   = level.Masked(0x80, 0)
	highLevel  = level.Masked(0x80, 0x80)
	offset     = vm.Uint16BE("offset")
	byteCount  = vm.Uint16BE("bytes")
	constant   = vm.Int16BE("constant")
	rangeEntry = vm.Uint8("range")
	blockSize  = vm.Uint8("bytes")
	fileNumber = vm.Uint8("file")

	// aligned has no bytes. It keeps an instruction from starting within a word.
	aligned = vm.Operand{
		Hidden: true,
		Decode: func(d *vm.Decoder) {
			if d.Offset()%wordSize != 1 {
				d.Reject()
			}
		},
		Encode: func(e *vm.Encoder) {
			if e.Offset()%wordSize != 1 {
				e.Reject("address %d is not a multiple of %d", e.Offset()-1, wordSize)
			}
		},
	}
)

// The operands that many entries share.
var (
	noOperands  = fields(anyMode, unused)
	modeZero    = fields(zeroMode, unused)
	modeNotZero = fields(nonZeroMode, unused)
)

// levelMask selects from a mode the number of static links to follow.
const levelMask = 0x0F

var modeByte = vm.Uint8("mode")

// mode returns a mode byte that the mnemonic implies. Any value from low to high
// selects the entry, and low is the one that is assembled.
func mode(low, high byte) vm.Operand {
	o := modeByte.Fixed(int(low))
	o.Decode = func(d *vm.Decoder) {
		if m := d.Byte(); m < low || m > high {
			d.Reject()
		}
	}
	return o
}

// modeBits is like mode for the values whose bits under mask equal want.
func modeBits(mask, want byte) vm.Operand {
	o := modeByte.Fixed(int(want))
	o.Decode = func(d *vm.Decoder) {
		if d.Byte()&mask != want {
			d.Reject()
		}
	}
	return o
}

// fields returns the operands of an instruction.
func fields(operands ...vm.Operand) []vm.Operand {
	return append(append(make([]vm.Operand, 0, 1+len(operands)), aligned), operands...)
}

// The constants that are longer than an integer: a size, the bytes, and padding.
const minLongConstant, maxLongConstant = 3, 255

// longConstant is a constant whose padding is zero.
var longConstant = vm.Operand{
	Name: "bytes", Style: vm.Characters, Rest: true,
	Decode: func(d *vm.Decoder) {
		n := decodeConstantSize(d)
		for i := range constantRoom(n) {
			if c := d.Byte(); i < n {
				d.Put(int(c))
			} else if c != 0 {
				d.Reject()
			}
		}
	},
	Encode: func(e *vm.Encoder) {
		n := e.Left()
		if n < minLongConstant-1 || n > maxLongConstant {
			e.Reject("%d bytes: want %d to %d", n, minLongConstant-1, maxLongConstant)
		}
		encodeConstant(e, n)
	},
}

// paddedSize and paddedConstant are a constant with its padding spelled out.
var (
	paddedSize = vm.Operand{
		Name: "size",
		Decode: func(d *vm.Decoder) {
			n := decodeConstantSize(d)
			d.Put(n)
			for range constantRoom(n) {
				d.Put(int(d.Byte()))
			}
		},
		Encode: func(e *vm.Encoder) { encodeConstant(e, e.Take(minLongConstant, maxLongConstant)) },
	}
	// The size has dealt with the bytes: only it knows how many there are.
	paddedConstant = vm.Operand{Name: "bytes", Style: vm.Characters, Rest: true, Decode: func(*vm.Decoder) {}, Encode: func(*vm.Encoder) {}}
)

func decodeConstantSize(d *vm.Decoder) int {
	n := int(d.Byte())
	if n < minLongConstant {
		d.Reject()
	}
	return n
}

func encodeConstant(e *vm.Encoder, n int) {
	e.Emit(byte(n))
	for i := range constantRoom(n) {
		if i < n || e.Left() > 0 {
			e.Emit(byte(e.Take(-128, 255)))
		} else {
			e.Emit(0)
		}
	}
}
