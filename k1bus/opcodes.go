package k1bus

import "github.com/retrovm/retrovm/vm"

// The opcodes that the verifier, the linker or the assembler must know.
const (
	opIvalBytes   = 0x02
	opIvalWords   = 0x03
	opLvar        = 0x1B
	opGvar        = 0x1C
	opIvar        = 0x1D
	opAllocBytes  = 0x41
	opAllocWords  = 0x42
	opAllocStruct = 0x43
	opDispose     = 0x48
	opDi          = 0x53
	opEi          = 0x54
	opWait        = 0x56
	opJp          = 0x58
	opAnd0        = 0x5B
	opOr1         = 0x5C
	opSwitch      = 0x5D
	opCall        = 0x5E
	opRet         = 0x5F
	opLabel       = 0x60
)

func isJump(code byte) bool { return code >= opJp && code <= opSwitch }

// The names of the operands that name something.
const (
	localOperand     = "local"
	globalOperand    = "global"
	structOperand    = "struct"
	memberOperand    = "member"
	labelOperand     = "label"
	procedureOperand = "procedure"
)

var (
	byteValue  = []vm.Operand{vm.Uint8("value")}
	wordValue  = []vm.Operand{vm.Uint16BE("value")}
	byteItems  = []vm.Operand{vm.Counted(vm.Uint8("count"), vm.Uint8("item").As(vm.Characters))}
	wordItems  = []vm.Operand{vm.Counted(vm.Uint8("count"), vm.Uint16BE("item"))}
	local      = []vm.Operand{vm.Uint8(localOperand)}
	global     = []vm.Operand{vm.Uint8(globalOperand)}
	structType = []vm.Operand{vm.Uint8(structOperand)}
	member     = []vm.Operand{vm.Uint8(structOperand), vm.Uint8(memberOperand)}
	label      = []vm.Operand{vm.Uint8(labelOperand)}
	labels     = []vm.Operand{vm.Counted(vm.Uint8("count"), vm.Uint8(labelOperand))}
	callee     = []vm.Operand{vm.Uint8(procedureOperand)}
)

type op = vm.Op[*Machine]

// table is the instruction set, in the order of its codes. The verifier reads
// the effects: p, src and dst are pointers, & is a reference to a variable, and
// all else is a number.
var table = vm.NewTableFunc(ops)

func ops() []op {
	return []op{
		{Code: 0x00, Name: "ival.b", Operands: byteValue, Effect: "-- n", Doc: "push a constant", Exec: (*Machine).pushConstant, Lower: (*Machine).lowerPushConstant},
		{Code: 0x01, Name: "ival.w", Operands: wordValue, Effect: "-- n", Doc: "push a constant", Exec: (*Machine).pushConstant, Lower: (*Machine).lowerPushConstant},
		{Code: opIvalBytes, Name: "ival.b[]", Operands: byteItems, Effect: "-- p", Doc: "allocate a copy of the items", Exec: byteWide.pushArray},
		{Code: opIvalWords, Name: "ival.w[]", Operands: wordItems, Effect: "-- p", Doc: "allocate a copy of the items", Exec: wordWide.pushArray},

		{Code: 0x04, Name: "swap", Effect: "x -- n", Doc: "exchange the two bytes", Exec: swapBytes.exec, Lower: swapBytes.lower},
		{Code: 0x05, Name: "get_lo", Effect: "x -- n", Doc: "the low byte", Exec: lowByte.exec, Lower: lowByte.lower},
		{Code: 0x06, Name: "get_hi", Effect: "x -- n", Doc: "the high byte", Exec: highByte.exec, Lower: highByte.lower},
		{Code: 0x07, Name: "cpl", Effect: "x -- n", Doc: "invert every bit", Exec: complement.exec, Lower: complement.lower},
		{Code: 0x08, Name: "not", Effect: "x -- n", Doc: "1 if x is 0, else 0", Exec: isZero.exec, Lower: isZero.lower},
		{Code: 0x09, Name: "msbit", Effect: "x -- n", Doc: "the number of the highest set bit; 0 for 0", Exec: highestBit.exec, Lower: highestBit.lower},
		{Code: 0x0A, Name: "add", Effect: "x y -- n", Doc: "x + y", Exec: add.exec, Lower: add.lower},
		{Code: 0x0B, Name: "sub", Effect: "x y -- n", Doc: "x - y", Exec: subtract.exec, Lower: subtract.lower},
		{Code: 0x0C, Name: "mul", Effect: "x y -- n", Doc: "x * y", Exec: multiply.exec, Lower: multiply.lower},
		{Code: 0x0D, Name: "div", Effect: "x y -- n", Doc: "x / y", Exec: divide.exec, Lower: divide.lower},
		{Code: 0x0E, Name: "rem", Effect: "x y -- n", Doc: "x mod y", Exec: remainder.exec, Lower: remainder.lower},
		{Code: 0x0F, Name: "and", Effect: "x y -- n", Doc: "bitwise and", Exec: and.exec, Lower: and.lower},
		{Code: 0x10, Name: "or", Effect: "x y -- n", Doc: "bitwise or", Exec: or.exec, Lower: or.lower},
		{Code: 0x11, Name: "xor", Effect: "x y -- n", Doc: "bitwise exclusive or", Exec: xor.exec, Lower: xor.lower},
		{Code: 0x12, Name: "sl", Effect: "x y -- n", Doc: "x shifted left by y mod 16", Exec: shiftLeft.exec, Lower: shiftLeft.lower},
		{Code: 0x13, Name: "sr", Effect: "x y -- n", Doc: "x shifted right by y mod 16", Exec: shiftRight.exec, Lower: shiftRight.lower},
		{Code: 0x14, Name: "eq", Effect: "x y -- n", Doc: "x = y", Exec: equal.exec, Lower: equal.lower},
		{Code: 0x15, Name: "ne", Effect: "x y -- n", Doc: "x ≠ y", Exec: notEqual.exec, Lower: notEqual.lower},
		{Code: 0x16, Name: "lt", Effect: "x y -- n", Doc: "x < y", Exec: less.exec, Lower: less.lower},
		{Code: 0x17, Name: "le", Effect: "x y -- n", Doc: "x ≤ y", Exec: lessOrEqual.exec, Lower: lessOrEqual.lower},
		{Code: 0x18, Name: "gt", Effect: "x y -- n", Doc: "x > y", Exec: greater.exec, Lower: greater.lower},
		{Code: 0x19, Name: "ge", Effect: "x y -- n", Doc: "x ≥ y", Exec: greaterOrEqual.exec, Lower: greaterOrEqual.lower},
		{Code: 0x1A, Name: "min", Effect: "x y -- n", Doc: "the smaller", Exec: smaller.exec, Lower: smaller.lower},

		{Code: opLvar, Name: "lvar", Operands: local, Effect: "-- &", Doc: "refer to a local", Exec: localPlace.refer, Lower: localPlace.lowerRefer},
		{Code: opGvar, Name: "gvar", Operands: global, Effect: "-- &", Doc: "refer to a global", Exec: globalPlace.refer, Lower: globalPlace.lowerRefer},
		{Code: opIvar, Name: "ivar", Operands: member, Effect: "p -- &", Doc: "refer to a member", Exec: memberPlace.refer, Lower: memberPlace.lowerRefer},

		{Code: 0x1E, Name: "ati.b", Effect: "p i -- &", Doc: "refer to an item", Exec: byteItemPlace.refer, Lower: byteItemPlace.lowerRefer},
		{Code: 0x1F, Name: "atiget.b", Effect: "p i -- n", Doc: "read an item", Exec: byteItem.get, Lower: byteItem.lowerGet},
		{Code: 0x20, Name: "atiset.b", Effect: "n p i --", Doc: "write an item", Exec: byteItem.set, Lower: byteItem.lowerSet},
		{Code: 0x21, Name: "lget.b", Operands: local, Effect: "-- n", Doc: "read a local", Exec: byteLocal.get, Lower: byteLocal.lowerGet},
		{Code: 0x22, Name: "lset.b", Operands: local, Effect: "n --", Doc: "write a local", Exec: byteLocal.set, Lower: byteLocal.lowerSet},
		{Code: 0x23, Name: "gget.b", Operands: global, Effect: "-- n", Doc: "read a global", Exec: byteGlobal.get, Lower: byteGlobal.lowerGet},
		{Code: 0x24, Name: "gset.b", Operands: global, Effect: "n --", Doc: "write a global", Exec: byteGlobal.set, Lower: byteGlobal.lowerSet},
		{Code: 0x25, Name: "iget.b", Operands: member, Effect: "p -- n", Doc: "read a member", Exec: byteMember.get, Lower: byteMember.lowerGet},
		{Code: 0x26, Name: "iset.b", Operands: member, Effect: "n p --", Doc: "write a member", Exec: byteMember.set, Lower: byteMember.lowerSet},
		{Code: 0x27, Name: "addgl.b", Effect: "n & --", Doc: "add n to the variable", Exec: byteWide.modify(add), Lower: byteWide.lowerModify(add)},
		{Code: 0x28, Name: "subgl.b", Effect: "n & --", Doc: "subtract n from the variable", Exec: byteWide.modify(subtract), Lower: byteWide.lowerModify(subtract)},
		{Code: 0x29, Name: "andgl.b", Effect: "n & --", Doc: "and the variable with n", Exec: byteWide.modify(and), Lower: byteWide.lowerModify(and)},
		{Code: 0x2A, Name: "orgl.b", Effect: "n & --", Doc: "or the variable with n", Exec: byteWide.modify(or), Lower: byteWide.lowerModify(or)},
		{Code: 0x2B, Name: "peekpp.b", Effect: "& -- n", Doc: "read the variable, then increment it", Exec: byteWide.postIncrement, Lower: byteWide.lowerPostIncrement},
		{Code: 0x2C, Name: "mmpeek.b", Effect: "& -- n", Doc: "decrement the variable, then read it", Exec: byteWide.preDecrement, Lower: byteWide.lowerPreDecrement},

		{Code: 0x2D, Name: "ati.w", Effect: "p i -- &", Doc: "refer to an item", Exec: wordItemPlace.refer, Lower: wordItemPlace.lowerRefer},
		{Code: 0x2E, Name: "atiget.w", Effect: "p i -- n", Doc: "read an item", Exec: wordItem.get, Lower: wordItem.lowerGet},
		{Code: 0x2F, Name: "atiset.w", Effect: "n p i --", Doc: "write an item", Exec: wordItem.set, Lower: wordItem.lowerSet},
		{Code: 0x30, Name: "lget.w", Operands: local, Effect: "-- n", Doc: "read a local", Exec: wordLocal.get, Lower: wordLocal.lowerGet},
		{Code: 0x31, Name: "lset.w", Operands: local, Effect: "n --", Doc: "write a local", Exec: wordLocal.set, Lower: wordLocal.lowerSet},
		{Code: 0x32, Name: "gget.w", Operands: global, Effect: "-- n", Doc: "read a global", Exec: wordGlobal.get, Lower: wordGlobal.lowerGet},
		{Code: 0x33, Name: "gset.w", Operands: global, Effect: "n --", Doc: "write a global", Exec: wordGlobal.set, Lower: wordGlobal.lowerSet},
		{Code: 0x34, Name: "iget.w", Operands: member, Effect: "p -- n", Doc: "read a member", Exec: wordMember.get, Lower: wordMember.lowerGet},
		{Code: 0x35, Name: "iset.w", Operands: member, Effect: "n p --", Doc: "write a member", Exec: wordMember.set, Lower: wordMember.lowerSet},
		{Code: 0x36, Name: "addgl.w", Effect: "n & --", Doc: "add n to the variable", Exec: wordWide.modify(add), Lower: wordWide.lowerModify(add)},
		{Code: 0x37, Name: "subgl.w", Effect: "n & --", Doc: "subtract n from the variable", Exec: wordWide.modify(subtract), Lower: wordWide.lowerModify(subtract)},
		{Code: 0x38, Name: "andgl.w", Effect: "n & --", Doc: "and the variable with n", Exec: wordWide.modify(and), Lower: wordWide.lowerModify(and)},
		{Code: 0x39, Name: "orgl.w", Effect: "n & --", Doc: "or the variable with n", Exec: wordWide.modify(or), Lower: wordWide.lowerModify(or)},
		{Code: 0x3A, Name: "peekpp.w", Effect: "& -- n", Doc: "read the variable, then increment it", Exec: wordWide.postIncrement, Lower: wordWide.lowerPostIncrement},
		{Code: 0x3B, Name: "mmpeek.w", Effect: "& -- n", Doc: "decrement the variable, then read it", Exec: wordWide.preDecrement, Lower: wordWide.lowerPreDecrement},

		{Code: 0x3C, Name: "lget.p", Operands: local, Effect: "-- p", Doc: "read a local", Exec: pointerLocal.get, Lower: pointerLocal.lowerGet},
		{Code: 0x3D, Name: "gget.p", Operands: global, Effect: "-- p", Doc: "read a global", Exec: pointerGlobal.get, Lower: pointerGlobal.lowerGet},
		{Code: 0x3E, Name: "iget.p", Operands: member, Effect: "p -- p", Doc: "read a member", Exec: pointerMember.get, Lower: pointerMember.lowerGet},
		{Code: 0x3F, Name: "set.p", Effect: "p & --", Doc: "write the variable", Exec: (*Machine).setPointer, Lower: (*Machine).lowerSetPointer},
		{Code: 0x40, Name: "not.p", Effect: "p -- n", Doc: "1 if p is null, else 0", Exec: isZero.exec, Lower: isZero.lower},

		{Code: opAllocBytes, Name: "alloc.b", Effect: "n -- p", Doc: "allocate n zero items", Exec: byteWide.allocateArray},
		{Code: opAllocWords, Name: "alloc.w", Effect: "n -- p", Doc: "allocate n zero items", Exec: wordWide.allocateArray},
		{Code: opAllocStruct, Name: "alloc.S", Operands: structType, Effect: "-- p", Doc: "allocate a zeroed struct", Exec: (*Machine).allocateStruct},
		{Code: 0x44, Name: "count.b", Effect: "p -- n", Doc: "the number of items", Exec: byteWide.count, Lower: byteWide.lowerCount},
		{Code: 0x45, Name: "count.w", Effect: "p -- n", Doc: "the number of items", Exec: wordWide.count, Lower: wordWide.lowerCount},
		{Code: 0x46, Name: "copy.b", Effect: "src i dst j n --", Doc: "copy n items upwards; both arrays are rings", Exec: byteWide.copyItems},
		{Code: 0x47, Name: "copy.w", Effect: "src i dst j n --", Doc: "copy n items upwards; both arrays are rings", Exec: wordWide.copyItems},
		{Code: opDispose, Name: "dispose", Effect: "p --", Doc: "free an object; p may be null", Exec: (*Machine).dispose},

		{Code: 0x49, Name: "in.b", Effect: "a -- n", Doc: "read register a", Exec: byteWide.in},
		{Code: 0x4A, Name: "out.b", Effect: "n a --", Doc: "write register a", Exec: byteWide.out},
		{Code: 0x4B, Name: "bin.b", Effect: "p i n a --", Doc: "read register a into n items", Exec: byteWide.blockIn},
		{Code: 0x4C, Name: "bout.b", Effect: "p i n a --", Doc: "write n items to register a", Exec: byteWide.blockOut},
		{Code: 0x4D, Name: "in.w", Effect: "a -- n", Doc: "read register a", Exec: wordWide.in},
		{Code: 0x4E, Name: "out.w", Effect: "n a --", Doc: "write register a", Exec: wordWide.out},
		{Code: 0x4F, Name: "bin.w", Effect: "p i n a --", Doc: "read register a into n items", Exec: wordWide.blockIn},
		{Code: 0x50, Name: "bout.w", Effect: "p i n a --", Doc: "write n items to register a", Exec: wordWide.blockOut},
		{Code: 0x51, Name: "readi2c", Effect: "a p i n -- e", Doc: "read n bytes of the EEPROM at a", Exec: (*Machine).readEEPROM},
		{Code: 0x52, Name: "writei2c", Effect: "a p i n -- e", Doc: "write n bytes of the EEPROM at a", Exec: (*Machine).writeEEPROM},

		{Code: opDi, Name: "di", Effect: "--", Doc: "disable interrupts and select the card", Exec: (*Machine).disableInterrupts, Lower: (*Machine).lowerDisableInterrupts},
		{Code: opEi, Name: "ei", Effect: "--", Doc: "deselect the card and enable interrupts", Exec: (*Machine).enableInterrupts, Lower: (*Machine).lowerEnableInterrupts},
		{Code: 0x55, Name: "timer", Effect: "--", Doc: "count a tick of the system timer", Exec: (*Machine).timer},
		{Code: opWait, Name: "wait", Effect: "--", Doc: "wait for an interrupt or the next millisecond", Exec: (*Machine).wait},
		{Code: 0x57, Name: "systemtime", Effect: "-- n", Doc: "the time in milliseconds", Exec: (*Machine).systemTime},

		{Code: opJp, Name: "jp", Operands: label, Effect: "--", Doc: "jump", Exec: (*Machine).jump, Lower: (*Machine).lowerJump},
		{Code: 0x59, Name: "jp0", Operands: label, Effect: "n --", Doc: "jump if n is 0", Exec: jumpIfZero.exec, Lower: jumpIfZero.lower},
		{Code: 0x5A, Name: "jp1", Operands: label, Effect: "n --", Doc: "jump unless n is 0", Exec: jumpUnlessZero.exec, Lower: jumpUnlessZero.lower},
		{Code: opAnd0, Name: "and0", Operands: label, Effect: "n --", Doc: "if n is 0, keep it and jump", Exec: shortAnd.exec, Lower: shortAnd.lower},
		{Code: opOr1, Name: "or1", Operands: label, Effect: "n --", Doc: "unless n is 0, keep it and jump", Exec: shortOr.exec, Lower: shortOr.lower},
		{Code: opSwitch, Name: "switch", Operands: labels, Effect: "n --", Doc: "jump to the nth label, if there is one", Exec: (*Machine).jumpIndexed, Lower: (*Machine).lowerJumpIndexed},
		{Code: opCall, Name: "call", Operands: callee, Effect: "args -- [n]", Doc: "call; irpt runs as if between di and ei", Exec: (*Machine).callProcedure, Lower: (*Machine).lowerCallProcedure},
		{Code: opRet, Name: "ret", Effect: "[n] -- [n]", Doc: "return; the last instruction, and only that", Exec: (*Machine).leave, Lower: (*Machine).lowerLeave},
		{Code: opLabel, Name: "label", Operands: label, Effect: "--", Doc: "mark a place; takes no step", Exec: func(*Machine, *vm.Inst) {}},
	}
}
