package ucsd_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/retrovm/retrovm/internal/machinetest"
	"github.com/retrovm/retrovm/ucsd"
	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/vmtest"
)

func opcodeCases() []vmtest.Case {
	return slices.Concat(dataCases(), integerCases(), realCases(), setCases(), comparisonCases(), jumpCases(), callCases(), standardCases(), unitCases())
}

func TestOpcodes(t *testing.T) { vmtest.Run(t, ucsd.Format, opcodeCases()...) }

func TestEveryOpcodeIsExecuted(t *testing.T) { vmtest.Cover(t, ucsd.Format, opcodeCases()...) }

func TestOpcodeDocs(t *testing.T) { machinetest.OpcodeDocs(t, ucsd.Format) }

func dataCases() []vmtest.Case {
	const unitData = "||.data VARS, 26, bytes=8, version=2"
	return []vmtest.Case{
		leaves("constants", "SLDC 0|SLDC 127|LDCI -2|LDCN|NOP|BPT 300", 0, 127, -2, 0),
		leaves("LDC at either parity", "LDC 1, 2|NOP|LDC 3", 1, 2, 3),
		leaves("LSA and LPA", `LSA "ab"|SLDC 0|LDB|LPA "ab"|SLDC 0|LDB`, 2, 'a'),
		leaves("locals", "SLDC 5|STL 16|SLDC 6|STL 300|SLDL 16|LDL 300|LLA 300|SIND 0", 5, 6, 6),
		leaves("globals", "SLDC 5|SRO 2|SLDC 6|SRO 300|SLDO 2|LDO 300|LAO 2|SIND 0", 5, 6, 5),
		leaves("enclosing frames", "SLDC 7|STR 1, 200|LOD 1, 200|LDA 1, 200|SIND 0|SLDC 8|STR 0, 3|SLDL 3", 7, 7, 8),
		leaves("fields", "LAO 3|INC 7|SLDC 9|STO|LAO 3|SIND 7|LAO 2|IND 8", 9, 9),
		leaves("data segment", "SLDC 26|CSP LOADSEGMENT|SLDC 4|STE 26, 2|LDE 26, 2|LAE 26, 1|SIND 1|LDE 26, 4"+unitData, 4, 4, 0),
		faults("absent data segment", "LDE 26, 1"+unitData, 2, "data segment 26 is not loaded"),
		faults("call of a data segment", "SLDC 26|CSP LOADSEGMENT|CXP 26, 1"+unitData, 2, "segment 26 holds data"),
		leaves("IXA", "SLDC 100|SLDC 3|IXA 5|SLDC 100|LDCI -3|IXA 5", 130, 70),
		leaves("the first word of a block is on top", "LAO 3|SLDC 1|SLDC 2|STM 2|SLDO 3|SLDO 4|LAO 3|LDM 2", 2, 1, 1, 2),
		leaves("MOV", "LAO 3|SLDC 1|SLDC 2|STM 2|LAO 9|LAO 3|MOV 2|SLDO 9|SLDO 10", 2, 1),
		leaves("bytes, with signed offsets", "LAO 4|LDCI -1|LDCI 0x1FE|STB|SLDO 3|LAO 3|SLDC 1|LDB", -512, 254),
		leaves("a word that wraps around memory", "LDCI -1|LDCI 0x1234|STO|SLDC 0|SLDC 0|LDB|LDCI -1|SIND 0", 0x12, 0x1234),
		leaves("IXP", "SLDC 100|SLDC 7|IXP 5, 3", 102, 3, 6),
		faults("IXP of nothing", "SLDC 100|SLDC 7|IXP 0, 3", 6, "divide by zero"),
		leaves("STP masks", "LDCI 0x8001|SRO 3|LAO 3|SLDC 3|SLDC 4|LDCI -3|STP|SLDO 3|LAO 3|SLDC 3|SLDC 4|LDP", -32768+0x51, 5),
		leaves("a field of 16 bits", "LAO 3|SLDC 16|SLDC 0|LDCI -3|STP|LAO 3|SLDC 16|SLDC 0|LDP", -3),
		leaves("SAS", `LAO 3|LSA "abc"|SAS 3|SLDO 3|LAO 3|SLDC 'x'|SAS 1|SLDO 3`, 'a'<<8|3, 'x'<<8|1),
		faults("SAS too long", `LAO 3|LSA "abcd"|SAS 3`, 13, "string overflow"),
		leaves("IXS", `LSA "abc"|SLDC 3|IXS|LDB`, 'c'),
		faults("IXS 0", `LSA "abc"|SLDC 0|IXS`, 1, "value range error"),
		faults("IXS past the end", `LSA "abc"|SLDC 4|IXS`, 1, "index 4 in a string of length 3"),
		faults("opcode 210", "NOP2", 11, "unimplemented instruction"),
		onApple(leaves("opcode 210", "NOP2|SLDC 1", 1)),
		faults("unknown comparison", ".byte 175, 3", 11, "unimplemented instruction"),
		faults("full evaluation stack", "again:|SLDC 1|UJP again", 4, "stack overflow"),
		{Name: "empty evaluation stack", Asm: mainProgram("ADI"), Want: vmtest.Want{Err: vm.StackUnderflow}},
	}
}

func integerCases() []vmtest.Case {
	return []vmtest.Case{
		leaves("wrapping", "LDCI 32767|SLDC 1|ADI|LDCI -32768|SLDC 1|SBI|LDCI 300|LDCI 300|MPI|LDCI 200|SQI", -32768, 32767, 24464, -25536),
		leaves("DVI", "LDCI -7|SLDC 2|DVI|LDCI -32768|LDCI -1|DVI", -3, -32768),
		leaves("MODI", "LDCI -7|SLDC 2|MODI|SLDC 7|LDCI -2|MODI", -1, 1),
		onApple(leaves("MODI", "LDCI -7|SLDC 2|MODI|SLDC 7|LDCI -2|MODI", 1, 1)),
		faults("DVI by zero", "SLDC 1|SLDC 0|DVI", 6, "divide by zero"),
		faults("MODI by zero", "SLDC 1|SLDC 0|MODI", 6, "divide by zero"),
		leaves("ABI and NGI", "LDCI -5|ABI|LDCI -32768|ABI|SLDC 5|NGI", 5, 0, -5),
		onApple(leaves("ABI", "LDCI -5|ABI|LDCI -32768|ABI", 5, -32768)),
		leaves("logic", "SLDC 12|SLDC 10|LAND|SLDC 12|SLDC 10|LOR|SLDC 1|LNOT", 8, 14, -2),
		leaves("CHK", "LDCI -1|LDCI -1|SLDC 4|CHK|SLDC 4|LDCI -1|SLDC 4|CHK", -1, 4),
		faults("CHK below", "LDCI -2|LDCI -1|SLDC 4|CHK", 1, "value range error: -2 is outside -1..4"),
		faults("CHK above", "SLDC 5|LDCI -1|SLDC 4|CHK", 1, "value range error"),
	}
}

func realCases() (cases []vmtest.Case) {
	for _, c := range []struct {
		body string
		want float32
	}{
		{reals(16777216, 1) + "ADR", 16777216},
		{reals(1, 0.25) + "SBR", 0.75},
		{reals(1.5, -4) + "MPR", -6},
		{reals(0, -4) + "MPR", 0},
		{reals(-4, 4) + "ADR", 0},
		{reals(0, -4) + "DVR", 0},
		{reals(1, 3) + "DVR", 1.0 / 3},
		{reals(2) + "NGR", -2},
		{reals(0) + "NGR", 0},
		{reals(-2) + "ABR", 2},
		{reals(-3) + "SQR", 9},
		{"LDCI -3|FLT", -3},
		{"SLDC 3|" + reals(2) + "FLO|DVR", 1.5},
		{reals(1) + "CSP SIN", 0.84147098},
		{reals(1) + "CSP COS", 0.5403023058681398},
		{reals(1000) + "CSP LOG", 3},
		{reals(1) + "CSP ATAN", math.Pi / 4},
		{reals(2) + "CSP LN", math.Ln2},
		{reals(1) + "CSP EXP", math.E},
		{reals(2) + "CSP SQRT", math.Sqrt2},
		{"SLDC 38|CSP PWROFTEN", 1e38},
	} {
		cases = append(cases, leaves(c.body, c.body, realWords(c.want)...))
	}
	for _, c := range []struct{ body, words string }{
		{reals(3e38, 3e38) + "ADR", "overflow"},
		{reals(1e30) + "SQR", "overflow"},
		{reals(1e-30, 1e-10) + "MPR", "underflow"},
		{reals(1e-30, 1e30) + "DVR", "underflow"},
		{reals(1e-30) + "SQR", "underflow"},
		{reals(1.5e-38, 1.4e-38) + "SBR", "underflow"},
		{reals(89) + "CSP EXP", "overflow"},
		{reals(-1e9) + "CSP EXP", "underflow"},
		{reals(0) + "CSP LN", "logarithm of 0"},
		{reals(-1) + "CSP LOG", "logarithm of -1"},
		{reals(-1) + "CSP SQRT", "square root of -1"},
		{reals(32768) + "CSP TRUNC", "32768 does not fit an integer"},
		{reals(32767.5) + "CSP ROUND", "32767.5 does not fit"},
		{"LDC -1, -1|CSP TRUNC", "NaN does not fit"},
		{"LDC -1, -1|ABR", "the result is not a number"},
		{"SLDC 39|CSP PWROFTEN", "power of ten 39"},
		{"LDCI -1|CSP PWROFTEN", "power of ten -1"},
	} {
		cases = append(cases, faults(c.body, c.body, 12, "floating point error: "+c.words))
	}
	return append(cases,
		faults("DVR by zero", reals(1, 0)+"DVR", 6, "divide by zero"),
		leaves("ROUND near a half", reals(0.49999997)+"CSP ROUND|"+reals(0.5)+"CSP ROUND|"+reals(-1e-20)+"CSP ROUND|"+reals(0)+"CSP TRUNC|"+reals(32766.5)+"CSP ROUND", 0, 1, 0, 0, 32767),
		leaves("TRUNC and ROUND", reals(-2.9)+"CSP TRUNC|"+reals(-2.5)+"CSP ROUND|"+reals(2.5)+"CSP ROUND|"+reals(-32768.4)+"CSP ROUND", -2, -3, 3, -32768))
}

func setCases() []vmtest.Case {
	const long, short = "LDC 1, 12|SLDC 2|", "SLDC 10|SLDC 1|"
	return []vmtest.Case{
		leaves("UNI", short+long+"UNI", 1, 14, 2),
		leaves("INT", long+short+"INT", 0, 8, 2),
		leaves("DIF", long+short+"DIF", 1, 4, 2),
		leaves("empty sets", "SLDC 0|SLDC 0|UNI", 0),
		leaves("INN", "SLDC 16|"+long+"INN|SLDC 1|"+long+"INN|SLDC 32|"+long+"INN|LDCI -1|"+long+"INN|SLDC 0|SLDC 0|INN", 1, 0, 0, 0, 0),
		leaves("SGS", "SLDC 17|SGS", 2, 0, 2),
		leaves("the largest element", "LDCI 511|LDCI 511|SGS|INN", 1),
		faults("SGS too large", "LDCI 512|SGS", 1, "set element 512"),
		leaves("SRS", "SLDC 14|SLDC 17|SRS|SLDC 5|SLDC 4|SRS", 3, -16384, 2, 0),
		faults("SRS negative", "LDCI -1|SLDC 4|SRS", 1, "set element -1"),
		leaves("ADJ", long+"ADJ 1|"+short+"ADJ 3", 12, 0, 0, 10),
		faults("a set too long", "LDCI 256|ADJ 1", 1, "a set of 256 words"),
	}
}

// comparisonCases tries each relation on operands that are less, equal and greater.
func comparisonCases() (cases []vmtest.Case) {
	relations := []struct {
		name string
		want []int
	}{{"EQU", []int{0, 1, 0}}, {"NEQ", []int{1, 0, 1}}, {"LEQ", []int{1, 1, 0}}, {"GEQ", []int{0, 1, 1}}, {"LES", []int{1, 0, 0}}, {"GRT", []int{0, 0, 1}}}
	for _, kind := range []struct {
		suffix, low, lowAgain, high string
		relations                   int
	}{
		{"I", "LDCI -1|", "LDCI -1|", "SLDC 1|", 6},
		{" REAL", reals(-2), reals(-2), reals(-1), 6},
		{" STRING", `LSA "a"|`, `SLDC 'a'|`, `LSA "a "|`, 6},
		{" BOOLEAN", "SLDC 2|", "SLDC 0|", "SLDC 1|", 6},
		{" SET", "SLDC 2|SLDC 1|", "LDC 0, 2|SLDC 2|", "LDC 1, 2|SLDC 2|", 4},
		{" BYTES, 2", `LPA "azx"|`, `LPA "azy"|`, `LPA "\x80a"|`, 6},
		{" WORDS, 2", `LPA "abcdx"|`, `LPA "abcdy"|`, `LPA "abce"|`, 2},
	} {
		for _, r := range relations[:kind.relations] {
			op := r.name + kind.suffix
			body := fmt.Sprintf("%[1]s%[3]s%[4]s|%[1]s%[2]s%[4]s|%[3]s%[1]s%[4]s", kind.low, kind.lowAgain, kind.high, op)
			cases = append(cases, leaves(op, body, r.want...))
		}
	}
	const disjoint = "SLDC 1|SLDC 1|SLDC 2|SLDC 1|"
	return append(cases, leaves("sets that are not ordered", disjoint+"LEQ SET|"+disjoint+"GEQ SET|"+disjoint+"NEQ SET", 0, 0, 1))
}

func jumpCases() (cases []vmtest.Case) {
	for _, gap := range []string{"", ".fill 200, 215|"} {
		for _, c := range []struct {
			jump string
			want []int
		}{
			{"UJP", nil},
			{"SLDC 2|FJP", nil}, {"SLDC 3|FJP", []int{1}},
			{"SLDC 2|SLDC 3|EFJ", nil}, {"SLDC 2|SLDC 2|EFJ", []int{1}},
			{"SLDC 2|SLDC 2|NFJ", nil}, {"SLDC 2|SLDC 3|NFJ", []int{1}},
		} {
			cases = append(cases, leaves(c.jump+" "+gap, c.jump+" over|SLDC 1|"+gap+"over:", c.want...))
		}
	}
	for index, want := range map[int][]int{-2: {0}, -1: {10, 20, 0}, 0: {20, 0}, 1: {0}} {
		body := fmt.Sprintf("LDCI %d|XJP -1, 0|UJP else|.cases a, b|a: SLDC 10|b: SLDC 20|else: SLDC 0", index)
		cases = append(cases, leaves(fmt.Sprint("XJP ", index), body, want...))
	}
	return append(cases, leaves("a loop", "SLDC 3|STL 3|again: SLDL 3|SLDL 3|SLDC 1|SBI|STL 3|SLDL 3|SLDC 0|EFJ again", 3, 2, 1))
}

func callCases() []vmtest.Case {
	const (
		overlay  = "|.segment OVERLAY, 7|.proc 1, params=4|CSP MEMAVAIL|STL 1|RNP 1"
		lastLeft = "CSP MEMAVAIL|STL 3|"
		sameLeft = "|CSP MEMAVAIL|SLDL 3|EQUI"
	)
	return []vmtest.Case{
		leaves("the last argument is variable 1", "SLDC 9|SLDC 4|SLDC 0|SLDC 0|CLP 2||.proc 2, params=8|SLDL 4|SLDL 3|SBI|STL 1|RNP 1", 5),
		leaves("a real result", "SLDC 0|SLDC 0|CGP 2||.proc 2, params=4|LLA 1|"+reals(1.1)+"STM 2|RNP 2", realWords(1.1)...),
		leaves("a return drops what is left", "SLDC 1|CGP 2||.proc 2|SLDC 2|SLDC 3|RNP 0", 1),
		leaves("CIP finds the enclosing frame",
			"CGP 2|SLDO 3||.proc 2, locals=2|SLDC 42|STL 1|CLP 3|RNP 0|.proc 3, level=2|CLP 4|RNP 0"+
				"|.proc 4, level=3|CIP 5|RNP 0|.proc 5, level=2|LOD 1, 1|STR 2, 3|RNP 0", 42),
		leaves("CBP gives a procedure its own globals",
			"SLDC 1|SRO 3|SLDC 0|SLDC 0|CBP 2|SLDO 3||.proc 2, level=0, params=4, locals=2|SLDC 2|SRO 3|LOD 1, 125|SRO 1|RBP 1", 1023, 1),
		leaves("CXP within the segment", "CXP 1, 2|CXP 1, 2|SLDO 3||.proc 2|SLDC 7|SRO 3|RNP 0", 7),
		leaves("a segment comes and goes", lastLeft+"SLDC 0|SLDC 0|CXP 7, 1|SLDL 3|LESI"+sameLeft+"|"+overlay, 1, 1),
		leaves("a held segment stays", lastLeft+"SLDC 7|CSP LOADSEGMENT|SLDC 0|SLDC 0|CXP 7, 1|STL 4"+sameLeft+"|SLDC 7|CSP UNLOADSEGMENT"+sameLeft+"|"+overlay, 0, 1),
		leaves("a segment in use is not loaded again",
			"CXP 7, 1|SLDO 3|SLDO 4|EQUI||.proc 2|CXP 7, 2|RNP 0|.segment OVERLAY, 7|.proc 1|CGP 3|SLDO 4|SRO 3|CXP 1, 2|CGP 3|RNP 0"+
				`|.proc 2|CGP 3|SLDO 3|SLDO 4|EFJ 0|RNP 0|.proc 3|LSA ""|SRO 4|RNP 0`, 1),
		leaves("one segment takes the place of another",
			"CXP 7, 1|SLDO 3|CXP 8, 1|SLDO 3|CXP 7, 1|SLDO 3||.segment A, 7|.proc 1|SLDC 1|SRO 3|RNP 0|.segment B, 8|.proc 1|SLDC 2|SRO 3|RNP 0", 1, 2, 1),
		leaves("a stale number in a segment's last word", "CXP 7, 1|CXP 8, 1|CXP 7, 1|SLDO 3||.segment A, 7, tag=1|.proc 1|SLDC 1|SRO 3|RNP 0|.segment B, 8|.proc 1|RNP 0", 1),
		leaves("EXIT runs each exit code",
			"SLDC 0|SRO 3|CGP 2|SLDO 3||.proc 2|SLDC 9|CXP 7, 1|XIT|exit: SLDO 3|SLDC 2|MPI|SRO 3|RNP 0"+
				"|.segment A, 7|.proc 1|SLDC 9|SLDC 1|SLDC 2|CSP EXIT|XIT|exit: SLDC 21|SRO 3|RNP 0", 42),
		{Name: "EXIT from the program", Asm: mainProgram("SLDC 1|SLDC 1|CSP EXIT|CSP HALT"), Want: vmtest.Want{Steps: 5}},
		faults("EXIT from no activation", "SLDC 1|SLDC 2|CSP EXIT", 3, "exit from uncalled procedure"),
		faults("endless recursion", "CGP 2||.proc 2|CGP 2|RNP 0", 4, "stack overflow"),
		faults("a frame larger than memory", "CGP 2||.proc 2, locals=65534|RNP 0", 4, "stack overflow"),
		faults("no such procedure", "CGP 2", 2, "procedure 2 is called in a segment that has 1"),
		faults("a gap in the dictionary", "CGP 2||.proc 3|RNP 0", 2, "segment TEST has no procedure 2"),
		faults("native code", "CGP 2||.native 2|.byte 0xC9", 11, "procedure 2 of segment TEST is native machine code"),
		onApple(faults("native code", "CXP 7, 2||.segment FAST, 7|.native 2|.byte 0x60", 11, "procedure 2 of segment FAST is 6502 machine code")),
		leaves("native code that is never called", "SLDC 1||.native 2|.byte 0x60", 1),
		faults("an external procedure", "CGP 2||.external 2, Plot", 11, "the external procedure PLOT has not been linked in"),
	}
}

func standardCases() []vmtest.Case {
	const (
		letters = `LAO 3|LPA "abcdef"|MOV 3|`
		show    = "|LOD 1, 3|LAO 3|SLDC 6|SLDC 6|CXP 0, 20"
		// A node at variable 10 has a greater one at 20.
		tree = `LAO 10|LPA "M       \0\0\0\0"|MOV 6|LAO 20|LPA "T       \0\0\0\0"|MOV 6|LAO 20|SRO 14|`
	)
	search := func(name string) string {
		return fmt.Sprintf(`LAO 10|LAO 3|LPA "%-8s"|CSP TREESEARCH|SLDO 3|LAO 10|SBI|`, name)
	}
	scan := func(text string) string {
		return fmt.Sprintf(`SLDC 1|SRO 3|LAO 3|LPA "%s"|CSP IDSEARCH|SLDO 3|SLDO 4|SLDO 5|`, text)
	}
	return []vmtest.Case{
		prints("MOVELEFT repeats a pattern", letters+"LAO 3|SLDC 0|LAO 3|SLDC 2|SLDC 3|CSP MOVELEFT"+show, "ababaf"),
		prints("MOVELEFT down", letters+"LAO 3|SLDC 2|LAO 3|SLDC 0|SLDC 4|CSP MOVELEFT"+show, "cdefef"),
		prints("MOVERIGHT up", letters+"LAO 3|SLDC 0|LAO 3|SLDC 2|SLDC 4|CSP MOVERIGHT"+show, "ababcd"),
		prints("MOVERIGHT repeats a pattern", letters+"LAO 3|SLDC 3|LAO 3|SLDC 1|SLDC 3|CSP MOVERIGHT"+show, "afefef"),
		prints("negative counts", letters+"LAO 3|SLDC 0|LAO 3|SLDC 2|LDCI -3|CSP MOVELEFT|LAO 3|SLDC 0|LDCI -1|SLDC 0|CSP FILLCHAR"+show, "abcdef"),
		prints("FILLCHAR", letters+"LAO 3|SLDC 1|SLDC 3|SLDC '*'|CSP FILLCHAR"+show, "a***ef"),
		leaves("SCAN", letters+"SLDC 6|SLDC 0|SLDC 'd'|LAO 3|SLDC 0|SLDC 0|CSP SCAN|LDCI -5|SLDC 0|SLDC 'b'|LAO 3|SLDC 5|SLDC 0|CSP SCAN"+
			"|SLDC 2|SLDC 0|SLDC 'f'|LAO 3|SLDC 0|SLDC 0|CSP SCAN|SLDC 6|SLDC 1|SLDC 'a'|LAO 3|SLDC 0|SLDC 0|CSP SCAN", 3, -4, 2, 1),
		leaves("NEW, MARK and RELEASE", "LAO 3|CSP MARK|LAO 4|SLDC 5|CSP NEW|LAO 5|SLDC 1|CSP NEW|SLDO 5|SLDO 3|SBI|LAO 3|CSP RELEASE|LAO 5|SLDC 1|CSP NEW|SLDO 5|SLDO 4|SBI", 10, 0),
		leaves("NEW takes the directory's place", "LOD 1, 1|INC 4|LDCI 4000|STO|LAO 3|SLDC 1|CSP NEW|SLDO 3|LOD 1, 1|SIND 4", 4000, 0),
		leaves("MARK brings LASTMP up to date", "LAO 3|CSP MARK|LOD 1, 1|SIND 7|LLA 1|SBI", -12),
		leaves("all of MEMAVAIL", "LAO 3|CSP MEMAVAIL|CSP NEW|CSP MEMAVAIL", 0),
		faults("more than MEMAVAIL", "LAO 3|CSP MEMAVAIL|SLDC 1|ADI|CSP NEW", 4, "the heap has no room"),
		leaves("TREESEARCH", tree+search("T")+search("A")+search("Z")+"NOP", 0, 20, -1, 0, 1, 20),
		faults("TREESEARCH in a ring", tree+"LAO 10|SRO 24|"+search("Z")+"NOP", 7, "ring"),
		leaves("IDSEARCH", scan(" div 2")+scan(" Proce_dures(")+scan(" x1 ")+"SLDO 6", 3, 39, 3, 11, 31, 15, 2, 0, 15, '1'<<8|'X'),
		leaves("TIME at noon", "LAO 3|LAO 4|CSP TIME|SLDO 3|SLDO 4", 39, 2592000-40<<16),
		faults("HALT", "CSP HALT", 14, "halt"),
		onApple(faults("HALT", "CSP HALT", 8, "interrupted by user: halt")),
		faults("a free number", "CSP 13", 11, "there is no standard procedure 13"),
		withOptions(leaves("an added procedure", "SLDC 4|CSP 41", 8), ucsd.WithCSP(41, func(m *ucsd.Machine) error {
			m.Push(2 * m.Pop())
			return nil
		})),
		faults("a segment number out of range", "LDCI 256|CSP LOADSEGMENT", 2, "there is no segment 256"),
	}
}

func unitCases() []vmtest.Case {
	return []vmtest.Case{
		prints("UNITWRITE", `SLDC 1|LPA "-a\r\x10\x22b"|SLDC 1|SLDC 5|SLDC 0|SLDC 0|CSP UNITWRITE|CSP IOCHECK`, "a\n  b"),
		typing("a\r\n", leaves("UNITREAD", "SLDC 2|LAO 3|SLDC 0|SLDC 2|SLDC 0|SLDC 0|CSP UNITREAD|SLDO 3", 13<<8|'a')),
		leaves("absent and impossible units", "SLDC 5|CSP UNITCLEAR|CSP IORESULT|SLDC 99|CSP UNITWAIT|CSP IORESULT|SLDC 1|CSP UNITBUSY|CSP IORESULT", 9, 2, 0, 0),
		typing("x", leaves("UNITSTATUS", "SLDC 2|LAO 3|SLDC 0|SLDC 1|CSP UNITSTATUS|SLDO 3", 1)),
		faults("IOCHECK", "SLDC 6|CSP UNITCLEAR|CSP IOCHECK", 10, "I/O error: volume not found"),
	}
}
