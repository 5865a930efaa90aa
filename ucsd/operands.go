package ucsd

import "github.com/retrovm/retrovm/vm"

const maxBig = 0x7FFF

// big is the manual's B: one byte up to 127, and otherwise two, high byte first
// and with its top bit set.
func big(name string) vm.Operand {
	return vm.Operand{
		Name: name,
		Decode: func(d *vm.Decoder) {
			v := int(d.Byte())
			if v > 127 {
				v = v&127<<8 | int(d.Byte())
			}
			d.Put(v)
		},
		Encode: func(e *vm.Encoder) {
			v := e.Take(0, maxBig)
			if v > 127 {
				e.Emit(byte(v>>8) | 128)
			}
			e.Emit(byte(v))
		},
	}
}

// alignment skips to an even address.
var alignment = vm.Operand{
	Name:   "alignment",
	Hidden: true,
	Decode: func(d *vm.Decoder) {
		if d.Offset()%2 != 0 {
			d.Byte()
		}
	},
	Encode: func(e *vm.Encoder) {
		if e.Offset()%2 != 0 {
			e.Emit(0)
		}
	},
}

// alignedCount is the number of LDC's words, which start at an even address.
var alignedCount = vm.Operand{
	Name: "count",
	Decode: func(d *vm.Decoder) {
		d.Put(int(d.Byte()))
		alignment.Decode(d)
	},
	Encode: func(e *vm.Encoder) {
		e.Emit(byte(e.Take(0, 255)))
		alignment.Encode(e)
	},
}

const maxShortJump = 127

// nearTarget is a jump forwards by up to 127 bytes from the next instruction.
var nearTarget = vm.Operand{
	Name:  "target",
	Style: vm.Target,
	Decode: func(d *vm.Decoder) {
		distance := int(d.Byte())
		if distance > maxShortJump {
			d.Reject()
		}
		d.Put(d.Offset() + distance)
	},
	Encode: func(e *vm.Encoder) {
		next := e.Offset() + 1
		e.Emit(byte(e.Take(next, next+maxShortJump) - next))
	},
}

// tableEntry is any other jump: the offset from JTAB of a word in the jump table.
var tableEntry = vm.Int8("entry").In(-128, -1)

func operands(list ...vm.Operand) []vm.Operand { return list }

// The operand lists that several opcodes share.
var (
	variableOperand      = operands(big("variable"))
	intermediateOperands = operands(vm.Uint8("levels"), big("variable"))
	extendedOperands     = operands(vm.Uint8("segment"), big("variable"))
	offsetOperand        = operands(big("words"))
	countOperand         = operands(vm.Uint8("words"))
	procedureOperand     = operands(vm.Uint8("procedure"))
	textOperand          = operands(vm.Counted(vm.Uint8("length"), vm.Uint8("text").As(vm.Characters)))
	nearOperand          = operands(nearTarget)
	tableOperand         = operands(tableEntry)
	standardNumber       = vm.Uint8("procedure")
	comparedType         = vm.Uint8("type")
)
