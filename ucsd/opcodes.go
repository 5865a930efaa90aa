package ucsd

import (
	"math"
	"slices"
	"sync"

	"github.com/retrovm/retrovm/vm"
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

var table = vm.NewTable(slices.Concat(dataOps(), arithmeticOps(), comparisonOps(), controlOps(), standardOps()))

var appleTable = sync.OnceValue(func() *vm.Table[*Machine] {
	return table.With(
		op{Code: 128, Name: "ABI", Effect: "a -- |a|", Exec: unary(appleAbsolute)},
		op{Code: 142, Name: "MODI", Effect: "a b -- |a| mod |b|", Exec: dyadic(appleModulo)},
		op{Code: opSpare, Name: "NOP2", Effect: "--", Exec: (*Machine).nothing},
		standard(39, "HALT", "--", "execution error 8", (*Machine).appleHalt),
	)
})

func tableFor(d Dialect) *vm.Table[*Machine] {
	if d == Apple {
		return appleTable()
	}
	return table
}

// instructionSet returns the encoding, which the dialects share.
func instructionSet() *vm.InstructionSet { return table.Set() }

func dataOps() []op {
	local, global, field := (*Machine).local, (*Machine).global, (*Machine).field
	intermediate, extended := (*Machine).intermediate, (*Machine).extended
	return []op{
		{Code: 0, Span: 128, Name: "SLDC", Operands: operands(vm.Embedded("value", 0)), Effect: "-- value", Doc: "short constant", Exec: (*Machine).loadConstants},
		{Code: 199, Name: "LDCI", Operands: operands(vm.Int16LE("value")), Effect: "-- value", Doc: "constant", Exec: (*Machine).loadConstants},
		{Code: 159, Name: "LDCN", Effect: "-- nil", Exec: (*Machine).loadNil},
		{Code: 179, Name: "LDC", Operands: operands(vm.Counted(alignedCount, vm.Uint16LE("word").As(vm.Hexadecimal))), Effect: "-- words", Doc: "constant real or set", Exec: (*Machine).loadConstants},
		{Code: 166, Name: "LSA", Operands: textOperand, Effect: "-- string", Doc: "constant string", Exec: (*Machine).loadStringAddress},
		{Code: 208, Name: "LPA", Operands: textOperand, Effect: "-- address", Doc: "constant packed array", Exec: (*Machine).loadArrayAddress},

		{Code: 216, Span: 16, Name: "SLDL", Operands: operands(vm.Embedded("variable", 1)), Effect: "-- value", Doc: "short load local", Exec: load(local)},
		{Code: 202, Name: "LDL", Operands: variableOperand, Effect: "-- value", Doc: "load local", Exec: load(local)},
		{Code: 198, Name: "LLA", Operands: variableOperand, Effect: "-- address", Doc: "address of local", Exec: address(local)},
		{Code: 204, Name: "STL", Operands: variableOperand, Effect: "value --", Doc: "store local", Exec: store(local)},
		{Code: 232, Span: 16, Name: "SLDO", Operands: operands(vm.Embedded("variable", 1)), Effect: "-- value", Doc: "short load global", Exec: load(global)},
		{Code: 169, Name: "LDO", Operands: variableOperand, Effect: "-- value", Doc: "load global", Exec: load(global)},
		{Code: 165, Name: "LAO", Operands: variableOperand, Effect: "-- address", Doc: "address of global", Exec: address(global)},
		{Code: 171, Name: "SRO", Operands: variableOperand, Effect: "value --", Doc: "store global", Exec: store(global)},
		{Code: 182, Name: "LOD", Operands: intermediateOperands, Effect: "-- value", Doc: "load from an enclosing procedure", Exec: load(intermediate)},
		{Code: 178, Name: "LDA", Operands: intermediateOperands, Effect: "-- address", Doc: "address in an enclosing procedure", Exec: address(intermediate)},
		{Code: 184, Name: "STR", Operands: intermediateOperands, Effect: "value --", Doc: "store in an enclosing procedure", Exec: store(intermediate)},
		{Code: opLDE, Name: "LDE", Operands: extendedOperands, Effect: "-- value", Doc: "load from a data segment", Exec: load(extended)},
		{Code: opLAE, Name: "LAE", Operands: extendedOperands, Effect: "-- address", Doc: "address in a data segment", Exec: address(extended)},
		{Code: opSTE, Name: "STE", Operands: extendedOperands, Effect: "value --", Doc: "store in a data segment", Exec: store(extended)},

		{Code: 248, Span: 8, Name: "SIND", Operands: operands(vm.Embedded("words", 0)), Effect: "address -- value", Doc: "short load field", Exec: load(field)},
		{Code: 163, Name: "IND", Operands: offsetOperand, Effect: "address -- value", Doc: "load field", Exec: load(field)},
		{Code: 162, Name: "INC", Operands: offsetOperand, Effect: "address -- address", Doc: "address of field", Exec: address(field)},
		{Code: 154, Name: "STO", Effect: "address value --", Exec: (*Machine).storeIndirect},
		{Code: 164, Name: "IXA", Operands: offsetOperand, Effect: "address index -- address", Doc: "address of element", Exec: (*Machine).indexArray},
		{Code: 188, Name: "LDM", Operands: countOperand, Effect: "address -- words", Doc: "the first word ends on top", Exec: (*Machine).loadWords},
		{Code: 189, Name: "STM", Operands: countOperand, Effect: "address words --", Exec: (*Machine).storeWords},
		{Code: 168, Name: "MOV", Operands: offsetOperand, Effect: "to from --", Doc: "copy words", Exec: (*Machine).moveWords},
		{Code: 190, Name: "LDB", Effect: "address offset -- byte", Exec: (*Machine).loadByte},
		{Code: 191, Name: "STB", Effect: "address offset byte --", Exec: (*Machine).storeByte},
		{Code: 192, Name: "IXP", Operands: operands(vm.Uint8("per word"), vm.Uint8("width")), Effect: "address index -- address width bit", Doc: "index a packed array", Exec: (*Machine).indexPacked},
		{Code: 186, Name: "LDP", Effect: "address width bit -- value", Doc: "load packed field", Exec: (*Machine).loadPacked},
		{Code: 187, Name: "STP", Effect: "address width bit value --", Doc: "store packed field", Exec: (*Machine).storePacked},
		{Code: 170, Name: "SAS", Operands: operands(vm.Uint8("size")), Effect: "to from --", Doc: "assign a string or a character", Exec: (*Machine).assignString},
		{Code: 155, Name: "IXS", Effect: "string index -- string index", Doc: "check a string index", Exec: (*Machine).checkStringIndex},
	}
}

func arithmeticOps() []op {
	return []op{
		{Code: 130, Name: "ADI", Effect: "a b -- a+b", Exec: dyadic(add)},
		{Code: 149, Name: "SBI", Effect: "a b -- a-b", Exec: dyadic(subtract)},
		{Code: 143, Name: "MPI", Effect: "a b -- a*b", Exec: dyadic(multiply)},
		{Code: 134, Name: "DVI", Effect: "a b -- a/b", Doc: "towards zero", Exec: dyadic(divide)},
		{Code: 142, Name: "MODI", Effect: "a b -- remainder", Doc: "with the sign of a; on Apple never negative", Exec: dyadic(modulo)},
		{Code: 145, Name: "NGI", Effect: "a -- -a", Exec: unary(negate)},
		{Code: 128, Name: "ABI", Effect: "a -- abs(a)", Doc: "-32768 gives 0; on Apple itself", Exec: unary(absolute)},
		{Code: 152, Name: "SQI", Effect: "a -- a*a", Exec: unary(square)},
		{Code: 136, Name: "CHK", Effect: "a low high -- a", Doc: "check a subrange", Exec: (*Machine).checkRange},
		{Code: 132, Name: "LAND", Effect: "a b -- and", Doc: "all 16 bits", Exec: dyadic(and)},
		{Code: 141, Name: "LOR", Effect: "a b -- or", Doc: "all 16 bits", Exec: dyadic(or)},
		{Code: 147, Name: "LNOT", Effect: "a -- not", Doc: "all 16 bits", Exec: unary(not)},

		{Code: 131, Name: "ADR", Effect: "x y -- x+y", Exec: realDyadic(addReals)},
		{Code: 150, Name: "SBR", Effect: "x y -- x-y", Exec: realDyadic(subtractReals)},
		{Code: 144, Name: "MPR", Effect: "x y -- x*y", Exec: realDyadic(multiplyReals)},
		{Code: 135, Name: "DVR", Effect: "x y -- x/y", Exec: realDyadic(divideReals)},
		{Code: 146, Name: "NGR", Effect: "x -- -x", Exec: realUnary(negateReal)},
		{Code: 129, Name: "ABR", Effect: "x -- abs(x)", Exec: realUnary(math.Abs)},
		{Code: 153, Name: "SQR", Effect: "x -- x*x", Exec: realUnary(squareReal)},
		{Code: 138, Name: "FLT", Effect: "a -- x", Doc: "integer to real", Exec: (*Machine).floatTop},
		{Code: 137, Name: "FLO", Effect: "a y -- x y", Doc: "integer to real, under a real", Exec: (*Machine).floatUnder},

		{Code: 156, Name: "UNI", Effect: "set set -- set", Doc: "union", Exec: combineSets(union)},
		{Code: 140, Name: "INT", Effect: "set set -- set", Doc: "intersection", Exec: combineSets(intersection)},
		{Code: 133, Name: "DIF", Effect: "set set -- set", Doc: "difference", Exec: combineSets(difference)},
		{Code: 139, Name: "INN", Effect: "a set -- ok", Doc: "membership", Exec: (*Machine).testMember},
		{Code: 151, Name: "SGS", Effect: "a -- set", Doc: "[a]", Exec: (*Machine).singletonSet},
		{Code: 148, Name: "SRS", Effect: "a b -- set", Doc: "[a..b]", Exec: (*Machine).rangeSet},
		{Code: 160, Name: "ADJ", Operands: countOperand, Effect: "set -- words", Doc: "fit a set to a variable", Exec: (*Machine).adjustSet},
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
		relations int // how many of them, from the first
	}{
		{operands(comparedType.Is(2, "REAL")), (*Machine).compareReals, 6},
		{operands(comparedType.Is(4, "STRING")), (*Machine).compareStrings, 6},
		{operands(comparedType.Is(6, "BOOLEAN")), (*Machine).compareBooleans, 6},
		{operands(comparedType.Is(8, "SET")), (*Machine).compareSets, 4},
		{operands(comparedType.Is(10, "BYTES"), big("bytes")), (*Machine).compareBytes, 6},
		{operands(comparedType.Is(12, "WORDS"), big("words")), (*Machine).compareWords, 2},
	}
	var ops []op
	for i, r := range relations {
		ops = append(ops, op{Code: r.integerCode, Name: r.name + "I", Effect: r.effect, Exec: compare((*Machine).compareIntegers, r.holds)})
		for _, t := range types {
			if i < t.relations {
				ops = append(ops, op{Code: r.code, Name: r.name, Operands: t.operands, Effect: r.effect, Exec: compare(t.compare, r.holds)})
			}
		}
	}
	return ops
}

func controlOps() []op {
	const far = "through the jump table"
	return []op{
		{Code: 185, Name: "UJP", Operands: nearOperand, Effect: "--", Doc: "jump", Exec: (*Machine).jump},
		{Code: 185, Name: "UJP", Operands: tableOperand, Effect: "--", Doc: far, Exec: (*Machine).jump},
		{Code: 161, Name: "FJP", Operands: nearOperand, Effect: "ok --", Doc: "jump if bit 0 is clear", Exec: (*Machine).jumpIfFalse},
		{Code: 161, Name: "FJP", Operands: tableOperand, Effect: "ok --", Doc: far, Exec: (*Machine).jumpIfFalse},
		{Code: 211, Name: "EFJ", Operands: nearOperand, Effect: "a b --", Doc: "jump unless equal", Exec: (*Machine).jumpIfUnequal},
		{Code: 211, Name: "EFJ", Operands: tableOperand, Effect: "a b --", Doc: far, Exec: (*Machine).jumpIfUnequal},
		{Code: 212, Name: "NFJ", Operands: nearOperand, Effect: "a b --", Doc: "jump if equal", Exec: (*Machine).jumpIfEqual},
		{Code: 212, Name: "NFJ", Operands: tableOperand, Effect: "a b --", Doc: far, Exec: (*Machine).jumpIfEqual},
		{Code: opXJP, Name: "XJP", Operands: operands(alignment, vm.Int16LE("low"), vm.Int16LE("high")), Effect: "index --", Doc: "case jump; a UJP and the table follow", Exec: (*Machine).jumpByCase},

		{Code: 206, Name: "CLP", Operands: procedureOperand, Effect: "arguments --", Doc: "call a local procedure", Exec: callWithin(linkToCaller)},
		{Code: opCGP, Name: "CGP", Operands: procedureOperand, Effect: "arguments --", Doc: "call a procedure of level 1", Exec: callWithin(linkToBase)},
		{Code: 174, Name: "CIP", Operands: procedureOperand, Effect: "arguments --", Doc: "call a procedure of any level", Exec: callWithin(linkByLevel)},
		{Code: 194, Name: "CBP", Operands: procedureOperand, Effect: "arguments --", Doc: "call a procedure of level 0", Exec: callWithin(linkAboveBase)},
		{Code: opCXP, Name: "CXP", Operands: operands(vm.Uint8("segment"), vm.Uint8("procedure")), Effect: "arguments --", Doc: "call into another segment", Exec: (*Machine).callExternal},
		{Code: opRNP, Name: "RNP", Operands: countOperand, Effect: "-- result", Doc: "return", Exec: (*Machine).returnNormal},
		{Code: opRBP, Name: "RBP", Operands: countOperand, Effect: "-- result", Doc: "return from level 0", Exec: (*Machine).returnBase},

		{Code: 213, Name: "BPT", Operands: operands(big("line")), Effect: "--", Doc: "marks a line for a debugger", Exec: (*Machine).nothing},
		{Code: 215, Name: "NOP", Effect: "--", Exec: (*Machine).nothing},
		{Code: opSpare, Name: "NOP2", Effect: "--", Doc: "does nothing on Apple"},
		{Code: opXIT, Name: "XIT", Effect: "--", Doc: "stop the machine", Exec: (*Machine).stop},
	}
}

func standard(number int, name, effect, doc string, exec func(*Machine, *vm.Inst)) op {
	return op{Code: opCSP, Name: "CSP", Operands: operands(standardNumber.Is(number, name)), Effect: effect, Doc: doc, Exec: exec}
}

// standardOps are the standard procedures. A buffer, from and to are two words
// each: an address and an offset in bytes.
func standardOps() []op {
	return []op{
		standard(0, "IOCHECK", "--", "execution error 10 unless IORESULT is 0", (*Machine).checkIO),
		standard(1, "NEW", "pointer words --", "", (*Machine).allocate),
		standard(2, "MOVELEFT", "from to count --", "first byte first", (*Machine).moveLeft),
		standard(3, "MOVERIGHT", "from to count --", "last byte first", (*Machine).moveRight),
		standard(4, "EXIT", "segment procedure --", "", (*Machine).exit),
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
		standard(23, "TRUNC", "x -- a", "", toInteger(math.Trunc)),
		standard(24, "ROUND", "x -- a", "halves away from zero", toInteger(math.Round)),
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
