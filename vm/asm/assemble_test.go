package asm_test

import (
	"encoding/binary"
	"fmt"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/google/go-cmp/cmp"
	"golang.org/x/text/encoding/charmap"

	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/asm"
)

// messages returns the first line of each error that err joins.
func messages(err error) []string {
	var list []string
	if joined, ok := err.(interface{ Unwrap() []error }); ok {
		for _, err := range joined.Unwrap() {
			list = append(list, messages(err)...)
		}
	} else if err != nil {
		first, _, _ := strings.Cut(err.Error(), "\n")
		list = append(list, first)
	}
	return list
}

func zeros(n int) string { return strings.Repeat("\x00", n) }

func TestAssemble(t *testing.T) {
	for _, tt := range []struct{ name, source, want string }{
		{"nothing", "\n ; remark\n", ""},
		{"first fit", "push 15\nPush 16\nPUSH -1", "\x1f\x01\x10\x00\x01\xff\xff"},
		{"operand names come first", "ADD = 7\nOPR add\nOPR SUB\nOPR ADD+0", "\x04\x01\x04\x02\x04\x07"},
		{"optional operand", "RET\nRET 9", "\x06\x00\x06\x09"},
		{"hidden operand", "EXT.B $fF", "\x07\x09\xff"},
		{"inline string", `SAY "a;,\"", 10 ; it's done`, "\x05\x05a;,\"\n"},
		{"list of labels", "a: b: CASE A, c\nc:", "\x08\x02\x00\x04"},
		{"address prefix", "00099: NOP\n7:x: JMP x", "\x00\x02\xfe"},
		{"longest short jump", "JMP end\n.fill 127\nend:", "\x02\x7f" + zeros(127)},
		{"shortest long jump", "JMP end\n.fill 128\nend:", "\x03\x83\x00" + zeros(128)},
		{"one jump pushes another out of reach", "JMP a\nJMP b\n.fill 125\na: .fill 3\nb:", "\x03\x83\x00\x03\x86\x00" + zeros(128)},
		{"short jump far from 0", ".fill 300\nBR x\nx:", zeros(300) + "\x09\x00"},
		{"sizes that would take turns", "PUSH 17-end\nend:", "\x01\x0e\x00"},
		{"constants in any order", "PUSH A\nA=B+1\nB = C\nC = 2", "\x13"},
		{"numbers", ".byte 010, 0x10, $10, 0b10, 'a', '\\'', ';', ','", "\x0a\x10\x10\x02a';,"},
		{"precedence", ".byte 1+2*3, (1+2)*3, 1|2&3, 7-2-1, 1<<2+1, -7/2, 7%4, ~0, 6^3, +16>>2", "\x07\x09\x03\x04\x05\xfd\x03\xff\x05\x04"},
		{"here", "NOP\n.byte $, $+1", "\x00\x01\x03"},
		{"data", ".word -32768, 65535\n.string \"\\n\\r\\t\\e\\0\\\\\\x80é\"\n.fill 2, -1", "\x00\x80\xff\xff\n\r\t\x1b\x00\\\x80\xe9\xff\xff"},
		{"as saved on Windows", "\uFEFF.MACHINE Toy\r\n\tNOP\r\n\x1a\x1a", "\x00"},
		{"deepest nesting", ".byte " + strings.Repeat("(", 100) + "1" + strings.Repeat(")", 100), "\x01"},
		{"largest program", ".fill 16<<20", zeros(16 << 20)},
	} {
		t.Run(tt.name, func(t *testing.T) {
			if diff := cmp.Diff(tt.want, string(assemble(t, toy, tt.source).Data)); diff != "" {
				t.Errorf("(-want +got):\n%s", diff)
			}
		})
	}
}

func TestErrors(t *testing.T) {
	for _, tt := range []struct{ source, want string }{
		{"NOP\n  Frob 1", `2:3: unknown instruction "Frob"`},
		{".frob", `1:1: unknown directive ".frob"`},
		{"\x1b[2J", `1:1: unknown instruction "\x1b[2J"`},
		{"é: JMP nowhere", "1:8: nowhere is not defined"},
		{"x: NOP\nX = 1", "2:1: X is already defined at t.s:1"},
		{"A = A", "1:5: A is not defined"},
		{"PUSH", "1:5: PUSH: missing operand: value"},
		{"NOP 1", "1:5: NOP: too many operands: want 0"},
		{"PUSH 65536", "1:6: PUSH: value 65536 is out of range: want -32768 to 65535"},
		{"x: .fill 127\nBR x", "2:4: BR: target 0 is out of range: want 1 to 256"},
		{".byte 1, 256", "1:10: 256 is out of range: want -128 to 255"},
		{".byte 1,", "1:9: want a number or a name, found nothing"},
		{".word", "1:6: missing operand: .word takes at least 1"},
		{".fill 1, 2, 3", "1:13: too many operands: .fill takes at most 2"},
		{".byte 1 2", `1:9: unexpected "2"`},
		{".byte (1", `1:9: want ")", found nothing`},
		{".byte 12x", `1:7: "12x" is not a number of at most 32 bits`},
		{".byte 0x100000000", `1:7: "0x100000000" is not a number of at most 32 bits`},
		{".byte 0xffffffff*0xffffffff", "1:17: 4294967295 * 4294967295 does not fit in 32 bits"},
		{".byte 1/0", "1:8: division of 1 by zero"},
		{".byte 1<<32", "1:8: shift count 32 is out of range: want 0 to 31"},
		{".byte 'ab'", "1:7: want one character between single quotes"},
		{`.byte "ab`, "1:7: the closing quote is missing"},
		{`.byte "a\q"`, `1:9: unknown escape: want \x and two hexadecimal digits, or \ and one of nrte0\"'`},
		{`.byte "€"`, "1:8: '€' is not in the machine's character set"},
		{".string 1", `1:9: want a string in double quotes, found "1"`},
		{".machine pl0\nLIT 0, 1", `1:10: this is the assembler for toy, but the source is for "pl0"`},
		{`.include "x"`, "1:10: cannot include x: the source has no folder"},
		{".fill 1-end\nend:", "2:1: the value of end has not settled after 50 passes"},
		{".byte " + strings.Repeat("-", 101) + "1", "1:107: the expression is nested more than 100 deep"},
		{".fill 16<<20\nNOP", "2:1: the program is larger than 16 MiB"},
		{zeros(64<<20 + 1), "1:1: the source is larger than 64 MiB"},
	} {
		_, err := asm.Assemble(toy, source(tt.source))
		if diff := cmp.Diff([]string{"t.s:" + tt.want}, messages(err)); diff != "" {
			t.Errorf("%.40q (-want +got):\n%s", tt.source, diff)
		}
	}
}

func TestAtMostTwentyErrors(t *testing.T) {
	_, err := asm.Assemble(toy, source(strings.Repeat(".byte x, y\n", 30)))
	if got := messages(err); len(got) != 20 || got[19] != "t.s:20:7: x is not defined" {
		t.Errorf("got %q, want one error on each of the first 20 lines", got)
	}
}

func TestAddressUnit(t *testing.T) {
	got := assemble(t, wide, "HALT\nx: JMP 7, x").Data
	if diff := cmp.Diff([]byte{0, 0, 0, 0, 1, 7, 0, 1}, got); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
	_, err := asm.Assemble(wide, source(".byte 1\nHALT"))
	if diff := cmp.Diff([]string{"t.s:2:1: the data before this ends inside an address: 1 of 4 bytes"}, messages(err)); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}

func TestInclude(t *testing.T) {
	folder := fstest.MapFS{
		"lib/a.s": {Data: []byte(".byte 1\n.include b.s\n.include \"../c.s\"")},
		"lib/b.s": {Data: []byte("\uFEFF.byte 2\r\n")},
		"c.s":     {Data: []byte(".byte 3")},
		"bad.s":   {Data: []byte("\n.byte x")},
		"big.s":   {Data: []byte(zeros(33 << 20))},
		"0.s":     {Data: []byte(".byte 9")},
	}
	for i := range 16 {
		folder[fmt.Sprint(i+1, ".s")] = &fstest.MapFile{Data: fmt.Appendf(nil, ".include %d.s", i)}
	}
	for _, tt := range []struct{ source, want string }{
		{`.include "lib\a.s"`, "\x01\x02\x03"},
		{".include 15.s", "\x09"},
		{".include 16.s", "src/1.s:1:10: includes are nested more than 16 deep"},
		{".include bad.s", "src/bad.s:2:7: x is not defined"},
		{".include", "src/t.s:1:9: want the name of a file"},
		{".include lib/../../c.s", "src/t.s:1:10: cannot include lib/../../c.s: it lies outside the source's folder"},
		{".include /c.s", "src/t.s:1:10: cannot include /c.s: it lies outside the source's folder"},
		{"JMP x\n.include none.s\nx:", "src/t.s:2:10: cannot include none.s: open none.s: file does not exist"},
		{".include big.s\n.include big.s", "src/t.s:2:10: the source is larger than 64 MiB with what it includes"},
	} {
		image, err := asm.Assemble(toy, vm.Source{Name: "src/t.s", Text: []byte(tt.source), Includes: folder})
		if got := string(image.Data) + strings.Join(messages(err), "\n"); got != tt.want {
			t.Errorf("%q: got %q, want %q", tt.source, got, tt.want)
		}
	}
}

func TestSymbols(t *testing.T) {
	const text = "N = 1\nstart: PUSH 99\n\nend: .byte 1, 2"
	want := &vm.Symbols{
		Files:  map[string]string{"t.s": text},
		Lines:  []vm.Line{{Addr: 0, File: "t.s", Line: 2}, {Addr: 3, File: "t.s", Line: 4}},
		Labels: []vm.Label{{Addr: 0, Name: "start"}, {Addr: 3, Name: "end"}},
	}
	if diff := cmp.Diff(want, assemble(t, toy, text).Symbols); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}

// segmented has scopes, a data section of words at 100, and one use of each hook.
var segmented = asm.Language{
	Machine: "segmented", Set: toy.Set, Order: binary.BigEndian, NameChars: "?-", Charset: charmap.CodePage437.EncodeRune,
	Container: func(a *asm.Assembler) asm.Container {
		code, data := a.Section, &asm.Section{Origin: 100, Unit: 2}
		a.Define(asm.Arg{Text: "TRUE"}, 1)
		return asm.Container{
			Statement: func(s *asm.Statement) bool {
				switch s.Op {
				case ".data":
					a.Section = data
				case ".scope":
					a.Scope = s.Args.Text
				case ".enum":
					for i, name := range s.Args.Fields() {
						a.Define(name, i)
					}
				case ".binary":
					a.Emit(a.ReadFile(s.Args)...)
				case "zero":
					push, _ := a.EncodeValues("PUSH", 0)
					a.Emit(push...)
				case "goto":
					s.Op = "JMP"
					return false
				default:
					return false
				}
				return true
			},
			Value:  func(name string) (int, bool) { return 7, name == "magic" },
			Finish: func() vm.Image { return vm.Image{Data: code.Bytes, Companion: data.Bytes} },
		}
	},
}

func TestContainer(t *testing.T) {
	for _, tt := range []struct{ name, source, want string }{
		{"sections", ".byte b\n.data\na: .word 0x102\nb:", "e|\x01\x02"},
		{"the innermost name wins", "x = 1\ny = 2\n.scope M\nz = 3\n.scope M.P\n.byte x, y, z\nx = 4", "\x04\x02\x03|"},
		{"qualified and global names", ".byte m.X, g\n.scope M\nx: g::", "\x02\x02|"},
		{"name characters", "go-on? = 5\n.byte go-on? - TRUE", "\x04|"},
		{"character set", `.string "░"`, "\xb0|"},
		{"hooks", ".enum a  b\nzero\ngoto magic\n.byte b\n.binary raw", "\x10\x02\x04\x01\r\n|"},
		{"a local name is hidden", ".byte x\n.scope M\nx:", "|t.s:1:7: x is not defined"},
		{"not a name", ".enum a 1b", `|t.s:1:9: want a name, found "1b"`},
		{"predefined", "true = 2", "|t.s:1:1: true is a predefined name"},
	} {
		src := source(tt.source)
		src.Includes = fstest.MapFS{"raw": {Data: []byte("\r\n")}}
		image, err := segmented.Assemble(src)
		if got := fmt.Sprintf("%s|%s%s", image.Data, image.Companion, strings.Join(messages(err), "\n")); got != tt.want {
			t.Errorf("%s: got %q, want %q", tt.name, got, tt.want)
		}
	}
}

func BenchmarkAssemble(b *testing.B) {
	var text strings.Builder
	for i := range 5000 {
		fmt.Fprintf(&text, "L%d: PUSH %d ; a comment\n JMP L%d\n", i, i, (i+7)%5000)
	}
	b.SetBytes(int64(text.Len()))
	for b.Loop() {
		assemble(b, toy, text.String())
	}
}
