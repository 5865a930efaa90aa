package asm_test

import (
	"errors"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/asm"
)

func TestListing(t *testing.T) {
	for _, tt := range []struct {
		name  string
		block asm.Block
		want  string
	}{
		{"names, strings and junk", asm.Block{Code: []byte("\x04\x01\x04\x02\x04\x03\x05\x02a\n\x06\x00\x06\x07")}, `
00000:  OPR ADD
00002:  OPR SUB
00004:  OPR 3
00006:  SAY "a\n"
00010:  RET
00012:  RET 7
`},
		{"a long form that a short one would replace", asm.Block{Code: []byte{1, 5, 0}}, `
00000:  .byte 0x01, 0x05, 0x00      ; PUSH 5
`},
		{"targets", asm.Block{Code: []byte{8, 4, 0, 1, 7, 99, 0xff, 0xfe}}, `
L0:
00000:  CASE L0, 1, L7, 99
00006:  .byte 0xff
L7:
00007:  .byte 0xfe
`},
		{"given labels", asm.Block{Code: []byte{0, 8, 3, 0, 2, 1}, Start: 1, Labels: map[int]string{0: "outer", 2: "count"}}, `
L1:
00001:  CASE outer, count, L1
count = $ - 4
`},
		{"data", asm.Block{Code: []byte("\x00\x01hello, world" + zeros(16)), IsData: func(addr int) bool { return addr > 0 }}, `
00000:  NOP
00001:  .byte 0x01
00002:  .byte "hello, world"
00014:  .fill 16, 0x00
`},
		{"hooks", asm.Block{
			Code:    []byte{0x11, 0},
			Operand: func(in *vm.Inst, i int, label func(int) string) string { return label(in.Args[i]) },
			Comment: func(in *vm.Inst) string { return in.Op.Name + "\n" },
			Statement: func(in *vm.Inst, _ func(int) string) string {
				return map[string]string{"NOP": ".pause"}[in.Op.Name]
			},
		}, `
00000:  PUSH L1                     ; PUSH\x0a
L1:
00001:  .pause                      ; NOP\x0a
`},
	} {
		listing := asm.Language{Machine: "toy", Set: toy.Set}.NewListing()
		listing.Code(tt.block)
		if diff := cmp.Diff(".machine toy\n"+tt.want, listing.String()); diff != "" {
			t.Errorf("%s (-want +got):\n%s", tt.name, diff)
		}
	}
}

func TestListedBytesAssemble(t *testing.T) {
	data := strings.Repeat(`a "quoted" \ text; `, 9) + "\x80\x01" + zeros(100) + strings.Repeat("\xfe\x00", 20)
	listing := asm.Language{Machine: "toy", Set: toy.Set}.NewListing()
	listing.Bytes([]byte(data))
	if diff := cmp.Diff(data, string(assemble(t, toy, listing.String()).Data)); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}

func TestImageTooLargeToAssembleIsNotListed(t *testing.T) {
	_, err := asm.Disassemble(toy, vm.Image{Data: make([]byte, 16<<20+1)})
	if _, ok := errors.AsType[*vm.FormatError](err); !ok {
		t.Errorf("got %v, want a format error", err)
	}
}
