package asm_test

import (
	"testing"

	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/asm"
)

// near is a target within reach of a signed byte, counted from the next instruction.
var near = vm.Operand{
	Name: "target", Style: vm.Target,
	Decode: func(d *vm.Decoder) { offset := int(int8(d.Byte())); d.Put(d.Offset() + offset) },
	Encode: func(e *vm.Encoder) {
		next := e.Offset() + 1
		e.Emit(byte(e.Take(next-128, next+127) - next))
	},
}

// toy has every kind of encoding that a table can describe.
var toy = &vm.Format{Name: "toy", Set: vm.NewTable([]vm.Op[any]{
	{Code: 0x00, Name: "NOP"},
	{Code: 0x10, Span: 16, Name: "PUSH", Operands: []vm.Operand{vm.Embedded("value", 0)}},
	{Code: 0x01, Name: "PUSH", Operands: []vm.Operand{vm.Int16LE("value")}},
	{Code: 0x02, Name: "JMP", Operands: []vm.Operand{near}},
	{Code: 0x03, Name: "JMP", Operands: []vm.Operand{vm.Uint16LE("target").As(vm.Target)}},
	{Code: 0x04, Name: "OPR", Operands: []vm.Operand{vm.Uint8("operator").Is(1, "ADD")}},
	{Code: 0x04, Name: "OPR", Operands: []vm.Operand{vm.Uint8("operator").Named(map[int]string{2: "SUB", 3: "SUB"})}},
	{Code: 0x05, Name: "SAY", Operands: []vm.Operand{vm.Counted(vm.Uint8("length"), vm.Uint8("text").As(vm.Characters))}},
	{Code: 0x06, Name: "RET", Operands: []vm.Operand{vm.Uint8("junk").Unused()}},
	{Code: 0x07, Name: "ext.b", Operands: []vm.Operand{vm.Uint8("selector").Fixed(9), vm.Uint8("mask").As(vm.Hexadecimal)}},
	{Code: 0x08, Name: "CASE", Operands: []vm.Operand{vm.Counted(vm.Uint8("count"), vm.Uint8("target").As(vm.Target))}},
	{Code: 0x09, Name: "BR", Operands: []vm.Operand{near}},
}).Set()}

// wide has four bytes at each address, and an instruction that does not fill them.
var wide = &vm.Format{Name: "wide", Set: vm.NewTable([]vm.Op[any]{
	{Code: 0, Name: "HALT"},
	{Code: 1, Name: "JMP", Operands: []vm.Operand{vm.Uint8("level"), vm.Uint16BE("target").As(vm.Target)}},
}, vm.AddressUnit(4)).Set()}

func source(text string) vm.Source { return vm.Source{Name: "t.s", Text: []byte(text)} }

func assemble(t testing.TB, format *vm.Format, text string) vm.Image {
	t.Helper()
	image, err := asm.Assemble(format, source(text))
	if err != nil {
		t.Fatalf("%v\nin:\n%.2000s", err, text)
	}
	return image
}
