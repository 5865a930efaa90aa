package cornerstone

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/google/go-cmp/cmp"

	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/vmtest"
)

// zilfStyle has the names and expressions that a ZIL compiler writes.
const zilfStyle = `
P?NORTH = 0x001F
1ST? = LATER
LATER = 0x0002
.global HERE=0x0000, ?FLAG=(byte:T?1 + 0x0001), T?1=T?1
.ramorg 0x0004
T?1::
.word GO-NEXT?, ((P?NORTH + 1ST?) - 3)
%W?.::
.byte 0x01
.word 0x0302
.module MAIN
.export GO, 0
.proc GO
    .local ?TMP=1ST?, HERE
loc_0000:
    PUSHL ?TMP
    LOADG ?FLAG
    LOADG T?1
    CALLF0 GO-NEXT?
    PUSHW OBJSTR_0001
    PUSHW byte:%W?.
    JUMP ?L1
    PUSH0
?L1:	PUSH	T?1
    VLOADW 1
    PUSHL HERE
    HALT 0x0001
.endproc
.module MAIN_2
.export GO-NEXT?, 0
.proc GO-NEXT?
    PUSH ';'
    RETURN
.endproc
.entry MAIN.GO
.objstring OBJSTR_0000, "odd"
.objpacked OBJSTR_0001, 0x01, 0x02
`

// olderStyle has the forms that Chisel still takes from its earlier versions.
const olderStyle = `
.words FIRST, 5, 6
.string NAME, "a\tb"
.bytes NAME, 7
.module M
.export P, 0
.proc P locals 2
    .init 1, FIRST
    PUSH_L1
    STORE_L0
    PULL
    VREAD_0_1
    LOADL 0
    ADD_
    PUSH NAME
    VLOADB 3
    PUSH1
    PULL_ 1
    HALT 1
.endproc
.entry P
`

func TestAssembleStyles(t *testing.T) {
	vmtest.Run(t, Format,
		vmtest.Case{Name: "ZILF", Asm: zilfStyle, Want: vmtest.Want{
			Stack:  []int{2, 9, 4, ';', 4, 12, 30, no},
			Memory: []vmtest.Bytes{{Addr: 8, Data: []byte{0, 2, 30, 0, 1, 2, 3, 0}}},
		}},
		vmtest.Case{Name: "older", Asm: olderStyle, Want: vmtest.Want{Stack: []int{6, 7}}},
		vmtest.Case{Name: "as Windows saves it", Asm: "\uFEFF" + strings.ReplaceAll(strings.ToUpper(program("PUSH 'é'")), "\n", "\r\n") + "\x1a", Want: vmtest.Want{Stack: []int{0x90}}},
	)
}

func mustAssemble(t testing.TB, source string) vm.Image {
	t.Helper()
	image, err := assemble(vm.Source{Name: "test.cas", Text: []byte(source)})
	if err != nil {
		t.Fatalf("%v\nin\n%s", err, source)
	}
	return image
}

func TestAssembleEncodings(t *testing.T) {
	zeros := func(n int) string { return fmt.Sprintf(".fill %d|", n) }
	for _, test := range []struct {
		name, text string
		at         int // the body begins at 1
		want       []byte
	}{
		{"shortest pushes", push(8, 9, 255, 256, -1, 0xFFF8, -2), 1, []byte{0x09, 0x26, 9, 0x2E, 0x25, 0, 1, 0x0C, 0x2A, 0x25, 0xFE, 0xFF}},
		{"a name is a word", "N = 1|main:PUSH N", 1, []byte{0x25, 1, 0}},
		{"packed locals", "PUSHL 31|PUSHL 32|VLOADW 0, b|VLOADW 3, 15", 1, []byte{0xBF, 0x57, 32, 0x81, 0x7F}},
		{"forward is long", "JUMP x|x: JUMP x", 1, []byte{0x30, 0, 5, 0, 0x30, 0xFE}},
		{"forced forms", "x: JUMP ABS:x|JUMP REL:y|RET|y:", 1, []byte{0x30, 0, 1, 0, 0x30, 1, 0x55}},
		{"just in reach", "x:|" + zeros(126) + "JUMP x", 127, []byte{0x30, 0x80}},
		{"out of reach", "x:|" + zeros(127) + "JUMP x", 128, []byte{0x30, 0, 1, 0}},
		{"NEXTB at byte 255", zeros(253) + "DUP|POP", 254, []byte{0x29, 0x4E, 0x2F}},
		{"NEXTB before a long instruction", zeros(252) + "PUSHW 1", 253, []byte{0x4E, 0, 0, 0x25, 1, 0}},
		{"a header stays in one block", zeros(250) + "end:.proc F|.local x=-1, y=300|.endproc", 254, []byte{0, 0, 0x82, 0x40, 0xFF, 0x81, 0x2C, 1}},
		{"a qualified label", "JUMP Main.F.x|end:.proc F|x: RET|.endproc", 1, []byte{0x30, 0, 9, 0}},
	} {
		t.Run(test.name, func(t *testing.T) {
			image := mustAssemble(t, program(test.text))
			if diff := cmp.Diff(test.want, image.Companion[test.at:][:len(test.want)]); diff != "" {
				t.Errorf("code (-want +got):\n%s", diff)
			}
			vmtest.RoundTrip(t, Format, image)
		})
	}
}

func gzipped(data []byte) []byte {
	var out bytes.Buffer
	w := gzip.NewWriter(&out)
	w.Write(data)
	w.Close()
	return out.Bytes()
}

func TestAssembleIncludes(t *testing.T) {
	folder := fstest.MapFS{
		"art/frames.inc": {Data: []byte("N = 3\n.objinclude A, \"a.gz\"\n.objinclude B, \"b.bin\"\n")},
		"art/a.gz":       {Data: gzipped([]byte("xyz"))},
		"art/b.bin":      {Data: []byte("q")},
		"bad.gz":         {Data: []byte("not compressed")},
	}
	for _, test := range []struct{ name, directive, data, err string }{
		{name: "nested", directive: `.include "art/frames.inc"`, data: "\x00\x00xyz\x00q\x00"},
		{name: "above the folder", directive: `.include "../frames.inc"`, err: "outside the source's folder"},
		{name: "absolute", directive: `.objinclude A, "/art/b.bin"`, err: "outside the source's folder"},
		{name: "damaged", directive: `.objinclude A, "bad.gz"`, err: "cannot inflate"},
	} {
		t.Run(test.name, func(t *testing.T) {
			image, err := assemble(vm.Source{Name: "a.cas", Text: []byte(program(test.directive + "|main:")), Includes: folder})
			if (err != nil) != (test.err != "") || err != nil && !strings.Contains(err.Error(), test.err) {
				t.Fatalf("got error %v, want %q", err, test.err)
			}
			if err == nil && string(image.Companion[sectorSize:]) != test.data {
				t.Errorf("got data %q, want %q", image.Companion[sectorSize:], test.data)
			}
		})
	}
}

// numbered repeats a line n times, with a count from 0 in place of its %d.
func numbered(line string, n int) string {
	var out strings.Builder
	for i := range n {
		fmt.Fprintf(&out, line+"|", i)
	}
	return out.String()
}

func TestAssembleErrors(t *testing.T) {
	for _, test := range []struct{ source, want string }{
		{program("  FROB 1"), `test.cas:7:3: unknown instruction "FROB"`},
		{program("PUSH nowhere"), "test.cas:7:6: nowhere is not defined"},
		{program("PUSH byte:nowhere"), "byte:nowhere is not defined"},
		{program("JUMP nowhere"), "nowhere is not defined"},
		{program("PUSH"), "missing operand"},
		{program("ADD 1"), "too many operands"},
		{program("PUSHB 256"), "256 is out of range"},
		{program("PUSH 70000"), "70000 is out of range"},
		{program("VLOADW 4, a"), "index 4 is out of range"},
		{program("JUMP REL:x|.fill 128|x:"), "out of range"},
		{program("JUMP REL:x|x:"), "next instruction"},
		{program("x:|x:"), "x is already defined"},
		{program(".local a"), "a is already defined"},
		{program(".init 3, 0"), "there is no local 3"},
		{program(".module N"), "before its .endproc"},
		{program("A = B|B = A|main:PUSH A"), "is not defined"},
		{program("DUP|main:"), "between .proc and .endproc"},
		{program(".frob|main:"), "unknown directive"},
		{program(".global G|main:"), "want NAME=VALUE"},
		{program(".ramorg 0xFE00|X:: .word 1|main:"), "at most 65024 words"},
		{program("CALLF0 F|end:.proc F|.endproc"), "give it an .export"},
		{program("CALL0 F|end:.module N|.proc F|.endproc"), "only a far call"},
		{program("PUSH F|end:.module N|.proc F|.endproc|.module O|.proc F|.endproc"), "write MODULE.F"},
		{program("end:.export F, 1"), "no procedure F"},
		{program("end:.export Start, 2"), "leaves a gap"},
		{program("end:.export Start, 0"), "already has an export 0"},
		{program(".fill 65536"), "at most 65536"},
		{program("end:" + numbered(".module M%d", maxModules)), "at most 24"},
		{program(numbered(".global G%d=0", maxGlobals+1) + "main:"), "at most 256"},
		{program("end:" + numbered(".modglobal G%d=0", maxModuleGlobals+1)), "at most 192"},
		{program(numbered(".local v%d", maxLocals-2)), "at most 127"},
		{program(numbered(".local v%d=0", maxInitialised)), "only the first 64"},
		{".module M\n.proc P\nRET\n", "test.cas:2:7: procedure P has no .endproc"},
		{".proc P\n.endproc", "needs a .module"},
		{"", "no .entry"},
	} {
		t.Run(test.want, func(t *testing.T) {
			_, err := assemble(vm.Source{Name: "test.cas", Text: []byte(test.source)})
			if _, ok := errors.AsType[*vm.SourceError](err); !ok || !strings.Contains(err.Error(), test.want) {
				t.Errorf("got %v, want a *vm.SourceError with %q", err, test.want)
			}
		})
	}
}

func TestLargestProgram(t *testing.T) {
	source := program(numbered(".global G%d=1", maxGlobals) + "main:LOADG G255|CALLF0 Last|end:" + numbered(".module M%d", maxModules-1) +
		numbered(".modglobal G%d=2", maxModuleGlobals) + ".export Last, 0|.proc Last|JUMP x|.fill 65527|x: LOADMG G191|RETURN|.fill 1|.endproc")
	vmtest.Run(t, Format, vmtest.Case{Name: "run", Asm: source, Want: vmtest.Want{Stack: []int{1, 2}}})
	vmtest.RoundTrip(t, Format, mustAssemble(t, source))
}
