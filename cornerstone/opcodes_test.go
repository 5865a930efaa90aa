package cornerstone

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/retrovm/retrovm/internal/machinetest"
	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/vmtest"
)

const no = int(falseWord)

// program wraps the body of an entry procedure with the locals a, b and c. What
// comes before "main:" goes before the module, and what follows "end:" after the
// procedure. A bar separates lines.
func program(text string) string {
	text = strings.ReplaceAll(text, "|", "\n")
	data, body, found := strings.Cut(text, "main:")
	if !found {
		data, body = "", text
	}
	body, rest, _ := strings.Cut(body, "end:")
	return "ZERO:: .word 0\n" + data + "\n.module Main\n.export Start, 0\n.proc Start\n.local a, b, c\n" +
		body + "\nHALT 1\n.endproc\n" + rest + "\n.entry Start\n"
}

// push returns instructions that push the given operands.
func push(operands ...any) string {
	var out strings.Builder
	for _, operand := range operands {
		fmt.Fprintf(&out, "PUSH %v|", operand)
	}
	return out.String()
}

// leaves returns a case whose program ends with the given stack.
func leaves(name, text string, stack ...int) vmtest.Case {
	want := []int{}
	for _, v := range stack {
		want = append(want, int(word(v)))
	}
	return vmtest.Case{Name: name, Asm: program(text), Want: vmtest.Want{Stack: want, AnyOutput: true}}
}

// shows returns a case whose program ends with the given screen.
func shows(name, text, screen string) vmtest.Case {
	return vmtest.Case{Name: name, Asm: program(text), Want: vmtest.Want{Screen: screen, Output: screen}}
}

func faults(name, text string, kind vm.FaultKind, words string) vmtest.Case {
	return vmtest.Case{Name: name, Asm: program(text), Want: vmtest.Want{Err: kind, Fault: words, AnyOutput: true}}
}

func arithmeticCases() (cases []vmtest.Case) {
	for _, test := range []struct {
		op         string
		a, b, want int
	}{
		{"ADD", 32767, 1, -32768}, {"REST", 10, -3, 7}, {"SUB", 0, 1, -1}, {"MUL", 300, -300, -24464},
		{"DIV", -7, 2, -3}, {"DIV", 7, -2, -3}, {"DIV", -32768, -1, -32768},
		{"MOD", -7, 2, 1}, {"MOD", 7, -2, 1}, {"MOD", -7, -2, -3}, {"MOD", -32768, -1, 0},
		{"AND", 12, 10, 8}, {"OR", 12, 10, 14}, {"XOR", 12, 10, 6},
		{"SHIFT", 3, 15, 0x8000}, {"SHIFT", -1, -15, 1}, {"SHIFT", -1, 32, 0}, {"SHIFT", -1, 64, 0}, {"SHIFT", -1, -32768, 0},
		{"ASHIFT", -5, -1, -3}, {"ASHIFT", -5, -40, -1}, {"ASHIFT", -5, -32768, -1}, {"ASHIFT", 5, 16, 0},
		{"ROTATE", 0x8001, 1, 3}, {"ROTATE", 3, -1, 0x8001}, {"ROTATE", 0x1234, 20, 0x2341},
	} {
		// Through locals, so that the translator does not fold the operation.
		text := push(test.a, test.b) + "CALL2 F|end:.proc F locals 2|PUSHL 0|PUSHL 1|" + test.op + "|RETURN|.endproc"
		cases = append(cases, leaves(fmt.Sprintf("%s %d %d", test.op, test.a, test.b), text, test.want))
	}
	return cases
}

// jumpCases tries each conditional jump, in both forms, on a lesser, an equal
// and a greater left side.
func jumpCases() (cases []vmtest.Case) {
	for _, test := range []struct {
		op, below string
		pivot     int
		taken     [3]int
	}{
		{"JUMP", "", 0, [3]int{1, 1, 1}},
		{"JUMPZ", "", 0, [3]int{0, 1, 0}}, {"JUMPNZ", "", 0, [3]int{1, 0, 1}},
		{"JUMPF", "", no, [3]int{0, 1, 0}}, {"JUMPNF", "", no, [3]int{1, 0, 1}},
		{"JUMPGZ", "", 0, [3]int{0, 0, 1}}, {"JUMPLEZ", "", 0, [3]int{1, 1, 0}},
		{"JUMPLZ", "", 0, [3]int{1, 0, 0}}, {"JUMPGEZ", "", 0, [3]int{0, 1, 1}},
		{"JUMPL", "PUSH0|", 0, [3]int{1, 0, 0}}, {"JUMPLE", "PUSH0|", 0, [3]int{1, 1, 0}},
		{"JUMPG", "PUSH0|", 0, [3]int{0, 0, 1}}, {"JUMPGE", "PUSH0|", 0, [3]int{0, 1, 1}},
		{"JUMPEQ", "PUSH0|", 0, [3]int{0, 1, 0}}, {"JUMPNE", "PUSH0|", 0, [3]int{1, 0, 1}},
	} {
		for _, form := range []string{"REL:", "ABS:"} {
			text := ""
			for i := range 3 {
				text += push(test.pivot+i-1) + "CALL1 F|"
			}
			text += "end:.proc F locals 1|" + test.below + "PUSHL 0|" + test.op + " " + form + "yes|RZERO|yes: PUSH1|RETURN|.endproc"
			cases = append(cases, leaves(test.op+" "+form, text, test.taken[:]...))
		}
	}
	return cases
}

func instructionCases() []vmtest.Case {
	const record = "R:: .word 0x0200, 0|.byte 2, 'a', 'b', 0, 0x80, 1, 2, 3, 4, 5, 6, 7|OUT:: .word 20|.fill 20|main:"
	const typed = "R:: .word 0x0203|.byte 0, 0, 99, 0, 'x', 'y', 'z', 0|OUT:: .word 20|.fill 20|main:"
	return []vmtest.Case{
		leaves("unary", push(5)+"NEG|"+push(5)+"NOT|"+push(7)+"EXT_33|"+push(0x141)+"EXT_33", -5, -6, ' ', 'A'),
		leaves("drops", push(1, 2, 3, 4, 5, 6, 2)+"POPN|POP 2|POP|DUP|PINM|UNPINM", 1, 1),
		leaves("locals start as FALSE", "PUSHL a|INCLV a|PUSHL a|INCL a|DECL b", no, no, no+1, no-1),
		leaves("far locals", "CALL0 F|end:.proc F locals 127|PUSH7|PUTL 126|PUSHL 126|STOREL 40|PUSHL 40|RETN 2|.endproc", 7, 7),
		leaves("arguments override initialisers", push(1)+"CALL1 F|end:.proc F|.local x=5, y=-300, z|PUSHL x|PUSHL y|PUSHL z|RETN 3|.endproc", 1, -300, no),
		leaves("surplus arguments", push(9, 1, 2, 3)+"CALL3 F|end:.proc F locals 1|PUSHL 0|RETURN|.endproc", 9, 1),
		leaves("return cuts the stack", push(9)+"CALL0 F|POPRET|end:.proc F|"+push(1, 2, 3)+"RETN 2|.endproc", 9),
		leaves("computed calls", push(4, "near:F")+"CALL 1|"+push("G")+"CALLF 1|end:.proc F locals 1|INCL 0|RETURN|.endproc|"+
			".module Far|.modglobal K=30|.export G, 0|.proc G locals 1|PUSHL 0|LOADMG K|ADD|CALL1 H|RETURN|.endproc|.proc H locals 1|INCL 0|RETURN|.endproc", 36),
		leaves("system variables", "LOADMG 0xC7|LOADMG 0xC8|LOADMG 0xD4|LOADMG 0xD7|LOADMG 0xDA|INCMG 0xFF", 79, 24, no, 0x1832, 1, 1),
		leaves("clock", "LOADMG 0xCD|LOADMG 0xCE|LOADMG 0xCF|LOADMG 0xD0|LOADMG 0xD1|LOADMG 0xD2", 1, 1, 1985, 12, 0, 0),

		leaves("writes through FALSE do nothing", push(no, 1, 7)+"VPUTW|"+push(no, 7)+"VPUTB_ 0|"+push(no, 4)+"VFREE|"+push(0x8000)+"VLOADW_ 1|"+push(0x8000)+"VLOADW_ 2", 0, 0),
		leaves("offsets wrap in the low half", push(0x7FFF, 2, 77)+"VPUTW|"+push(0)+"VLOADW_ 0|"+push(0x8000)+"VLOADW_ 0", 77, 0),
		leaves("offsets wrap in the high half", push(0x8000, 0, 77)+"VPUTW|"+push(0xFFFF)+"VLOADW_ 0", 77),
		leaves("blocks wrap", push(0xFFFF, 2, 0x0102)+"VECSETW|"+push(2, 100)+"VECCPYW|VLOADW_ 1|"+push(0x8000)+"VLOADW_ 0", 0x0102, 0x0102),
		leaves("a copy longer than a half", push(0, 0xFFFF, 0x8000)+"VECCPYW", 0x8000),
		leaves("negative byte index", "S:: .word 0x0201|T:: .word 0|main:"+push("T", -1)+"LOADVB2", 1),
		leaves("freed space is merged and zeroed", push(7, 7, 2)+"VALLOCI|PUTL a|"+push(3)+"VALLOC|PUTL b|PUSH1|VALLOC|POP|"+
			"PUSHL a|PUSH2|VFREE|PUSHL b|PUSH3|VFREE|PUSH5|VALLOC|DUP|PUSHL a|SUB|PUTL c|VLOADW_ 1|PUSHL c", 0, 0),
		leaves("a loop of allocations does not leak", push(3000)+"PUTL a|more: PUSH 1000|VALLOC|PUSH 1000|VFREE|DECL a|JUMPNZ more"),
		leaves("the tuple stack fills", push(500)+"TALLOC|"+push(12)+"TALLOC|"+push(9999)+"TPOP|"+push(0)+"TALLOC", 0xFE0C, 0xFE00, 0xFFFF),

		leaves("a token serves twice", "PUSH2|PUTL b|SETJMP again, again|PUTL a|again: DECL b|JUMPLZ out|PUSHL a|LONGJMP|out: PUSHL b", -1),
		leaves("SETJMP in a loop", push(10000)+"PUTL b|more: SETJMP more, more|POP|DECL b|JUMPNZ more"),
		leaves("SETJMP in many calls", push(20000)+"PUTL b|more: CALL0 F|DECL b|JUMPNZ more|end:.proc F|x: SETJMP x, x|RET|.endproc"),
		leaves("dead tokens make room", "PUSH 5000|CALL1 F|end:.proc F locals 1|CALL0 G|DECL 0|JUMPZ out|PUSHL 0|CALL1 F|out: RET|.endproc|"+
			".proc G locals 1|x: SETJMP x, x|RET|.endproc"),
		leaves("a long jump restores operands and tuples", push(5)+"SETJMP out, out|PUTL a|POP|PUSH3|TALLOC|PUSHL a|CALL1 F|out: PUSH1|TALLOC|"+
			"end:.proc F locals 1|PUSHL 0|PUSH8|LONGJMPR|.endproc", 5, 8, 0xFFFF),

		leaves("EXTRACT a whole list", record+push("R", 9, "OUT", 0, no, 0, no, no)+"EXTRACT|PUSH OUT|VLOADB_ 1", 11, 'a'),
		leaves("EXTRACT a real item", record+push("R", 9, "OUT", 0, no, no, no, 2)+"EXTRACT|PUSH OUT|VLOADB_ 6", 7, 7),
		leaves("EXTRACT past the count", record+push("R", 9, "OUT", 0, no, no, no, 3)+"EXTRACT", no),
		leaves("EXTRACT past the span", record+push("R", 5, "OUT", 0, no, 0, no, 1)+"EXTRACT", no),
		leaves("EXTRACT a component", typed+push("R", 5, "OUT", 0, no, no, 1, 2)+"EXTRACT|PUSH OUT|VLOADB_ 2", 3, 'z'),
		leaves("EXTRACT the count of components", typed+push("R", 5, "OUT", 0, no, no, no, 0)+"EXTRACT", 2),
		leaves("EXTRACT past the components", typed+push("R", 5, "OUT", 0, no, no, no, 3)+"EXTRACT", no),
		leaves("EXTRACT a component of zeros", strings.Replace(typed, "'x', 'y', 'z'", "0, 0, 0", 1)+push("R", 5, "OUT", 0, no, no, 1, 2)+"EXTRACT", no),
		leaves("EXTRACT a field past the span", typed+push("R", 4, "OUT", 0, no, no, no, 1)+"EXTRACT", no),
		leaves("EXTRACT a component of kind 0", "R:: .word 0x0100, 5, 99, 0, 0|main:"+push("R", 5, 0, 0, no, no, no, 1)+"EXTRACT", 5),
		leaves("FMTREAL without a string", push(5, no, 2, 0)+"FMTREAL", 5),
		leaves("KEYCMP of overlong fields ends", "K:: .byte 0, 1, 0, 0, 0, 0, 9|main:"+push("K", "K")+"KEYCMP", 0),

		shows("glyphs", push(1)+"PRCHAR|"+push(13)+"PRCHAR|"+push(0x7F)+"PRCHAR|"+push(0x82)+"PRCHAR|"+push(0x1B)+"PRCHAR", "☺♪⌂é←\n"),
		shows("the cursor stays in the last column", "S:: .string \"abcd\"|main:"+push(77)+"PUTMG 0xC9|"+push("S", 4, 0)+"PRINTV", strings.Repeat(" ", 77)+"abd\n"),
		shows("a rule ends on its last cell", push(3)+"XDISP 6|"+push("'+'")+"PRCHAR", "──+\n"),
		shows("scrolling reaches the last row until C4 is set", push(24)+"PUTMG 0xCA|PUSH0|PUTMG 0xC9|"+push("'x'")+"PRCHAR|"+push(24)+"XDISP 4", "x\n"),
	}
}

func faultCases() []vmtest.Case {
	const recursion = "CALL0 F|end:.proc F|CALL0 F|.endproc"
	return []vmtest.Case{
		faults("DIV", push(1, 0)+"DIV", vm.DivideByZero, "divide by zero\nMain.Start+2"),
		faults("MOD", push(1, 0)+"MOD", vm.DivideByZero, "divide by zero"),
		faults("VLOADW", push(no, 1)+"VLOADW", vm.BadAddress, "FALSE handle"),
		faults("VLOADB_", push(no)+"VLOADB_ 0", vm.BadAddress, "FALSE handle"),
		faults("LOADVB2", push(no, 1)+"LOADVB2", vm.BadAddress, "FALSE handle"),
		faults("VLOADW through a local", "VLOADW 0, a", vm.BadAddress, "FALSE handle"),
		faults("tuples", push(512)+"TALLOC|PUSH1|TALLOC", vm.StackOverflow, "tuple stack overflow"),
		faults("heap", push(0x7FFF)+"VALLOC|"+push(0x7E00)+"VALLOC|PUSH1|VALLOC", vm.OutOfMemory, "out of memory\nvector of 1 words"),
		faults("operands", "more: PUSH0|JUMP more", vm.StackOverflow, "stack overflow"),
		faults("frames", recursion, vm.StackOverflow, "stack overflow\n256 KiB"),
		faults("empty stack", "POP", vm.StackUnderflow, "stack underflow"),
		faults("missing arguments", "CALL2 Start", vm.StackUnderflow, "stack underflow"),
		faults("missing contents", push(1, 2)+"VALLOCI", vm.StackUnderflow, "stack underflow"),
		faults("module 0", "CALLF0 0", vm.BadCall, "bad far call"),
		faults("missing export", push(0x0101)+"CALLF 0", vm.BadCall, "bad far call"),
		faults("near call out of the module", "CALL0 600", vm.BadCall, "bad call\noffset 600"),
		faults("jump into the next module", "JUMP 257|end:.module N|.proc F|HALT 1|.endproc", vm.BadAddress, "offset 257"),
		faults("jump before the module", "JUMP REL:-9", vm.BadAddress, "offset -9"),
		faults("unknown token", push(5)+"LONGJMP", vm.BadCall, "bad token"),
		faults("token of an ended call", "CALL0 F|LONGJMP|end:.proc F|x: SETJMP x, x|RETURN|.endproc", vm.BadCall, "bad token"),
		faults("token of an earlier call at the same depth", "CALL0 F|CALL1 G|end:.proc F locals 1|x: SETJMP x, x|RETURN|.endproc|"+
			".proc G locals 1|PUSHL 0|LONGJMP|.endproc", vm.BadCall, "bad token"),
		faults("too many tokens", "CALL0 F|end:.proc F|x: SETJMP x, x|POP|CALL0 F|.endproc", vm.OutOfMemory, "4096 live SETJMP"),
		faults("BREAK", "BREAK", vm.IllegalInstruction, "illegal opcode"),
		faults("5F 08", ".byte 0x5F, 8", vm.IllegalInstruction, "illegal opcode 5F 08"),
		faults("5F 39", ".byte 0x5F, 0x39", vm.IllegalInstruction, "illegal opcode 5F 39"),
		faults("DISP", "DISP 6", vm.IllegalInstruction, "illegal opcode"),
		faults("XDISP", "PUSH0|XDISP 7", vm.IllegalInstruction, "illegal opcode"),
		faults("local", "PUSHL 3", vm.BadOperand, "bad variable"),
		faults("the caller's locals after a return", "CALL0 F|PUSHL 3|end:.proc F locals 9|RET|.endproc", vm.BadOperand, "bad variable"),
		faults("global", "PUSH0|PUTG 0", vm.BadOperand, "bad variable"),
		faults("module global", "LOADMG 0xBF", vm.BadOperand, "bad variable"),
		faults("LOOKUP without a root", push(0x0101)+"LOOKUP", vm.BadAddress, "D8"),
		faults("LOOKUP key", "PUSH1|PUTMG 0xD8|"+push(0x0180)+"LOOKUP", vm.BadOperand, "bad LOOKUP key"),
		faults("long transfer", push(1, 1, 0, 256)+"READREC", vm.OutOfRange, "transfer too long"),
	}
}

// limitCases reaches each limit, and then passes it by one.
func limitCases() []vmtest.Case {
	const fill = "PUSH %d|PUTL a|more: DECL a|DUP|JUMPNZ more|"
	const recurse = "PUSH %d|CALL1 F|end:.proc F locals 1|x: %sDECL 0|JUMPZ out|PUSHL 0|CALL1 F|out: RET|.endproc"
	depth := (maxFrameMemory - 2*frameHeader - 2*3) / (frameHeader + 2)
	return []vmtest.Case{
		{Name: "a full stack", Asm: program(fmt.Sprintf(fill, stackWords-1) + "PUSH0")},
		faults("one word more", fmt.Sprintf(fill, stackWords-1)+"PUSH0|KBINPUT", vm.StackOverflow, "KBINPUT"),
		leaves("full frames", fmt.Sprintf(recurse, depth, "")),
		faults("one call more", fmt.Sprintf(recurse, depth+1, ""), vm.StackOverflow, "frames"),
		leaves("all tokens", fmt.Sprintf(recurse, maxJumpPoints, "SETJMP x, x|POP|")),
		faults("one token more", fmt.Sprintf(recurse, maxJumpPoints+1, "SETJMP x, x|POP|"), vm.OutOfMemory, "SETJMP"),
		leaves("the longest transfer", push(257)+"PUTMG 0xCC|"+push(0x8002, 1, 0, 255)+"READREC", 514),
	}
}

func endingCases() []vmtest.Case {
	return []vmtest.Case{
		{Name: "return 1", Asm: program("PUSH1|RETURN")},
		{Name: "return several", Asm: program(push(3, 1) + "RETN 2"), Want: vmtest.Want{Status: 3}},
		{Name: "return nothing", Asm: program("RET"), Want: vmtest.Want{Status: 1}},
		{Name: "halt 0x207", Asm: program("HALT 0x207"), Want: vmtest.Want{Status: 7}},
		{Name: "halt 0x200", Asm: program("HALT 0x200"), Want: vmtest.Want{Status: 1}},
		{Name: "the screen outlives a fault", Asm: program(push("'x'") + "PRCHAR|POP"), Want: vmtest.Want{Output: "x\n", Err: vm.StackUnderflow}},
	}
}

func TestInstructions(t *testing.T) {
	vmtest.Run(t, Format, slices.Concat(arithmeticCases(), jumpCases(), instructionCases(), endingCases())...)
}

func TestFaults(t *testing.T) { vmtest.Run(t, Format, faultCases()...) }

func TestLimits(t *testing.T) { vmtest.Run(t, Format, limitCases()...) }

func TestEveryOpcodeRuns(t *testing.T) {
	breaks := faults("BREAK", "BREAK", vm.IllegalInstruction, "")
	vmtest.Cover(t, Format, slices.Concat(machinetest.Corpus(t, Format), jumpCases(), instructionCases(), []vmtest.Case{breaks})...)
}
