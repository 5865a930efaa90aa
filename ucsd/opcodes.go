package ucsd

import (
	"math"
	"slices"

	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/ir"
)

// The opcodes that code outside the table has to know.
const (
	opLDE   = 157
	opCSP   = 158
	opLAE   = 167
	opXJP   = 172
	opRNP   = 173
	opRBP   = 193
	opCXP   = 205
	opCGP   = 207
	opSTE   = 209
	opSpare = 210
	opXIT   = 214
)

type op = vm.Op[*Machine]

var table = vm.NewTableFunc(ops)

func ops() []op {
	return slices.Concat(dataOps(), arithmeticOps(), comparisonOps(), controlOps(), standardOps())
}

// instructionSet returns the encoding, which the dialects share.
func instructionSet() *vm.InstructionSet { return table.Set() }

func dataOps() []op {
	return []op{
		{Code: 0, Span: 128, Name: "SLDC", Operands: operands(vm.Embedded("value", 0)), Effect: "-- value", Doc: "short constant", Exec: (*Machine).loadConstants, Lower: (*Machine).lowerLoadConstants},
		{Code: 199, Name: "LDCI", Operands: operands(vm.Int16LE("value")), Effect: "-- value", Doc: "constant", Exec: (*Machine).loadConstants, Lower: (*Machine).lowerLoadConstants},
		{Code: 159, Name: "LDCN", Effect: "-- nil", Exec: (*Machine).loadNil, Lower: (*Machine).lowerLoadNil},
		{Code: 179, Name: "LDC", Operands: operands(vm.Counted(alignedCount, vm.Uint16LE("word").As(vm.Hexadecimal))), Effect: "-- words", Doc: "constant real or set", Exec: (*Machine).loadConstants, Lower: (*Machine).lowerLoadConstants},
		{Code: 166, Name: "LSA", Operands: textOperand, Effect: "-- string", Doc: "constant string", Exec: (*Machine).loadStringAddress, Lower: (*Machine).lowerLoadStringAddress},
		{Code: 208, Name: "LPA", Operands: textOperand, Effect: "-- address", Doc: "constant packed array", Exec: (*Machine).loadArrayAddress, Lower: (*Machine).lowerLoadArrayAddress},

		{Code: 216, Span: 16, Name: "SLDL", Operands: operands(vm.Embedded("variable", 1)), Effect: "-- value", Doc: "short load local", Exec: local.load, Lower: local.lowerLoad},
		{Code: 202, Name: "LDL", Operands: variableOperand, Effect: "-- value", Doc: "load local", Exec: local.load, Lower: local.lowerLoad},
		{Code: 198, Name: "LLA", Operands: variableOperand, Effect: "-- address", Doc: "address of local", Exec: local.address, Lower: local.lowerAddress},
		{Code: 204, Name: "STL", Operands: variableOperand, Effect: "value --", Doc: "store local", Exec: local.store, Lower: local.lowerStore},
		{Code: 232, Span: 16, Name: "SLDO", Operands: operands(vm.Embedded("variable", 1)), Effect: "-- value", Doc: "short load global", Exec: global.load, Lower: global.lowerLoad},
		{Code: 169, Name: "LDO", Operands: variableOperand, Effect: "-- value", Doc: "load global", Exec: global.load, Lower: global.lowerLoad},
		{Code: 165, Name: "LAO", Operands: variableOperand, Effect: "-- address", Doc: "address of global", Exec: global.address, Lower: global.lowerAddress},
		{Code: 171, Name: "SRO", Operands: variableOperand, Effect: "value --", Doc: "store global", Exec: global.store, Lower: global.lowerStore},
		{Code: 182, Name: "LOD", Operands: intermediateOperands, Effect: "-- value", Doc: "load from an enclosing procedure", Exec: intermediate.load, Lower: intermediate.lowerLoad},
		{Code: 178, Name: "LDA", Operands: intermediateOperands, Effect: "-- address", Doc: "address in an enclosing procedure", Exec: intermediate.address, Lower: intermediate.lowerAddress},
		{Code: 184, Name: "STR", Operands: intermediateOperands, Effect: "value --", Doc: "store in an enclosing procedure", Exec: intermediate.store, Lower: intermediate.lowerStore},
		{Code: opLDE, Name: "LDE", Operands: extendedOperands, Effect: "-- value", Doc: "load from a data segment", Exec: extended.load, Lower: extended.lowerLoad},
		{Code: opLAE, Name: "LAE", Operands: extendedOperands, Effect: "-- address", Doc: "address in a data segment", Exec: extended.address, Lower: extended.lowerAddress},
		{Code: opSTE, Name: "STE", Operands: extendedOperands, Effect: "value --", Doc: "store in a data segment", Exec: extended.store, Lower: extended.lowerStore},

		{Code: 248, Span: 8, Name: "SIND", Operands: operands(vm.Embedded("words", 0)), Effect: "address -- value", Doc: "short load field", Exec: field.load, Lower: field.lowerLoad},
		{Code: 163, Name: "IND", Operands: offsetOperand, Effect: "address -- value", Doc: "load field", Exec: field.load, Lower: field.lowerLoad},
		{Code: 162, Name: "INC", Operands: offsetOperand, Effect: "address -- address", Doc: "address of field", Exec: field.address, Lower: field.lowerAddress},
		{Code: 154, Name: "STO", Effect: "address value --", Exec: (*Machine).storeIndirect, Lower: (*Machine).lowerStoreIndirect},
		{Code: 164, Name: "IXA", Operands: offsetOperand, Effect: "address index -- address", Doc: "address of element", Exec: (*Machine).indexArray, Lower: (*Machine).lowerIndexArray},
		{Code: 188, Name: "LDM", Operands: countOperand, Effect: "address -- words", Doc: "the first word ends on top", Exec: (*Machine).loadWords, Lower: (*Machine).lowerLoadWords},
		{Code: 189, Name: "STM", Operands: countOperand, Effect: "address words --", Exec: (*Machine).storeWords, Lower: (*Machine).lowerStoreWords},
		{Code: 168, Name: "MOV", Operands: offsetOperand, Effect: "to from --", Doc: "copy words", Exec: (*Machine).moveWords, Lower: (*Machine).lowerMoveWords},
		{Code: 190, Name: "LDB", Effect: "address offset -- byte", Exec: (*Machine).loadByte, Lower: (*Machine).lowerLoadByte},
		{Code: 191, Name: "STB", Effect: "address offset byte --", Exec: (*Machine).storeByte, Lower: (*Machine).lowerStoreByte},
		{Code: 192, Name: "IXP", Operands: operands(vm.Uint8("per word"), vm.Uint8("width")), Effect: "address index -- address width bit", Doc: "index a packed array", Exec: (*Machine).indexPacked, Lower: (*Machine).lowerIndexPacked},
		{Code: 186, Name: "LDP", Effect: "address width bit -- value", Doc: "load packed field", Exec: (*Machine).loadPacked, Lower: (*Machine).lowerLoadPacked},
		{Code: 187, Name: "STP", Effect: "address width bit value --", Doc: "store packed field", Exec: (*Machine).storePacked, Lower: (*Machine).lowerStorePacked},
		{Code: 170, Name: "SAS", Operands: operands(vm.Uint8("size")), Effect: "to from --", Doc: "assign a string or a character", Exec: (*Machine).assignString, Lower: (*Machine).lowerAssignString},
		{Code: 155, Name: "IXS", Effect: "string index -- string index", Doc: "check a string index", Exec: (*Machine).checkStringIndex, Lower: (*Machine).lowerCheckStringIndex},
	}
}

func arithmeticOps() []op {
	return []op{
		{Code: 130, Name: "ADI", Effect: "a b -- a+b", Exec: dyadic(add), Lower: lowerDyadic((*ir.Builder).Add)},
		{Code: 149, Name: "SBI", Effect: "a b -- a-b", Exec: dyadic(subtract), Lower: lowerDyadic((*ir.Builder).Sub)},
		{Code: 143, Name: "MPI", Effect: "a b -- a*b", Exec: dyadic(multiply), Lower: lowerDyadic((*ir.Builder).Mul)},
		{Code: 134, Name: "DVI", Effect: "a b -- a/b", Doc: "towards zero", Exec: dyadic(divide), Lower: lowerDyadic((*ir.Builder).Div)},
		{Code: 142, Name: "MODI", Effect: "a b -- remainder", Doc: "with the sign of a; on Apple never negative", Exec: dyadic(modulo), Lower: lowerDyadic((*ir.Builder).Rem)},
		{Code: 145, Name: "NGI", Effect: "a -- -a", Exec: unary(negate), Lower: lowerUnary(lowerNegate)},
		{Code: 128, Name: "ABI", Effect: "a -- abs(a)", Doc: "-32768 gives 0; on Apple itself", Exec: unary(absolute), Lower: lowerUnary(lowerAbsolute)},
		{Code: 152, Name: "SQI", Effect: "a -- a*a", Exec: unary(square), Lower: lowerUnary(lowerSquare)},
		{Code: 136, Name: "CHK", Effect: "a low high -- a", Doc: "check a subrange", Exec: (*Machine).checkRange, Lower: (*Machine).lowerCheckRange},
		{Code: 132, Name: "LAND", Effect: "a b -- and", Doc: "all 16 bits", Exec: dyadic(and), Lower: lowerDyadic((*ir.Builder).And)},
		{Code: 141, Name: "LOR", Effect: "a b -- or", Doc: "all 16 bits", Exec: dyadic(or), Lower: lowerDyadic((*ir.Builder).Or)},
		{Code: 147, Name: "LNOT", Effect: "a -- not", Doc: "all 16 bits", Exec: unary(not), Lower: lowerUnary(complement)},

		{Code: 131, Name: "ADR", Effect: "x y -- x+y", Exec: realDyadic(addReals), Lower: lowerSum((*ir.Builder).AddFloat32)},
		{Code: 150, Name: "SBR", Effect: "x y -- x-y", Exec: realDyadic(subtractReals), Lower: lowerSum((*ir.Builder).SubFloat32)},
		{Code: 144, Name: "MPR", Effect: "x y -- x*y", Exec: realDyadic(multiplyReals), Lower: lowerProduct((*ir.Builder).MulFloat32)},
		{Code: 135, Name: "DVR", Effect: "x y -- x/y", Exec: realDyadic(divideReals), Lower: lowerProduct((*ir.Builder).DivFloat32)},
		{Code: 146, Name: "NGR", Effect: "x -- -x", Exec: realUnary(negateReal), Lower: lowerRealUnary(lowerNegateReal)},
		{Code: 129, Name: "ABR", Effect: "x -- abs(x)", Exec: realUnary(math.Abs), Lower: lowerRealUnary(magnitude)},
		{Code: 153, Name: "SQR", Effect: "x -- x*x", Exec: realUnary(squareReal), Lower: lowerRealUnary(lowerSquareReal)},
		{Code: 138, Name: "FLT", Effect: "a -- x", Doc: "integer to real", Exec: (*Machine).floatTop, Lower: (*Machine).lowerFloatTop},
		{Code: 137, Name: "FLO", Effect: "a y -- x y", Doc: "integer to real, under a real", Exec: (*Machine).floatUnder, Lower: (*Machine).lowerFloatUnder},

		{Code: 156, Name: "UNI", Effect: "set set -- set", Doc: "union", Exec: combineSets(union), Lower: lowerCombineSets((*ir.Builder).Or)},
		{Code: 140, Name: "INT", Effect: "set set -- set", Doc: "intersection", Exec: combineSets(intersection), Lower: lowerCombineSets((*ir.Builder).And)},
		{Code: 133, Name: "DIF", Effect: "set set -- set", Doc: "difference", Exec: combineSets(difference), Lower: lowerCombineSets(lowerDifference)},
		{Code: 139, Name: "INN", Effect: "a set -- ok", Doc: "membership", Exec: (*Machine).testMember, Lower: (*Machine).lowerTestMember},
		{Code: 151, Name: "SGS", Effect: "a -- set", Doc: "[a]", Exec: (*Machine).singletonSet, Lower: (*Machine).lowerSingletonSet},
		{Code: 148, Name: "SRS", Effect: "a b -- set", Doc: "[a..b]", Exec: (*Machine).rangeSet, Lower: (*Machine).lowerRangeSet},
		{Code: 160, Name: "ADJ", Operands: countOperand, Effect: "set -- words", Doc: "fit a set to a variable", Exec: (*Machine).adjustSet, Lower: (*Machine).lowerAdjustSet},
	}
}

// comparisonOps crosses the six relations with the types that they apply to.
func comparisonOps() []op {
	relations := []struct {
		name, effect      string
		code, integerCode byte
		holds             outcome
	}{
		{"EQU", "a b -- a=b", 175, 195, equal},
		{"NEQ", "a b -- a<>b", 183, 203, less | greater | unordered},
		{"LEQ", "a b -- a<=b", 180, 200, less | equal},
		{"GEQ", "a b -- a>=b", 176, 196, greater | equal},
		{"LES", "a b -- a<b", 181, 201, less},
		{"GRT", "a b -- a>b", 177, 197, greater},
	}
	types := []struct {
		operands  []vm.Operand
		compare   comparer
		lower     lowerComparer
		relations int // how many of them, from the first
	}{
		{operands(comparedType.Is(2, "REAL")), (*Machine).compareReals, (*Machine).lowerCompareReals, 6},
		{operands(comparedType.Is(4, "STRING")), (*Machine).compareStrings, (*Machine).lowerCompareStrings, 6},
		{operands(comparedType.Is(6, "BOOLEAN")), (*Machine).compareBooleans, (*Machine).lowerCompareBooleans, 6},
		{operands(comparedType.Is(8, "SET")), (*Machine).compareSets, (*Machine).lowerCompareSets, 4},
		{operands(comparedType.Is(10, "BYTES"), big("bytes")), (*Machine).compareBytes, (*Machine).lowerCompareBytes, 6},
		{operands(comparedType.Is(12, "WORDS"), big("words")), (*Machine).compareWords, (*Machine).lowerCompareWords, 2},
	}
	var ops []op
	for i, r := range relations {
		ops = append(ops, op{
			Code: r.integerCode, Name: r.name + "I", Effect: r.effect,
			Exec: compare((*Machine).compareIntegers, r.holds), Lower: lowerCompare((*Machine).lowerCompareIntegers, r.holds),
		})
		for _, t := range types {
			if i < t.relations {
				ops = append(ops, op{
					Code: r.code, Name: r.name, Operands: t.operands, Effect: r.effect,
					Exec: compare(t.compare, r.holds), Lower: lowerCompare(t.lower, r.holds),
				})
			}
		}
	}
	return ops
}

func controlOps() []op {
	const far = "through the jump table"
	return []op{
		{Code: 185, Name: "UJP", Operands: nearOperand, Effect: "--", Doc: "jump", Exec: (*Machine).jump, Lower: (*Machine).lowerJump},
		{Code: 185, Name: "UJP", Operands: tableOperand, Effect: "--", Doc: far, Exec: (*Machine).jump, Lower: (*Machine).lowerJump},
		{Code: 161, Name: "FJP", Operands: nearOperand, Effect: "ok --", Doc: "jump if bit 0 is clear", Exec: (*Machine).jumpIfFalse, Lower: (*Machine).lowerJumpIfFalse},
		{Code: 161, Name: "FJP", Operands: tableOperand, Effect: "ok --", Doc: far, Exec: (*Machine).jumpIfFalse, Lower: (*Machine).lowerJumpIfFalse},
		{Code: 211, Name: "EFJ", Operands: nearOperand, Effect: "a b --", Doc: "jump unless equal", Exec: (*Machine).jumpIfUnequal, Lower: (*Machine).lowerJumpIfUnequal},
		{Code: 211, Name: "EFJ", Operands: tableOperand, Effect: "a b --", Doc: far, Exec: (*Machine).jumpIfUnequal, Lower: (*Machine).lowerJumpIfUnequal},
		{Code: 212, Name: "NFJ", Operands: nearOperand, Effect: "a b --", Doc: "jump if equal", Exec: (*Machine).jumpIfEqual, Lower: (*Machine).lowerJumpIfEqual},
		{Code: 212, Name: "NFJ", Operands: tableOperand, Effect: "a b --", Doc: far, Exec: (*Machine).jumpIfEqual, Lower: (*Machine).lowerJumpIfEqual},
		{Code: opXJP, Name: "XJP", Operands: operands(alignment, vm.Int16LE("low"), vm.Int16LE("high")), Effect: "index --", Doc: "case jump; a UJP and the table follow", Exec: (*Machine).jumpByCase, Lower: (*Machine).lowerJumpByCase},

		{Code: 206, Name: "CLP", Operands: procedureOperand, Effect: "arguments --", Doc: "call a local procedure", Exec: callWithin(linkToCaller), Lower: lowerCallWithin(linkToCaller)},
		{Code: opCGP, Name: "CGP", Operands: procedureOperand, Effect: "arguments --", Doc: "call a procedure of level 1", Exec: callWithin(linkToBase), Lower: lowerCallWithin(linkToBase)},
		{Code: 174, Name: "CIP", Operands: procedureOperand, Effect: "arguments --", Doc: "call a procedure of any level", Exec: callWithin(linkByLevel), Lower: lowerCallWithin(linkByLevel)},
		{Code: 194, Name: "CBP", Operands: procedureOperand, Effect: "arguments --", Doc: "call a procedure of level 0", Exec: callWithin(linkAboveBase), Lower: lowerCallWithin(linkAboveBase)},
		{Code: opCXP, Name: "CXP", Operands: operands(vm.Uint8("segment"), vm.Uint8("procedure")), Effect: "arguments --", Doc: "call into another segment", Exec: (*Machine).callExternal, Lower: (*Machine).lowerCallExternal},
		{Code: opRNP, Name: "RNP", Operands: countOperand, Effect: "-- result", Doc: "return", Exec: (*Machine).returnNormal, Lower: (*Machine).lowerReturnNormal},
		{Code: opRBP, Name: "RBP", Operands: countOperand, Effect: "-- result", Doc: "return from level 0", Exec: (*Machine).returnBase, Lower: (*Machine).lowerReturnBase},

		{Code: 213, Name: "BPT", Operands: operands(big("line")), Effect: "--", Doc: "marks a line for a debugger", Exec: (*Machine).nothing, Lower: (*Machine).lowerNothing},
		{Code: 215, Name: "NOP", Effect: "--", Exec: (*Machine).nothing, Lower: (*Machine).lowerNothing},
		{Code: opSpare, Name: "NOP2", Effect: "--", Doc: "does nothing on Apple"},
		{Code: opXIT, Name: "XIT", Effect: "--", Doc: "stop the machine", Exec: (*Machine).stop},
	}
}

func standard(number int, name, effect, doc string, exec handler) op {
	return op{Code: opCSP, Name: "CSP", Operands: operands(standardNumber.Is(number, name)), Effect: effect, Doc: doc, Exec: exec}
}

func lowered(o op, lower lowering) op {
	o.Lower = lower
	return o
}

func unwinding(o op) op {
	o.Unwinds = true
	return o
}

// standardOps are the standard procedures. A buffer, from and to are two words
// each: an address and an offset in bytes.
func standardOps() []op {
	return []op{
		lowered(standard(0, "IOCHECK", "--", "execution error 10 unless IORESULT is 0", (*Machine).checkIO), (*Machine).lowerCheckIO),
		lowered(standard(1, "NEW", "pointer words --", "", (*Machine).allocate), (*Machine).lowerAllocate),
		standard(2, "MOVELEFT", "from to count --", "first byte first", (*Machine).moveLeft),
		standard(3, "MOVERIGHT", "from to count --", "last byte first", (*Machine).moveRight),
		unwinding(standard(4, "EXIT", "segment procedure --", "", (*Machine).exit)),
		standard(5, "UNITREAD", "unit buffer length block mode --", "", (*Machine).readUnit),
		standard(6, "UNITWRITE", "unit buffer length block mode --", "", (*Machine).writeUnit),
		standard(7, "IDSEARCH", "cursor text --", "scan an identifier", (*Machine).searchIdentifier),
		standard(8, "TREESEARCH", "root result name -- order", "", (*Machine).searchTree),
		standard(9, "TIME", "high low --", "sixtieths of a second since midnight", (*Machine).readClock),
		standard(10, "FILLCHAR", "to count byte --", "", (*Machine).fillBytes),
		standard(11, "SCAN", "limit unequal byte from unused -- distance", "", (*Machine).scanBytes),
		standard(12, "UNITSTATUS", "unit buffer control --", "", (*Machine).unitStatus),
		standard(21, "LOADSEGMENT", "segment --", "", (*Machine).holdSegment),
		standard(22, "UNLOADSEGMENT", "segment --", "", (*Machine).dropSegment),
		lowered(standard(23, "TRUNC", "x -- a", "", toInteger(math.Trunc)), lowerToInteger(0)),
		lowered(standard(24, "ROUND", "x -- a", "halves away from zero", toInteger(math.Round)), lowerToInteger(1)),
		standard(25, "SIN", "x -- y", "", realUnary(math.Sin)),
		standard(26, "COS", "x -- y", "", realUnary(math.Cos)),
		standard(27, "LOG", "x -- y", "to base 10", realUnary(commonLog)),
		standard(28, "ATAN", "x -- y", "", realUnary(math.Atan)),
		standard(29, "LN", "x -- y", "", realUnary(naturalLog)),
		standard(30, "EXP", "x -- y", "", realUnary(exponential)),
		standard(31, "SQRT", "x -- y", "", realUnary(squareRoot)),
		standard(32, "MARK", "pointer --", "", (*Machine).markHeap),
		standard(33, "RELEASE", "pointer --", "", (*Machine).releaseHeap),
		standard(34, "IORESULT", "-- result", "", (*Machine).loadIOResult),
		standard(35, "UNITBUSY", "unit -- false", "", (*Machine).unitBusy),
		standard(36, "PWROFTEN", "a -- x", "", (*Machine).loadPowerOfTen),
		standard(37, "UNITWAIT", "unit --", "", (*Machine).awaitUnit),
		standard(38, "UNITCLEAR", "unit --", "", (*Machine).clearUnit),
		standard(39, "HALT", "--", "execution error 14; on Apple 8", (*Machine).halt),
		standard(40, "MEMAVAIL", "-- words", "", (*Machine).availableMemory),
		{Code: opCSP, Name: "CSP", Operands: procedureOperand, Effect: "arguments -- result", Doc: "one that WithCSP adds", Exec: (*Machine).callAdded},
	}
}
