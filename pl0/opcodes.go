package pl0

import (
	"github.com/retrovm/retrovm/pl0/internal/pcode"
	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/ir"
)

type op = vm.Op[*Machine]

// Every instruction has the operands L and N, even where it ignores one:
// real images have junk there.
var (
	fieldL = vm.Uint8("L")
	fieldN = vm.Int16LE("N")

	plain    = []vm.Operand{fieldL, fieldN}
	target   = []vm.Operand{fieldL, fieldN.As(vm.Target)}
	absolute = []vm.Operand{fieldL.Is(pcode.Absolute, ""), fieldN}
)

func level(in *vm.Inst) int   { return in.Args[0] }
func operand(in *vm.Inst) int { return in.Args[1] }

var table = vm.NewTableFunc(ops, vm.AddressUnit(pcode.InstructionSize))

func ops() []op {
	return []op{
		basic(pcode.LIT, "LIT", plain, "-- N", "push a constant", literal),
		basic(pcode.LOD, "LOD", absolute, "addr -- byte", "read the byte memory", loadByte),
		basic(pcode.LOD, "LOD", plain, "-- x", "read word N of the frame L levels out", load),
		basic(pcode.STO, "STO", absolute, "addr x --", "write the byte memory", storeByte),
		basic(pcode.STO, "STO", plain, "x --", "write word N of the frame L levels out", store),
		basic(pcode.CAL, "CAL", absolute, "addr --", "as CAL 0, addr", callComputed),
		basic(pcode.CAL, "CAL", target, "--", "call N, declared L levels out; the three links go above the top", call),
		basic(pcode.INT, "INT", plain, "--", "add N words to the stack, uncleared, or drop -N", reserve),
		basic(pcode.JMP, "JMP", target, "--", "jump to N", jump),
		basic(pcode.JPC, "JPC", target, "x --", "jump to N if x equals L", jumpIfEqual),
		basic(pcode.LODX, "LODX", plain, "i -- x", "as LOD, of word N+i", loadIndexed),
		basic(pcode.STOX, "STOX", plain, "i x --", "as STO, of word N+i", storeIndexed),

		opr(pcode.Return, "--", "return; in the outermost frame, end the process", leave),
		opr(pcode.Negate, "a -- -a", "", negate),
		opr(pcode.Add, "a b -- a+b", "", add),
		opr(pcode.Subtract, "a b -- a-b", "", subtract),
		opr(pcode.Multiply, "a b -- a*b", "", multiply),
		opr(pcode.Divide, "a b -- a/b", "rounds towards zero", divide),
		opr(pcode.LowBit, "a -- a&1", "", lowBit),
		opr(pcode.Modulo, "a b -- a%b", "has the sign of a", modulo),
		opr(pcode.Equal, "a b -- a=b", "1 or 0, like all comparisons", equal),
		opr(pcode.NotEqual, "a b -- a<>b", "", notEqual),
		opr(pcode.Less, "a b -- a<b", "signed", less),
		opr(pcode.GreaterOrEqual, "a b -- a>=b", "signed", greaterOrEqual),
		opr(pcode.Greater, "a b -- a>b", "signed", greater),
		opr(pcode.LessOrEqual, "a b -- a<=b", "signed", lessOrEqual),
		opr(pcode.Or, "a b -- c", "bitwise", or),
		opr(pcode.And, "a b -- c", "bitwise", and),
		opr(pcode.Xor, "a b -- c", "bitwise", xor),
		opr(pcode.Not, "a -- ~a", "bitwise", complement),
		opr(pcode.ShiftLeft, "a n -- a<<n", "0 unless n is 0 to 15", shiftLeft),
		opr(pcode.ShiftRight, "a n -- a>>n", "shifts zeros in; 0 unless n is 0 to 15", shiftRight),
		opr(pcode.Increment, "a -- a+1", "", increment),
		opr(pcode.Decrement, "a -- a-1", "", decrement),
		opr(pcode.Copy, "a -- a a", "", duplicate),
		opr(pcode.Random, "n -- r", "random, from 0 to n-1; 0 if n is not positive", randomBelow),
		basic(pcode.OPR, "OPR", plain, "", "any other operator is illegal", action{}),

		csp(pcode.CharIn, "-- c", "read a byte; any line end is 10", handler((*Machine).readChar)),
		csp(pcode.CharOut, "c --", "print the low byte, unless it is 13", handler((*Machine).printChar)),
		csp(pcode.NumberIn, "-- n", "read a signed decimal number", handler((*Machine).readDecimal)),
		csp(pcode.NumberOut, "n --", "print in signed decimal", handler((*Machine).printDecimal)),
		csp(pcode.HexIn, "-- n", "read a hexadecimal number", handler((*Machine).readHex)),
		csp(pcode.HexOut, "n --", "print in unsigned, lower-case hexadecimal", handler((*Machine).printHex)),
		csp(pcode.Exec, "str --", "replace the process's program by the named file", handler((*Machine).exec)),
		csp(pcode.Fork, "x -- pid", "copy the process; 0 in the child, -1 at the limit", handler((*Machine).fork)),
		csp(pcode.StringOut, "str --", "print a string", handler((*Machine).printString)),

		csp(pcode.SemaphoreClose, "id -- id", "-1 if there is none", handler((*Machine).closeSemaphore)),
		csp(pcode.SemaphoreCreate, "str count -- id", "-1 if the name exists", handler((*Machine).createSemaphore)),
		csp(pcode.SemaphoreOpen, "str -- id", "-1 if there is none", handler((*Machine).openSemaphore)),
		csp(pcode.SemaphoreSignal, "id -- r", "wake the first waiter and give its id, or count up and give -1", signal),
		csp(pcode.SemaphoreWait, "id -- r", "count down and give the new count, or block and give -1", wait),

		csp(pcode.SharedClose, "id -- 0", "-1 unless the process has it open", handler((*Machine).closeBlock)),
		csp(pcode.SharedCreate, "str size -- id", "zeroed words; -1 if the name exists or size is not positive", handler((*Machine).createBlock)),
		csp(pcode.SharedOpen, "str -- id", "-1 if there is none", handler((*Machine).openBlock)),
		csp(pcode.SharedRead, "id offset -- x", "offsets count from 0", readShared),
		csp(pcode.SharedWrite, "id offset x -- old", "gives the word's previous value", writeShared),
		csp(pcode.SharedSize, "id -- size", "-1 unless the process has it open", handler((*Machine).blockSize)),

		csp(pcode.FileAllocate, "str -- h", "bind a name to a handle", handler((*Machine).allocateFile)),
		csp(pcode.FileOpen, "h -- h", "open for reading", handler((*Machine).openFile)),
		csp(pcode.FileCreate, "h -- h", "create or empty, and open for writing", handler((*Machine).createFile)),
		csp(pcode.FileClose, "h -- h", "close, and free the handle", handler((*Machine).closeFile)),
		csp(pcode.FileEOF, "h -- f", "-1 at the end, else 0", handler((*Machine).endOfFile)),
		csp(pcode.FileDelete, "h -- h", "close and delete the file; the handle keeps its name", handler((*Machine).deleteFile)),
		csp(pcode.FileRead, "h -- c", "read a byte; 26 at the end", handler((*Machine).readFile)),
		csp(pcode.FileWrite, "x h --", "L is 0 for a byte, 1 decimal, 2 four hexadecimal digits, 3 a string", handler((*Machine).writeFile)),
		basic(pcode.CSP, "CSP", plain, "", "any other number is the host's, or illegal", handler((*Machine).callHost)),
	}
}

// table returns the instruction set that the options ask for.
func (o *options) table() *vm.Table[*Machine] {
	t := table
	if o.dialect == Published {
		t = publishedTable()
	}
	var replaced []op
	for number := range o.services {
		if number < len(pcode.ServiceNames) {
			replaced = append(replaced, csp(pcode.Service(number), "", "the host's", handler((*Machine).callHost)))
		}
	}
	if replaced != nil {
		t = t.With(replaced...)
	}
	return t
}

// An action is what an instruction does: its definition and, if it may be hot,
// the same again for the translator.
type action struct {
	exec  func(*Machine, *vm.Inst)
	lower func(*Machine, *ir.Builder, *vm.Inst)
}

// handler returns the action of an instruction that is never translated.
func handler(exec func(*Machine, *vm.Inst)) action { return action{exec: exec} }

func basic(code pcode.Opcode, name string, operands []vm.Operand, effect, doc string, a action) op {
	return op{Code: byte(code), Name: name, Operands: operands, Effect: effect, Doc: doc, Exec: a.exec, Lower: a.lower}
}

func opr(o pcode.Operator, effect, doc string, a action) op {
	return basic(pcode.OPR, "OPR", []vm.Operand{fieldL, fieldN.Is(int(o), pcode.OperatorNames[o])}, effect, doc, a)
}

func csp(s pcode.Service, effect, doc string, a action) op {
	return basic(pcode.CSP, "CSP", []vm.Operand{fieldL, fieldN.Is(int(s), pcode.ServiceNames[s])}, effect, doc, a)
}
