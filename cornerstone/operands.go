package cornerstone

import "github.com/retrovm/retrovm/vm"

// extendedPrefix is the first byte of every two-byte opcode.
const extendedPrefix = 0x5F

// The names of operands by which the assembler knows how to resolve a symbol.
const (
	localName        = "local"
	globalName       = "global"
	moduleGlobalName = "variable"
	procedureName    = "procedure"
	selectorName     = "selector"
)

type operands = []vm.Operand

var (
	localOperand        = operands{vm.Uint8(localName)}
	packedLocalOperand  = operands{vm.Embedded(localName, 0)}
	globalOperand       = operands{vm.Uint8(globalName)}
	moduleGlobalOperand = operands{vm.Uint8(moduleGlobalName).As(vm.Hexadecimal)}
	indexOperand        = operands{vm.Uint8("index")}
	countOperand        = operands{vm.Uint8("count")}
	operationOperand    = operands{vm.Uint8("operation")}
	fieldOperand        = operands{vm.Uint16LE("field").As(vm.Hexadecimal)}
	procedureOperand    = operands{vm.Uint16LE(procedureName).As(vm.Target)}
	selectorOperand     = operands{vm.Uint16LE(selectorName).As(vm.Hexadecimal)}
	longJumpOperand     = operands{vm.Uint8("long").Fixed(0), vm.Uint16LE("target").As(vm.Target)}
)

// extended returns the operands of a two-byte opcode.
func extended(code int, rest ...vm.Operand) operands {
	return append(operands{vm.Uint8("opcode").Fixed(code)}, rest...)
}

// shortJumpOperand is a signed byte that counts from the end of the instruction.
// Zero means that a long target follows instead.
var shortJumpOperand = operands{{
	Name:  "target",
	Style: vm.Target,
	Decode: func(d *vm.Decoder) {
		distance := int(int8(d.Byte()))
		if distance == 0 {
			d.Reject()
		}
		d.Put(d.Offset() + distance)
	},
	Encode: func(e *vm.Encoder) {
		next := e.Offset() + 1
		distance := e.Take(next-128, next+127) - next
		if distance == 0 {
			e.Reject("a short jump cannot lead to the next instruction")
		}
		e.Emit(byte(distance))
	},
}}

func isShortJump(in *vm.Inst) bool { return len(in.Bytes) == 2 }

// packedWordOperands are the word index and the local of the opcodes from 60 to
// 9F. The index is in bits 4 and 5 of the opcode itself, so 60 has index 2.
var packedWordOperands = operands{
	{
		Name:   "index",
		Decode: func(d *vm.Decoder) { d.Put(d.Embedded()>>4 ^ 2) },
		Encode: func(e *vm.Encoder) { e.Embed((e.Take(0, 3) ^ 2) << 4) },
	},
	{
		Name:   localName,
		Decode: func(d *vm.Decoder) { d.Put(d.Embedded() & 15) },
		Encode: func(e *vm.Encoder) { e.Embed(e.Take(0, 15)) },
	},
}

// paddingOperand makes the rest of its block a part of NEXTB.
var paddingOperand = operands{{
	Name:   "padding",
	Hidden: true,
	Decode: func(d *vm.Decoder) {
		for d.Offset()%blockSize != 0 && d.OK() {
			d.Byte()
		}
	},
	Encode: func(e *vm.Encoder) {
		for e.Offset()%blockSize != 0 {
			e.Emit(0)
		}
	},
}}
