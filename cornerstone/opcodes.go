package cornerstone

import (
	"math"
	"slices"

	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/ir"
)

type (
	op       = vm.Op[*Machine]
	handler  = func(*Machine, *vm.Inst)
	lowering = func(*Machine, *ir.Builder, *vm.Inst)
)

// table has linchpin's mnemonics, which .cas sources use. In its effects h is a
// handle, s a string, x a real and w a window descriptor.
var table = vm.NewTableFunc(ops)

func ops() []op {
	return slices.Concat(stackOps(), arithmeticOps(), variableOps(), vectorOps(), jumpOps(), callOps(), dataOps(), deviceOps())
}

func stackOps() []op {
	return []op{
		constant(0x28, "PUSH0", 0),
		constant(0x2C, "PUSH1", 1),
		constant(0x24, "PUSH2", 2),
		constant(0x0D, "PUSH3", 3),
		constant(0x0A, "PUSH4", 4),
		constant(0x2B, "PUSH5", 5),
		constant(0x4C, "PUSH6", 6),
		constant(0x4F, "PUSH7", 7),
		constant(0x09, "PUSH8", 8),
		constant(0x0C, "PUSHm1", minusOne),
		constant(0x2A, "PUSHm8", 0xFFF8),
		constant(0x2E, "PUSHFF", 0xFF),
		constant(0x27, "PUSH_NIL", falseWord),
		{Code: 0x26, Name: "PUSHB", Operands: operands{vm.Uint8("n")}, Effect: "-- n", Exec: (*Machine).pushOperand, Lower: (*Machine).lowerPushOperand},
		{Code: 0x25, Name: "PUSHW", Operands: operands{vm.Uint16LE("n")}, Effect: "-- n", Exec: (*Machine).pushOperand, Lower: (*Machine).lowerPushOperand},
		{Code: 0x29, Name: "DUP", Effect: "a -- a a", Exec: (*Machine).duplicate, Lower: (*Machine).lowerDuplicate},
		{Code: 0x2F, Name: "POP", Effect: "a --", Exec: (*Machine).drop, Lower: (*Machine).lowerDrop},
		{Code: 0x5F, Name: "POPI", Operands: extended(0x29, countOperand...), Effect: "... --", Doc: "drop count words", Exec: (*Machine).dropOperand, Lower: (*Machine).lowerDropOperand},
		{Code: 0x5F, Name: "POPN", Operands: extended(0x07), Effect: "... n --", Doc: "drop n more words", Exec: (*Machine).dropCounted, Lower: (*Machine).lowerDropCounted},
		{Code: 0x5F, Name: "POPRET", Operands: extended(0x16), Effect: "... --", Doc: "drop as many words as the latest return gave", Exec: (*Machine).dropResults, Lower: (*Machine).lowerDropResults},
	}
}

func constant(code byte, name string, v word) op {
	return op{Code: code, Name: name, Effect: "-- " + wordText(v), Exec: pushConstant(v), Lower: lowerPushConstant(v)}
}

func arithmeticOps() []op {
	return []op{
		{Code: 0x01, Name: "ADD", Effect: "a b -- a+b", Exec: binaryOp(add), Lower: lowerBinary((*ir.Builder).Add)},
		{Code: 0x53, Name: "REST", Effect: "h n -- h+n", Exec: binaryOp(add), Lower: lowerBinary((*ir.Builder).Add)},
		{Code: 0x02, Name: "SUB", Effect: "a b -- a-b", Exec: binaryOp(subtract), Lower: lowerBinary((*ir.Builder).Sub)},
		{Code: 0x03, Name: "MUL", Effect: "a b -- a*b", Exec: binaryOp(multiply), Lower: lowerBinary((*ir.Builder).Mul)},
		{Code: 0x04, Name: "DIV", Effect: "a b -- a/b", Doc: "signed, towards zero", Exec: binaryOp(divide), Lower: lowerBinary(lowerDivide)},
		{Code: 0x05, Name: "MOD", Effect: "a b -- r", Doc: "the signed remainder, plus b if it is negative", Exec: binaryOp(modulo), Lower: lowerBinary(lowerModulo)},
		{Code: 0x06, Name: "NEG", Effect: "a -- -a", Exec: unary(negate), Lower: lowerUnary(lowerNegate)},
		{Code: 0x0E, Name: "AND", Effect: "a b -- a&b", Exec: binaryOp(and), Lower: lowerBinary((*ir.Builder).And)},
		{Code: 0x0F, Name: "OR", Effect: "a b -- a|b", Exec: binaryOp(or), Lower: lowerBinary((*ir.Builder).Or)},
		{Code: 0x5F, Name: "XOR", Operands: extended(0x01), Effect: "a b -- a^b", Exec: binaryOp(xor), Lower: lowerBinary((*ir.Builder).Xor)},
		{Code: 0x5F, Name: "NOT", Operands: extended(0x02), Effect: "a -- ~a", Exec: unary(not), Lower: lowerUnary(lowerNot)},
		{Code: 0x10, Name: "SHIFT", Effect: "a n -- b", Doc: "left, or right with zeros if n is negative", Exec: binaryOp(shiftLogical), Lower: lowerBinary(lowerShiftLogical)},
		{Code: 0x07, Name: "ASHIFT", Effect: "a n -- b", Doc: "left, or right with the sign if n is negative", Exec: binaryOp(shiftArithmetic), Lower: lowerBinary(lowerShiftArithmetic)},
		{Code: 0x5F, Name: "ROTATE", Operands: extended(0x03), Effect: "a n -- b", Doc: "left, or right if n is negative", Exec: binaryOp(rotate), Lower: lowerBinary(lowerRotate)},
	}
}

func variableOps() []op {
	const local, program, module = localScope, programScope, moduleScope
	return []op{
		{Code: 0xA0, Span: 32, Name: "PUSHL", Operands: packedLocalOperand, Effect: "-- v", Exec: local.load, Lower: local.lowerLoad},
		{Code: 0x57, Name: "PUSHL", Operands: localOperand, Effect: "-- v", Exec: local.load, Lower: local.lowerLoad},
		{Code: 0xC0, Span: 32, Name: "PUTL", Operands: packedLocalOperand, Effect: "v --", Exec: local.put, Lower: local.lowerPut},
		{Code: 0x56, Name: "PUTL", Operands: localOperand, Effect: "v --", Exec: local.put, Lower: local.lowerPut},
		{Code: 0xE0, Span: 32, Name: "STOREL", Operands: packedLocalOperand, Effect: "v -- v", Exec: local.store, Lower: local.lowerStore},
		{Code: 0x58, Name: "STOREL", Operands: localOperand, Effect: "v -- v", Exec: local.store, Lower: local.lowerStore},
		{Code: 0x08, Name: "INCL", Operands: localOperand, Effect: "-- v", Doc: "add 1, and push the new value", Exec: local.increment, Lower: local.lowerIncrement},
		{Code: 0x0B, Name: "DECL", Operands: localOperand, Effect: "-- v", Exec: local.decrement, Lower: local.lowerDecrement},
		{Code: 0x54, Name: "INCLV", Operands: localOperand, Effect: "--", Doc: "add 1 unless it is FALSE", Exec: (*Machine).advanceLocal, Lower: (*Machine).lowerAdvanceLocal},

		{Code: 0x22, Name: "LOADG", Operands: globalOperand, Effect: "-- v", Doc: "a program global", Exec: program.load, Lower: program.lowerLoad},
		{Code: 0x5F, Name: "PUTG", Operands: extended(0x06, globalOperand...), Effect: "v --", Exec: program.put, Lower: program.lowerPut},
		{Code: 0x5F, Name: "STOREG", Operands: extended(0x2D, globalOperand...), Effect: "v -- v", Exec: program.store, Lower: program.lowerStore},
		{Code: 0x5F, Name: "INCG", Operands: extended(0x2A, globalOperand...), Effect: "-- v", Exec: program.increment, Lower: program.lowerIncrement},
		{Code: 0x5F, Name: "DECG", Operands: extended(0x28, globalOperand...), Effect: "-- v", Exec: program.decrement, Lower: program.lowerDecrement},

		{Code: 0x23, Name: "LOADMG", Operands: moduleGlobalOperand, Effect: "-- v", Doc: "a module global, or from C0 up a system variable", Exec: module.load, Lower: module.lowerLoad},
		{Code: 0x2D, Name: "PUTMG", Operands: moduleGlobalOperand, Effect: "v --", Exec: module.put, Lower: module.lowerPut},
		{Code: 0x5F, Name: "STOREMG", Operands: extended(0x2C, moduleGlobalOperand...), Effect: "v -- v", Exec: module.store, Lower: module.lowerStore},
		{Code: 0x5F, Name: "INCMG", Operands: extended(0x2B, moduleGlobalOperand...), Effect: "-- v", Exec: module.increment, Lower: module.lowerIncrement},
		{Code: 0x5F, Name: "DECMG", Operands: extended(0x27, moduleGlobalOperand...), Effect: "-- v", Exec: module.decrement, Lower: module.lowerDecrement},
	}
}

func vectorOps() []op {
	return []op{
		{Code: 0x11, Name: "VALLOC", Effect: "n -- h", Doc: "n zeroed words from the heap", Exec: allocateZeroed((*Machine).newVector)},
		{Code: 0x12, Name: "VALLOCI", Effect: "... n -- h", Doc: "the same, filled from the stack", Exec: allocateFilled((*Machine).newVector)},
		{Code: 0x13, Name: "VFREE", Effect: "h n --", Exec: (*Machine).freeVector},
		{Code: 0x14, Name: "TALLOC", Effect: "n -- h", Doc: "n zeroed words from the tuple stack", Exec: allocateZeroed((*Machine).newTuple), Lower: (*Machine).lowerZeroedTuple},
		{Code: 0x15, Name: "TALLOCI", Effect: "... n -- h", Doc: "the same, filled from the stack", Exec: allocateFilled((*Machine).newTuple), Lower: (*Machine).lowerFilledTuple},
		{Code: 0x5F, Name: "TPOP", Operands: extended(0x1C), Effect: "n --", Doc: "release n words of the tuple stack", Exec: (*Machine).popTuples, Lower: (*Machine).lowerPopTuples},

		{Code: 0x60, Span: 64, Name: "VLOADW", Operands: packedWordOperands, Effect: "-- v", Doc: "w[local, index]", Exec: (*Machine).loadThroughLocal, Lower: (*Machine).lowerLoadThroughLocal},
		{Code: 0x16, Name: "VLOADW", Effect: "h i -- v", Doc: "w[h, i-1]", Exec: vectorWord.loadIndexed, Lower: vectorWord.lowerLoadIndexed},
		{Code: 0x1A, Name: "VPUTW", Effect: "h i v --", Exec: vectorWord.putIndexed, Lower: vectorWord.lowerPutIndexed},
		{Code: 0x18, Name: "VLOADW_", Operands: indexOperand, Effect: "h -- v", Doc: "w[h, index]", Exec: vectorWord.loadFixed, Lower: vectorWord.lowerLoadFixed},
		{Code: 0x1C, Name: "VPUTW_", Operands: indexOperand, Effect: "h v --", Exec: vectorWord.putFixed, Lower: vectorWord.lowerPutFixed},
		{Code: 0x17, Name: "VLOADB", Effect: "h i -- v", Doc: "p[h, i-1]", Exec: payloadByte.loadIndexed, Lower: payloadByte.lowerLoadIndexed},
		{Code: 0x1B, Name: "VPUTB", Effect: "h i v --", Exec: payloadByte.putIndexed, Lower: payloadByte.lowerPutIndexed},
		{Code: 0x19, Name: "VLOADB_", Operands: indexOperand, Effect: "h -- v", Doc: "p[h, index]", Exec: payloadByte.loadFixed, Lower: payloadByte.lowerLoadFixed},
		{Code: 0x1D, Name: "VPUTB_", Operands: indexOperand, Effect: "h v --", Exec: payloadByte.putFixed, Lower: payloadByte.lowerPutFixed},
		{Code: 0x51, Name: "LOADVB2", Effect: "h i -- v", Doc: "r[h, i-1]", Exec: rawByte.loadIndexed, Lower: rawByte.lowerLoadIndexed},
		{Code: 0x52, Name: "PUTVB2", Effect: "h i v --", Exec: rawByte.putIndexed, Lower: rawByte.lowerPutIndexed},

		{Code: 0x1E, Name: "VECSETW", Effect: "h n v -- h", Doc: "fill n words from w[h, 0]", Exec: (*Machine).fillWords},
		{Code: 0x1F, Name: "VECSETB", Effect: "h n v -- h", Doc: "fill n bytes from p[h, 0]", Exec: (*Machine).fillBytes},
		{Code: 0x20, Name: "VECCPYW", Effect: "a n b -- b", Doc: "copy n words from w[a, 0] to w[b, 0]", Exec: (*Machine).copyWords},
		{Code: 0x21, Name: "VECCPYB", Effect: "a n b i j -- b", Doc: "copy n bytes from p[a, i] to p[b, j]", Exec: (*Machine).copyBytes},
		{Code: 0x5F, Name: "VFIND", Operands: extended(0x04), Effect: "v h n -- i", Doc: "where v is among n words, from 1, or FALSE", Exec: (*Machine).findWord},

		{Code: 0x5A, Name: "BITSV", Operands: fieldOperand, Effect: "h -- v", Doc: "field is shift, width and a byte of word index", Exec: ownerOnStack.loadField, Lower: ownerOnStack.lowerLoadField},
		{Code: 0x5C, Name: "BBSETV", Operands: fieldOperand, Effect: "v h --", Exec: ownerOnStack.putField, Lower: ownerOnStack.lowerPutField},
		{Code: 0x5E, Name: "BSETV", Operands: fieldOperand, Effect: "h --", Doc: "one bit, whose value stands for the width", Exec: ownerOnStack.putBit, Lower: ownerOnStack.lowerPutBit},
		{Code: 0x59, Name: "BITSVL", Operands: fieldOperand, Effect: "-- v", Doc: "field is shift, width, local and word index", Exec: ownerInLocal.loadField, Lower: ownerInLocal.lowerLoadField},
		{Code: 0x5B, Name: "BBSETVL", Operands: fieldOperand, Effect: "v --", Exec: ownerInLocal.putField, Lower: ownerInLocal.lowerPutField},
		{Code: 0x5D, Name: "BSETVL", Operands: fieldOperand, Effect: "--", Exec: ownerInLocal.putBit, Lower: ownerInLocal.lowerPutBit},
	}
}

// jumpOps returns each jump in its short form and its long one.
func jumpOps() []op {
	var ops []op
	for _, jump := range []op{
		{Code: 0x30, Name: "JUMP", Effect: "--", Exec: (*Machine).jump, Lower: (*Machine).lowerJump},
		test(0x31, "JUMPZ", "a = 0", equal, 0),
		test(0x32, "JUMPNZ", "a ≠ 0", notEqual, 0),
		test(0x33, "JUMPF", "a is FALSE", equal, falseWord),
		test(0x34, "JUMPNF", "a is not FALSE", notEqual, falseWord),
		test(0x35, "JUMPGZ", "a > 0", greater, 0),
		test(0x36, "JUMPLEZ", "a ≤ 0", less|equal, 0),
		test(0x37, "JUMPLZ", "a < 0", less, 0),
		test(0x38, "JUMPGEZ", "a ≥ 0", greater|equal, 0),
		comparison(0x39, "JUMPL", "b < a", less),
		comparison(0x3A, "JUMPLE", "b ≤ a", less|equal),
		comparison(0x3B, "JUMPGE", "b ≥ a", greater|equal),
		comparison(0x3C, "JUMPG", "b > a", greater),
		comparison(0x3D, "JUMPEQ", "a = b", equal),
		comparison(0x3E, "JUMPNE", "a ≠ b", notEqual),
	} {
		short, long := jump, jump
		short.Operands, long.Operands = shortJumpOperand, longJumpOperand
		ops = append(ops, short, long)
	}
	return append(ops,
		op{Code: 0x4E, Name: "NEXTB", Operands: paddingOperand, Effect: "--", Doc: "go on at the next 256-byte block", Exec: (*Machine).nextBlock, Lower: (*Machine).lowerNextBlock})
}

func test(code byte, name, condition string, r relation, constant word) op {
	return op{Code: code, Name: name, Effect: "a --", Doc: condition, Exec: jumpIf(r, constant), Lower: lowerJumpIf(r, constant)}
}

func comparison(code byte, name, condition string, r relation) op {
	return op{Code: code, Name: name, Effect: "a b --", Doc: condition, Exec: jumpIfPair(r), Lower: lowerJumpIfPair(r)}
}

func callOps() []op {
	resumptions := extended(0x0B, vm.Uint16LE("plain").As(vm.Target), vm.Uint16LE("valued").As(vm.Target))
	return []op{
		{Code: 0x3F, Name: "CALL0", Operands: procedureOperand, Effect: "-- ...", Doc: "call within the module", Exec: callNear(0), Lower: lowerCallNear(0)},
		{Code: 0x40, Name: "CALL1", Operands: procedureOperand, Effect: "a -- ...", Exec: callNear(1), Lower: lowerCallNear(1)},
		{Code: 0x41, Name: "CALL2", Operands: procedureOperand, Effect: "a b -- ...", Exec: callNear(2), Lower: lowerCallNear(2)},
		{Code: 0x42, Name: "CALL3", Operands: procedureOperand, Effect: "a b c -- ...", Exec: callNear(3), Lower: lowerCallNear(3)},
		{Code: 0x43, Name: "CALL", Operands: countOperand, Effect: "... offset -- ...", Exec: (*Machine).callNearComputed, Lower: (*Machine).lowerCallNearComputed},
		{Code: 0x44, Name: "CALLF0", Operands: selectorOperand, Effect: "-- ...", Doc: "call an export of any module", Exec: callFar(0), Lower: lowerCallFar(0)},
		{Code: 0x45, Name: "CALLF1", Operands: selectorOperand, Effect: "a -- ...", Exec: callFar(1), Lower: lowerCallFar(1)},
		{Code: 0x46, Name: "CALLF2", Operands: selectorOperand, Effect: "a b -- ...", Exec: callFar(2), Lower: lowerCallFar(2)},
		{Code: 0x47, Name: "CALLF3", Operands: selectorOperand, Effect: "a b c -- ...", Exec: callFar(3), Lower: lowerCallFar(3)},
		{Code: 0x48, Name: "CALLF", Operands: countOperand, Effect: "... selector -- ...", Exec: (*Machine).callFarComputed, Lower: (*Machine).lowerCallFarComputed},

		{Code: 0x55, Name: "RET", Effect: "--", Doc: "return nothing", Exec: returnConstants(), Lower: lowerReturnConstants()},
		{Code: 0x49, Name: "RETURN", Effect: "v --", Doc: "return v", Exec: (*Machine).returnTop, Lower: (*Machine).lowerReturnTop},
		{Code: 0x4A, Name: "RFALSE", Effect: "--", Doc: "return FALSE", Exec: returnConstants(falseWord), Lower: lowerReturnConstants(falseWord)},
		{Code: 0x4B, Name: "RZERO", Effect: "--", Doc: "return 0", Exec: returnConstants(0), Lower: lowerReturnConstants(0)},
		{Code: 0x5F, Name: "RETN", Operands: extended(0x2E, countOperand...), Effect: "... --", Doc: "return count words", Exec: (*Machine).returnSeveral, Lower: (*Machine).lowerReturnSeveral},

		{Code: 0x5F, Name: "SETJMP", Operands: resumptions, Effect: "-- token", Exec: (*Machine).setJump},
		{Code: 0x5F, Name: "LONGJMP", Operands: extended(0x0A), Effect: "token --", Doc: "go on at SETJMP's first address", Unwinds: true, Exec: (*Machine).longJump},
		{Code: 0x5F, Name: "LONGJMPR", Operands: extended(0x09), Effect: "token v -- v", Doc: "go on at its second address", Unwinds: true, Exec: (*Machine).longJumpWithValue},

		{Code: 0x4D, Name: "HALT", Operands: operands{vm.Uint16LE("code")}, Effect: "--", Doc: "code 1 is success", Exec: (*Machine).haltWithOperand},
		{Code: 0x00, Name: "BREAK", Effect: "--", Doc: "a fault", Exec: (*Machine).breakpoint},
		{Code: 0x5F, Name: "PINM", Operands: extended(0x31), Effect: "--", Doc: "a paging hint, ignored", Exec: (*Machine).ignore, Lower: (*Machine).lowerIgnore},
		{Code: 0x5F, Name: "UNPINM", Operands: extended(0x32), Effect: "--", Doc: "a paging hint, ignored", Exec: (*Machine).ignore, Lower: (*Machine).lowerIgnore},
	}
}

func dataOps() []op {
	return []op{
		{Code: 0x5F, Name: "STRCHR", Operands: extended(0x05), Effect: "c s -- i", Doc: "where c is, from 1, or FALSE", Exec: (*Machine).findCharacter},
		{Code: 0x5F, Name: "STRICMP", Operands: extended(0x1F), Effect: "a b m i n -- sign", Doc: "m bytes at p[a, 0] against n at p[b, i], in upper case", Exec: compareFolded(payload)},
		{Code: 0x5F, Name: "STRICMP1", Operands: extended(0x20), Effect: "a b m i n -- sign", Doc: "the same against r[b, i]", Exec: compareFolded(0)},
		{Code: 0x5F, Name: "MEMCMP", Operands: extended(0x24), Effect: "a b n -- sign", Doc: "n bytes at p[a, 0] against p[b, 0]", Exec: (*Machine).compareBytes},
		{Code: 0x5F, Name: "MEMCMPO", Operands: extended(0x25), Effect: "a b n i -- sign", Doc: "the same against r[b, i]", Exec: (*Machine).compareBytesAt},
		{Code: 0x5F, Name: "UNPACK", Operands: extended(0x30), Effect: "a b n i -- j", Doc: "n words of five-bit characters to p[b, i]; FALSE after the last", Exec: (*Machine).unpack},
		{Code: 0x5F, Name: "EXT_33", Operands: extended(0x33), Effect: "c -- c", Doc: "a blank unless c is printable ASCII", Exec: unary(printable)},
		{Code: 0x5F, Name: "KEYCMP", Operands: extended(0x23), Effect: "a b -- sign", Doc: "compare sort keys", Exec: (*Machine).compareKeys, Lower: (*Machine).lowerCompareKeys},
		{Code: 0x5F, Name: "ADVANCE", Operands: extended(0x26), Effect: "h i -- j", Doc: "step over the index entry at r[h, i-1]", Exec: (*Machine).skipEntry},
		{Code: 0x5F, Name: "LOOKUP", Operands: extended(0x36), Effect: "key -- h", Doc: "find a descriptor, or call the resolver", Exec: (*Machine).lookup},
		{Code: 0x5F, Name: "EXTRACT", Operands: extended(0x37), Effect: "h span s position first list size item -- n", Doc: "copy a piece of a record to s", Exec: (*Machine).extract},

		{Code: 0x5F, Name: "FADD", Operands: extended(0x18), Effect: "a b x -- x", Doc: "x = a + b", Exec: realBinary(addReals)},
		{Code: 0x5F, Name: "FSUB", Operands: extended(0x19), Effect: "a b x -- x", Exec: realBinary(subtractReals)},
		{Code: 0x5F, Name: "FMUL", Operands: extended(0x1A), Effect: "a b x -- x", Exec: realBinary(multiplyReals)},
		{Code: 0x5F, Name: "FDIV", Operands: extended(0x1B), Effect: "a b x -- x", Exec: realBinary(divideReals)},
		{Code: 0x5F, Name: "FLOG", Operands: extended(0x1D), Effect: "a x -- x", Doc: "the natural logarithm", Exec: realUnary(math.Log)},
		{Code: 0x5F, Name: "FEXP", Operands: extended(0x1E), Effect: "a x -- x", Exec: realUnary(math.Exp)},
		{Code: 0x5F, Name: "FMTREAL", Operands: extended(0x34), Effect: "x s decimals flags -- length", Doc: "real to text", Exec: (*Machine).formatReal},
		{Code: 0x5F, Name: "PRSREAL", Operands: extended(0x35), Effect: "s x n i unused report -- x", Doc: "n bytes at p[s, i] to a real, or FALSE", Exec: (*Machine).parseReal},
	}
}

func deviceOps() []op {
	return []op{
		{Code: 0x5F, Name: "PRCHAR", Operands: extended(0x2F), Effect: "c --", Doc: "print a character of code page 437", Exec: (*Machine).printCharacter},
		{Code: 0x50, Name: "PRINTV", Effect: "h n i --", Doc: "print n bytes of ASCII from p[h, i]", Exec: (*Machine).printVector},
		{Code: 0x5F, Name: "DISP", Operands: extended(0x12, operationOperand...), Effect: "--", Doc: "0 to 3: cursor right, left, down, up; 4, 5: erase the rest of the line, of the screen", Exec: (*Machine).controlDisplay},
		{Code: 0x5F, Name: "XDISP", Operands: extended(0x13, operationOperand...), Effect: "n -- n", Doc: "0, 1: scroll up, down from the cursor's row; 4, 5: from row C5; 6: draw a rule", Exec: (*Machine).controlArea},
		{Code: 0x5F, Name: "SETWIN", Operands: extended(0x22), Effect: "w -- column", Doc: "move the cursor into a window, or FALSE", Exec: (*Machine).setWindow},
		{Code: 0x5F, Name: "WPRINTV", Operands: extended(0x21), Effect: "w s n i -- column", Doc: "print within a window, or FALSE", Exec: (*Machine).printInWindow},
		{Code: 0x5F, Name: "KBINPUT", Operands: extended(0x17), Effect: "-- key", Doc: "FALSE if there is none", Exec: (*Machine).pollKeyboard},

		{Code: 0x5F, Name: "OPEN", Operands: extended(0x0C, vm.Uint8("mode")), Effect: "s unused -- channel", Doc: "0 read, 2 update, 1 and 3 create; or FALSE", Exec: (*Machine).openChannel},
		{Code: 0x5F, Name: "CLOSE", Operands: extended(0x0D), Effect: "channel -- 0", Exec: (*Machine).closeChannel},
		{Code: 0x5F, Name: "READ", Operands: extended(0x0E), Effect: "h channel n -- status", Doc: "2n bytes to p[h, 0]; 0, or -1 if short", Exec: (*Machine).readStream},
		{Code: 0x5F, Name: "WRITE", Operands: extended(0x0F), Effect: "h channel n -- status", Doc: "the low bytes of w[h, 1] to w[h, n]", Exec: (*Machine).writeStream},
		{Code: 0x5F, Name: "READREC", Operands: extended(0x10), Effect: "h channel record n -- bytes", Doc: "n records to r[h, 0]", Exec: (*Machine).readRecords},
		{Code: 0x5F, Name: "WRITEREC", Operands: extended(0x11), Effect: "h channel record n -- bytes", Exec: (*Machine).writeRecords},
		{Code: 0x5F, Name: "FSIZE", Operands: extended(0x14), Effect: "channel -- n", Doc: "whole blocks of 256 bytes", Exec: (*Machine).channelSize},
		{Code: 0x5F, Name: "UNLINK", Operands: extended(0x15), Effect: "s -- status", Doc: "0 or FALSE", Exec: (*Machine).removeFile},
		{Code: 0x5F, Name: "RENAME", Operands: extended(0x38), Effect: "old new -- status", Doc: "0 or FALSE", Exec: (*Machine).renameFile},
	}
}
