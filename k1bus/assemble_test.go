package k1bus_test

import (
	_ "embed"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/retrovm/retrovm/k1bus"
	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/asm"
	"github.com/retrovm/retrovm/vm/vmtest"
)

//go:embed testdata/directives.asm
var everyDirective string

func TestAssembleHello(t *testing.T) {
	source := lines(`.device "c"; .card "C"; .version "1"; .copyright "-"; .proc init(); ret
		.command main(); .local s int8[]; ival.b[] "Hi!\n"; lvar s; set.p
		di; lget.p s; ival.b 0; ival.b 4; ival.b 0; bout.b; ei; lget.p s; dispose; ret`)
	for name, text := range map[string]string{
		"plain":               source,
		"as saved on Windows": "\uFEFF" + strings.NewReplacer("\n", "\r\n", ".proc init", ".PROC Init", "lvar s", "LVAR S").Replace(source) + "\x1a",
	} {
		if diff := cmp.Diff(corpusImage(t, "hello"), assemble(t, text).Data); diff != "" {
			t.Errorf("%s (-want +got):\n%s", name, diff)
		}
	}
}

func TestListingsUseNames(t *testing.T) {
	for _, source := range []string{everyDirective, exampleDriver(t)} {
		image := assemble(t, source)
		vmtest.RoundTrip(t, k1bus.Format, image)
		listing, err := asm.Disassemble(k1bus.Format, image)
		must(t, err)
		for _, want := range []string{".struct struct7", ".proc init()", "struct7.member0", "lget.p arg0", " L0:"} {
			if !strings.Contains(listing, want) {
				t.Errorf("no %q in:\n%s", want, listing)
			}
		}
	}
}

func TestAssemblyErrors(t *testing.T) {
	const proc = ".global g int16; .proc init(); .local v int16; "
	for _, tt := range []struct{ source, want string }{
		{proc + "lget.w g", "4:8: there is no local g"},
		{proc + "gget.w v", "4:8: there is no global v"},
		{proc + "jp v", "4:4: there is no label v"},
		{proc + "call f", "4:6: there is no procedure f"},
		{proc + "iget.w S.x", "4:8: there is no member S.x"},
		{proc + "lget.w", "4:7: missing operand: local"},
		{proc + ".local v int8", "4:8: v is already defined at t.s:3"},
		{proc + "lget.b v; ret", "4:1: type mismatch in procedure 0 (init) at offset 0 (lget.b 0): the variable is declared as int16"},
		{proc + "timer; x: ival.b 0; jp x; ret", "5:1: stack mismatch in procedure 0 (init) at offset 1 (label 0): one path arrives with [], another with [n]"},
		{"; .global g void; .proc init(); ret", "2:1: bad type: global 0 of the driver has type 0, which is void or undefined"},
		{proc + repeated(257, "x%d:"), "260:1: the procedure has more than 256 labels"},
		{repeated(97, ".proc f%d()"), "97:7: there are more than 96 internal procedures"},
		{".proc init(); .fill 4090, $55", "1:1: chunk 'C' has 4096 bytes, which is more than 4095"},
		{".proc init(); .trailer; .fill 65536", "2:1: the image grows larger than an EEPROM's 65536 bytes"},
		{"ret", "1:1: code must follow .proc or .command"},
		{".byte 1", "1:1: .byte must follow .proc, .command, .chunk or .trailer"},
		{".local v int8", "1:1: .local must follow .proc or .command"},
		{".member m int8", "1:1: .member must follow .struct"},
		{".global g", `1:9: want a name and a type, as in "count int16"`},
		{".global g int32", "1:11: there is no type int32"},
		{".proc f(a int8", "1:9: the closing bracket is missing"},
		{".command ()", "1:10: want a name or a string, and then the arguments in brackets"},
		{`.board "SIO"`, "1:8: a board's name has 4 characters, not 3"},
		{".requires fast", "1:11: want a number or one of a4a5, burst"},
		{".proc f(); .raw", "2:1: .raw must come before all chunks"},
	} {
		_, err := asm.Assemble(k1bus.Format, vm.Source{Name: "t.s", Text: []byte(lines(tt.source))})
		wantError(t, err, "t.s:"+tt.want)
	}
}
