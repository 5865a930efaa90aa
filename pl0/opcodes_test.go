package pl0_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/retrovm/retrovm/pl0"
	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/asm"
	"github.com/retrovm/retrovm/vm/vmtest"
)

type want = vmtest.Want

// code returns the assembly for statements that are separated by "|", followed by
// a return. A bare number is short for a LIT, and a string for a .push.
func code(statements string) string {
	var lines []string
	for s := range strings.SplitSeq(strings.ReplaceAll(statements, ": ", ":|"), "|") {
		switch s = strings.TrimSpace(s); {
		case strings.HasPrefix(s, `"`):
			s = ".push " + s
		case s != "" && strings.Trim(s, "-0123456789") == "":
			s = "LIT 0, " + s
		}
		lines = append(lines, s)
	}
	return strings.Join(lines, "\n") + "\nOPR 0, RET\n"
}

// leaves returns the case in which the statements leave the given words on the stack.
func leaves(name, statements string, stack ...int) vmtest.Case {
	return vmtest.Case{Name: name, Asm: code(statements), Want: want{Stack: append([]int{}, stack...)}}
}

func prints(name, statements, output string) vmtest.Case {
	return vmtest.Case{Name: name, Asm: code(statements), Want: want{Output: output}}
}

func faults(name, statements string, kind vm.FaultKind, words string) vmtest.Case {
	return vmtest.Case{Name: name, Asm: code(statements), Want: want{Err: kind, Fault: words}}
}

func withInput(input string, c vmtest.Case) vmtest.Case {
	c.Input = input
	return c
}

func withOptions(c vmtest.Case, opts ...pl0.Option) vmtest.Case {
	c.Load = pl0.NewFormat(opts...).Start
	return c
}

func assemble(t testing.TB, source string) vm.Image {
	t.Helper()
	image, err := asm.Assemble(pl0.Format, vm.Source{Name: "test.lst", Text: []byte(source)})
	if err != nil {
		t.Fatal(err)
	}
	return image
}

func parse(t testing.TB, image []byte) *pl0.Program {
	t.Helper()
	prog, err := pl0.Parse(image)
	if err != nil {
		t.Fatal(err)
	}
	return prog
}

var operatorCases = []vmtest.Case{
	leaves("NEG", "5|OPR 0,NEG|-32768|OPR 0,NEG", -5, -32768),
	leaves("ADD wraps", "32767|1|OPR 0,ADD", -32768),
	leaves("SUB", "3|5|OPR 0,SUB|-32768|1|OPR 0,SUB", -2, 32767),
	leaves("MUL wraps", "300|300|OPR 0,MUL", 24464),
	leaves("DIV", "-7|2|OPR 0,DIV|-32768|-1|OPR 0,DIV", -3, -32768),
	leaves("MOD", "-7|2|OPR 0,MOD|7|-2|OPR 0,MOD|-32768|-1|OPR 0,MOD", -1, 1, 0),
	leaves("LOW", "-3|OPR 0,LOW|4|OPR 0,LOW", 1, 0),
	comparison("EQ", 0, 1, 0),
	comparison("NE", 1, 0, 1),
	comparison("LT", 1, 0, 0),
	comparison("GE", 0, 1, 1),
	comparison("GT", 0, 0, 1),
	comparison("LE", 1, 1, 0),
	leaves("OR AND XOR", "12|10|OPR 0,OR|12|10|OPR 0,AND|12|10|OPR 0,XOR", 14, 8, 6),
	leaves("NOT is bitwise", "1|OPR 0,NOT", -2),
	leaves("SHL", "3|15|OPR 0,SHL|3|16|OPR 0,SHL|3|-1|OPR 0,SHL|3|64|OPR 0,SHL", -32768, 0, 0, 0),
	leaves("SHR", "-1|1|OPR 0,SHR|-1|0|OPR 0,SHR|-1|16|OPR 0,SHR|-1|-1|OPR 0,SHR", 32767, -1, 0, 0),
	leaves("INC DEC", "32767|OPR 0,INC|-32768|OPR 0,DEC", -32768, 32767),
	leaves("CPY", "7|OPR 0,CPY", 7, 7),
	leaves("RND of small limits", "1|OPR 0,RND|0|OPR 0,RND|-5|OPR 0,RND", 0, 0, 0),
	leaves("L is ignored", "LIT 9,2|LIT 1,3|OPR 200,ADD", 5),
	faults("DIV by zero", "1|0|OPR 0,DIV", vm.DivideByZero, "divide by zero"),
	faults("MOD by zero", "1|0|OPR 0,MOD", vm.DivideByZero, "divide by zero"),
	faults("OPR 24", "OPR 0,24", vm.IllegalInstruction, "illegal\nOPR 0, 24"),
	faults("CSP 28", "CSP 0,28", vm.IllegalInstruction, "illegal\nCSP 0, 28"),
	faults("opcode 9", ".byte 9,0,0,0", vm.IllegalInstruction, "illegal\n0x09"),
}

// comparison wants the results for -1, 1 and 2 against 1.
func comparison(operator string, results ...int) vmtest.Case {
	return leaves(operator, strings.ReplaceAll("-1|1|OPR 0,?|1|1|OPR 0,?|2|1|OPR 0,?", "?", operator), results...)
}

var frameCases = []vmtest.Case{
	leaves("STO and LOD", "INT 0,3|7|STO 0,3|LOD 0,3", 0, 0, 7, 7),
	leaves("STOX has the value on top", "INT 0,3|2|9|STOX 0,1|1|LODX 0,2", 0, 0, 9, 9),
	leaves("negative index", "5|6|-2|LODX 0,3", 5, 6, 5),
	leaves("INT uncovers popped words", "4|5|OPR 0,ADD|INT 0,1", 9, 5),
	leaves("CAL writes its links above the top", "INT 0,1|CAL 0,p|INT 0,3|JMP 0,end|p: OPR 0,RET|end:", 0, 0, 0, 2),
	leaves("argument and result", "INT 0,1|20|CAL 0,f|INT 0,-1|JMP 0,end|f: INT 0,3|LOD 0,-1|OPR 0,INC|STO 0,-2|OPR 0,RET|end:", 21),
	leaves("static link skips the caller",
		"INT 0,3|CAL 0,p|JMP 0,end|p: INT 0,4|CAL 1,q|OPR 0,RET|q: INT 0,3|8|STO 1,3|OPR 0,RET|end:", 0, 0, 8),
	leaves("JPC compares whole words", "2|JPC 0,a|10|a: 3|JPC 1,b|11|b: 7|JPC 7,c|12|c: 0|JPC 0,d|13|d:", 10, 11),
	leaves("byte memory", "-1|4660|STO 255,0|-1|LOD 255,0|0|LOD 255,0", 0x34, 0),
	leaves("computed call", "LIT 0,p|CAL 255,0|JMP 0,end|p: INT 0,3|9|STO 1,0|OPR 0,RET|end: LOD 0,0", 9),
	leaves("the last word of the stack", "INT 0,32766|5|STO 0,1|INT 0,-32765", 5),
	leaves("a frame at the very end", "INT 0,32764|CAL 0,p|INT 0,-32764|p:"),
	faults("push past the end", "INT 0,32767|1", vm.StackOverflow, "stack overflow"),
	faults("frame past the end", "INT 0,32765|CAL 0,0", vm.StackOverflow, "stack overflow"),
	faults("INT past the end", "1|INT 0,32767", vm.StackOverflow, "stack overflow"),
	faults("pop from nothing", "STO 0,3", vm.StackUnderflow, "stack underflow"),
	faults("INT below the start", "INT 0,-1", vm.StackUnderflow, "stack underflow"),
	faults("load below the stack", "LOD 0,-1", vm.BadAddress, "-1 is outside stack"),
	faults("store above the stack", "1|0|STOX 0,32767", vm.BadAddress, "32768 is outside stack"),
	faults("bent static link", "-1|STO 0,0|LOD 2,3", vm.BadAddress, "outside stack"),
	faults("jump out of the code", "JMP 0,2", vm.BadAddress, "outside the code"),
}

var terminalCases = []vmtest.Case{
	prints("CHOUT drops 13", "321|CSP 0,CHOUT|13|CSP 0,CHOUT|10|CSP 0,CHOUT", "A\n"),
	prints("NUMOUT", "-32768|CSP 0,NUMOUT|131|CSP 0,NUMOUT", "-32768131"),
	prints("HEXOUT", "-1|CSP 0,HEXOUT|10|CSP 0,HEXOUT", "ffffa"),
	prints("STROUT", `"ab\r\n"|CSP 0,STROUT|""|CSP 0,STROUT`, "ab\n"),
	withOptions(prints("blank before numbers", "5|CSP 0,NUMOUT|255|CSP 0,HEXOUT", " 5 ff"), pl0.WithNumberBlank()),
	faults("string longer than the stack", "65|2|CSP 0,STROUT", vm.StackUnderflow, "stack underflow"),
	faults("string of negative length", "-1|CSP 0,STROUT", vm.StackUnderflow, "stack underflow"),
	withInput("a\r\n\r\xe9", leaves("CHIN", "CSP 0,CHIN|CSP 0,CHIN|CSP 0,CHIN|CSP 0,CHIN", 'a', 10, 10, 0xe9)),
	withInput("\ufeff \n\t-12 +7\r\n65537", leaves("NUMIN", "CSP 0,NUMIN|CSP 0,NUMIN|CSP 0,NUMIN", -12, 7, 1)),
	withInput("5 \t\r\n\nx", leaves("NUMIN takes one line end", "CSP 0,NUMIN|CSP 0,CHIN", 5, 10)),
	withInput("5x", leaves("NUMIN leaves what follows", "CSP 0,NUMIN|CSP 0,CHIN", 5, 'x')),
	withInput("fFfe 1a", leaves("HEXIN", "CSP 0,HEXIN|CSP 0,HEXIN", -2, 26)),
	withInput("a", faults("letter for a number", "CSP 0,NUMIN", vm.IOError, `bad number: the input has "a"`)),
	withInput("-", faults("lone sign", "CSP 0,NUMIN", vm.IOError, "bad number")),
	withInput("\x1b", faults("control character for a number", "CSP 0,HEXIN", vm.IOError, `"\x1b"`)),
	{Name: "CHIN at the end", Asm: code("CSP 0,CHIN"), Want: want{Err: vm.ErrInputEnded}},
	{Name: "NUMIN at the end", Asm: code("CSP 0,NUMIN"), Input: " \n", Want: want{Err: vm.ErrInputEnded}},
}

func TestOperators(t *testing.T) { vmtest.Run(t, pl0.Format, operatorCases...) }
func TestFrames(t *testing.T)    { vmtest.Run(t, pl0.Format, frameCases...) }
func TestTerminal(t *testing.T)  { vmtest.Run(t, pl0.Format, terminalCases...) }

func TestEveryOpcodeIsTested(t *testing.T) {
	vmtest.Cover(t, pl0.Format, slices.Concat(
		operatorCases, frameCases, terminalCases, processCases(t), semaphoreCases, sharedCases, fileCases, hostCases)...)
}

func TestPublishedDialect(t *testing.T) {
	cases := []vmtest.Case{
		leaves("STOX has the index on top", "INT 0,3|9|2|STOX 0,1", 0, 0, 9),
		leaves("JPC tests the low bit", "2|JPC 0,a|10|a: 3|JPC 1,b|11|b: 3|JPC 0,c|12|c:", 12),
		leaves("NOT is logical", "5|OPR 0,NOT|0|OPR 0,NOT", 0, 1),
		leaves("RND takes no limit", "7|OPR 0,RND|0|OPR 0,GE", 7, 1),
		prints("STROUT prints from the top", `"abc"|CSP 0,STROUT`, "cba"),
	}
	for i := range cases {
		cases[i].Dialect = "published"
	}
	vmtest.Run(t, pl0.Format, cases...)
}

func TestRandomNumbersSpreadAndFollowTheSeed(t *testing.T) {
	const draws, limit = 1200, 6
	prog := parse(t, assemble(t, code(strings.Repeat("6|OPR 0,RND|", draws))).Data)
	draw := func(seed uint64) []int {
		m, err := pl0.New(prog, vm.Env{Seed: seed})
		if err != nil {
			t.Fatal(err)
		}
		if err := m.Run(t.Context()); err != nil {
			t.Fatal(err)
		}
		return m.Stack()
	}
	var counts [limit]int
	for _, r := range draw(1) {
		counts[r]++
	}
	if slices.Min(counts[:]) < draws/limit*3/4 {
		t.Errorf("counts of each value = %v, want about %d", counts, draws/limit)
	}
	if first := draw(1); !slices.Equal(first, draw(1)) || slices.Equal(first, draw(2)) {
		t.Error("the numbers are not decided by the seed")
	}
}
