package k1bus_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/retrovm/retrovm/k1bus"
	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/vmtest"
)

// The chunks of the smallest image.
const (
	identity = "0\x08K1D1CONS"
	info     = "1\x06\x00\x00\x00\x80\x00\x00"
	texts    = "2\x003\x004\x005\x00"
	header   = identity + info + texts + "A\x00B\x00"
	initProc = "C\x06\x00\x00\x00\x00\x01\x5f"
	command  = "F\x07\x01x\x00\x00\x00\x01\x5f"
	end      = "D\x00"
	smallest = header + initProc + end
)

// checkRefusal parses an image, which must be refused with want, or accepted if
// that is empty. Whatever has a listing must come back from it.
func checkRefusal(t *testing.T, image []byte, want string) {
	t.Helper()
	_, err := k1bus.Parse(image)
	if _, isFormatError := errors.AsType[*vm.FormatError](err); want == "" && err != nil || want != "" && !isFormatError {
		t.Fatalf("got error %v, want %q", err, want)
	} else if want != "" {
		wantError(t, err, want)
	}
	if k1bus.Format.Sniff(image) == vm.Certain && len(image) <= 65536 {
		vmtest.RoundTrip(t, k1bus.Format, vm.Image{Data: image})
	}
}

func TestChunks(t *testing.T) {
	for _, tt := range []struct{ name, image, want string }{
		{"smallest", smallest, ""},
		{"padded", smallest + "\x1a\x1a\x00\xff", ""},
		{"largest", smallest + strings.Repeat("\xff", 65536-len(smallest)), ""},
		{"long prefix for a short chunk", header + initProc + "D\xf0\x00", ""},
		{"longest chunk", header + "E\xff\xff" + strings.Repeat("x", 4095) + initProc + end, ""},
		{"other chunks anywhere", identity + "z\x01!" + info + "\x00\x00" + texts + "7\x02\x09?6\x00A\x00B\x00" + command + initProc + end, ""},
		{"empty", "", "at byte 0: bad magic"},
		{"blank EEPROM", "\xff\xff\xff", "bad magic"},
		{"other version", "0\x08K1D2CONS" + smallest[10:], "bad magic"},
		{"short identity", "0\x07K1D1CON" + smallest[10:], "bad magic"},
		{"too large", smallest + strings.Repeat("\xff", 65537-len(smallest)), "bad chunk: the image has 65537 bytes"},
		{"no end", header + initProc, "at byte 38: truncated: the image has no end mark"},
		{"cut in a chunk", header + initProc[:5], "at byte 30: truncated: chunk 'C'"},
		{"cut in a prefix", header + "E\xf0", "truncated"},
		{"field past its chunk", header + "C\x06\x00\x00\x00\x00\x02\x5f" + end, "truncated: the code runs past the end of its chunk"},
		{"members past their chunk", identity + info + texts + "A\x02\x05\x01B\x00" + initProc + end, "truncated: a list of members"},
		{"high ID", header + "\x80\x00", "at byte 30: bad chunk: ID 0x80"},
		{"missing", identity + texts + end, "at byte 10: bad chunk: chunk '1' must come before this chunk '2'"},
		{"repeated", header + "B\x00" + initProc + end, "bad chunk: chunk 'B' is repeated"},
		{"command too early", identity + info + texts + "A\x00" + command + "B\x00" + initProc + end, "bad chunk: chunk 'B' must come before"},
		{"no procedure", header + end, "bad chunk: chunk 'C' must come before"},
		{"short information", identity + "1\x05\x00\x00\x00\x00\x00" + smallest[18:], "bad chunk: the device information has 5 bytes"},
		{"left over in C", header + "C\x07\x00\x00\x00\x00\x01\x5f!" + end, "bad chunk: 1 bytes are left over"},
		{"left over in F", header + initProc + "F\x08\x01x\x00\x00\x00\x01\x5f!" + end, "bad chunk: 1 bytes are left over"},
		{"left over in D", header + initProc + "D\x01!", "bad chunk: the end mark"},
		{"repeated ID", header + initProc + initProc + end, "bad procedure: procedure 0 (init) is defined twice"},
		{"ID 128", header + "C\x06\x80\x00\x00\x00\x01\x5f" + initProc + end, "bad procedure: ID 128"},
		{"name with an escape", header + initProc + "F\x07\x01\x1b\x01\x00\x00\x01\x5f" + end, `command "\x1b"`},
	} {
		t.Run(tt.name, func(t *testing.T) { checkRefusal(t, []byte(tt.image), tt.want) })
	}
}

// repeated returns n statements, each with its number.
func repeated(n int, format string) string {
	var out strings.Builder
	for i := range n {
		fmt.Fprintf(&out, format+"; ", i)
	}
	return out.String()
}

func TestDeclarations(t *testing.T) {
	const init = "; .proc init(); ret"
	const controls = ".proc setctl(c pointer, f int8, v int16); ret; .proc getctl(c int8[], f int16) int16; ival.b 0; ret"
	for _, tt := range []struct{ name, source, want string }{
		{"256 globals", repeated(256, ".global g%d int8") + init, ""},
		{"257 globals", repeated(257, ".global g%d int8") + init, "bad type: the driver has 257 globals"},
		{"256 members", ".struct S; " + repeated(256, ".member m%d S") + init, ""},
		{"257 members", ".struct S; " + repeated(257, ".member m%d S") + init, "bad type: struct7 has 257 members"},
		{"256 locals", ".proc f(a int8); " + repeated(255, ".local v%d int8") + "lget.b v254; lset.b a; ret" + init, ""},
		{"257 locals", ".proc f(a int8); " + repeated(256, ".local v%d int8") + "ret" + init, "bad type: procedure 32 has 257 locals"},
		{"249 structs", repeated(249, ".struct S%d") + ".global g S248" + init, ""},
		{"250 structs", repeated(250, ".struct S%d") + init, "bad type: 250 struct types"},
		{"256 labels", ".proc init(); " + repeated(256, "x%d:") + "ret", ""},
		{"procedure 127", ".proc proc127(); ret" + init, ""},
		{"void global", ".global g void" + init, "bad type: global 0"},
		{"undefined member type", ".struct S; .member m 8" + init, "bad type: member 0 of struct7"},
		{"undefined argument type", ".proc f(a 7); ret" + init, "bad type: local 0 of procedure 32"},
		{"int8 result", ".proc f() int8; ival.b 0; ret" + init, "bad type: the result"},
		{"subdevice is no struct", ".subdevices 1; .global g pointer" + init, "bad type: global 0 must be a struct"},
		{"subdevice is missing", ".subdevices 2; .struct S; .global g S" + init, "bad type: global 1 must be a struct"},
		{"no init", ".proc f(); ret", "bad procedure: this card needs procedure 0 (init)"},
		{"init not last", init + "; .proc f(); ret", "bad procedure: procedure 32 follows init"},
		{"repeated name", init + "; .command x(); ret; .command x(); ret", `bad procedure: command "x" is defined twice`},
		{"wrong arguments", ".proc getc(c int16) int16; ival.b 0; ret" + init, "bad procedure: procedure 11 (getc) must take (pointer) and return int16"},
		{"wrong result", ".proc irpt() int16; ival.b 0; ret" + init, "bad procedure: procedure 8"},
		{"reserved IDs are free", ".proc proc7(a int8); ret; .proc proc17(a int8); ret" + init, ""},
		{"timer", ".class timer" + init, "needs procedure 1 (systemtimer)"},
		{"timer without irpt", ".class timer; .proc systemtimer(n int16) int16; lget.w n; ret" + init, "needs procedure 8"},
		{"serial", ".class serial" + init, "needs procedure 9"},
		{"serial without data", ".class serial; " + controls + init, ""},
		{"serial input", ".class serial, input; " + controls + init, "needs procedure 11"},
		{"serial output", ".class serial, output; " + controls + init, "needs procedure 13"},
		{"block", ".class block; " + controls + init, "needs procedure 15"},
		{"empty code", ".proc init()", "misplaced ret in procedure 0 (init) at offset 0"},
		{"no ret", ".proc init(); timer", "misplaced ret in procedure 0 (init) at offset 0 (timer)"},
		{"cut operand", ".proc init(); timer; .byte 1, $5F", "truncated in procedure 0 (init) at offset 1 (ival.w)"},
		{"no result", ".proc f() int16; ret" + init, "stack underflow in procedure 32 at offset 0 (ret)"},
		{"forward call", ".proc f(); call g; ret; .proc g(); ret" + init, "undefined procedure in procedure 32 at offset 0 (call 33)"},
		{"a command calls forward", ".command x(); call irpt; ret; .proc irpt(); ret" + init, ""},
		{"purged subroutine", ".proc f(); ret" + init + "; .command x(); call f; ret", `disposed procedure in command "x" at offset 0 (call 32)`},
		{"purged public", ".proc proc2(); ret; .proc irpt(); call proc2; ret" + init, "disposed procedure in procedure 8 (irpt)"},
		{"systemtimer waits", ".proc systemtimer(n int16) int16; wait; lget.w n; ret" + init, "forbidden in init in procedure 1"},
	} {
		t.Run(tt.name, func(t *testing.T) { checkRefusal(t, assemble(t, lines(".unverified; "+tt.source)).Data, tt.want) })
	}
}

func TestVerifier(t *testing.T) {
	deep := func(n int) string { return strings.Repeat("ival.b 0; ", n) + strings.Repeat("lset.w w; ", n) }
	check := func(d driver, want string) {
		d.head = ".unverified"
		t.Run(fmt.Sprintf("%.40s", d.main+d.init+d.irpt), func(t *testing.T) { checkRefusal(t, assemble(t, d.source()).Data, want) })
	}
	for _, tt := range []struct {
		main, defect string
		offset       int
		instruction  string
	}{
		{"timer; .byte $61", "invalid opcode", 1, "0x61"},
		{"lget.w 4", "bad operand", 0, "lget.w 4"},
		{"gvar 4", "bad operand", 0, "gvar 4"},
		{"alloc.S 6", "bad operand", 0, "alloc.S 6"},
		{"iget.w 9, 0", "bad operand", 0, "iget.w 9, 0"},
		{"iget.w S, 3", "bad operand", 0, "iget.w 7, 3"},
		{"jp 1", "undefined label", 0, "jp 1"},
		{"L0: ival.b 0; switch 0, 9", "undefined label", 4, "switch 0, 9"},
		{"label 3; label 3", "duplicate label", 2, "label 3"},
		{"call 99", "undefined procedure", 0, "call 99"},
		{"call 200", "undefined procedure", 0, "call 200"},
		{"call init", "disposed procedure", 0, "call 0"},
		{"ret", "misplaced ret", 0, "ret"},
		{"lvar w", "unpaired reference", 0, "lvar 1"},
		{"lvar w; x: peekpp.w", "unpaired reference", 0, "lvar 1"},
		{"ival.b 0; addgl.w", "unpaired reference", 2, "addgl.w"},
		{"lget.w b", "type mismatch", 0, "lget.w 0"},
		{"gget.p gw", "type mismatch", 0, "gget.p 2"},
		{"iget.b S.p", "type mismatch", 0, "iget.b 7, 2"},
		{"lvar b; peekpp.w", "type mismatch", 2, "peekpp.w"},
		{"ati.b; set.p", "type mismatch", 1, "set.p"},
		{"lget.p p; not", "type mismatch", 2, "not"},
		{"ival.b 0; dispose", "type mismatch", 2, "dispose"},
		{"lget.p p; call print", "type mismatch", 2, "call 33"},
		{"jp x; lget.w b; x:", "type mismatch", 2, "lget.w 0"},
		{"ival.b 0; add", "stack underflow", 2, "add"},
		{"call print", "stack underflow", 0, "call 33"},
		{"ival.b 0", "stack mismatch", 2, "ret"},
		{"x: ival.b 0; jp x", "stack mismatch", 0, "label 0"},
		{"ival.b 0; and0 x; lget.p p; x: dispose", "stack mismatch", 6, "label 0"},
		{"ival.b 0; jp0 x; jp y; x: ival.b 1; y: lset.w w", "stack mismatch", 10, "label 1"},
		{deep(256), "stack mismatch", 510, "ival.b 0"},
	} {
		check(driver{main: tt.main}, fmt.Sprintf(`%s in command "main" at offset %d (%s): `, tt.defect, tt.offset, tt.instruction))
	}
	check(driver{main: deep(255)}, "")
	check(driver{main: "jp x; add; x:"}, "") // unreachable
	check(driver{main: "x: jp x"}, "")
	for _, code := range []string{"di", "ei", "wait", "call irpt"} {
		check(driver{init: code}, "forbidden in init in procedure 0 (init) at offset 0")
		check(driver{irpt: code}, "forbidden in irpt in procedure 8 (irpt) at offset 0")
	}
	for _, code := range []string{"ival.b[]", "ival.w[]", "alloc.b", "alloc.w", "alloc.S S", "dispose"} {
		check(driver{irpt: code}, "forbidden in irpt")
	}
}

func TestInfo(t *testing.T) {
	record, err := k1bus.Format.Info(assemble(t, everyDirective))
	must(t, err)
	got := strings.Join(strings.Fields(record.String()), " ")
	for _, want := range []string{
		"card name: Café version: 2.0", "help: one two", "class: video, keyboard", "struct7 int8, struct7",
		"globals: struct7, int16[]", "32 yes proc32 73 6 int16 struct7", "a b 98 7 void int8", "z 105 2",
	} {
		if !strings.Contains(got, want) {
			t.Errorf("no %q in:\n%v", want, record)
		}
	}
}
