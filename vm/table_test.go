package vm_test

import (
	"fmt"
	"testing"

	"github.com/retrovm/retrovm/vm"
)

func TestOperands(t *testing.T) {
	text := vm.Counted(vm.Uint8("length"), vm.Uint8("text").As(vm.Characters))
	for _, tt := range []struct {
		operand vm.Operand
		code    string
		want    string
	}{
		{vm.Uint8("n"), "\x10\xff", "OP 255"},
		{vm.Int8("n"), "\x10\x80", "OP -128"},
		{vm.Uint16LE("n"), "\x10\x01\x80", "OP 32769"},
		{vm.Int16LE("n"), "\x10\x01\x80", "OP -32767"},
		{vm.Uint16BE("n").As(vm.Hexadecimal), "\x10\x80\x01", "OP 0x8001"},
		{vm.Int16BE("n"), "\x10\x80\x01", "OP -32767"},
		{vm.Int16BE("n"), "\x10\x80", "?"},
		{vm.Embedded("n", 5), "\x13", "OP 8"},
		{vm.Embedded("n", 5), "\x14", "?"},
		{vm.Uint8("n").Unused(), "\x10\x00", "OP"},
		{vm.Uint8("n").Unused(), "\x10\x01", "OP 1"},
		{vm.Uint8("n").In(2, 3), "\x10\x03", "OP 3"},
		{vm.Uint8("n").In(2, 3), "\x10\x04", "?"},
		{vm.Uint8("n").Is(2, "TWO"), "\x10\x02", "OP TWO"},
		{vm.Uint8("n").Fixed(2), "\x10\x02", "OP"},
		{vm.Uint8("n").Fixed(2), "\x10\x03", "?"},
		{vm.Uint8("n").Masked(0xc0, 0x40), "\x10\x45", "OP 5"},
		{vm.Uint8("n").Masked(0xc0, 0x40), "\x10\xc5", "?"},
		{text, "\x10\x02a\x1b", `OP "a\x1b"`},
		{text, "\x10\x00", "OP"},
		{text, "\x10\x02a", "?"},
	} {
		set := vm.NewTable([]vm.Op[any]{{Code: 0x10, Span: 4, Name: "OP", Operands: []vm.Operand{tt.operand}}}).Set()
		in, ok := set.Decode([]byte(tt.code), 0)
		equal(t, fmt.Sprintf("%q", tt.code), in.String(), tt.want)
		if ok {
			encoded, err := set.Encode(in.Op, 0, in.Args)
			must(t, err)
			equal(t, tt.want, string(encoded), tt.code)
			equal(t, "next", in.Next, len(tt.code))
		}
	}
}

func TestEncodeErrors(t *testing.T) {
	for _, tt := range []struct {
		operand vm.Operand
		args    []int
		want    string
	}{
		{vm.Uint8("n"), nil, "missing operand: n"},
		{vm.Uint8("n"), []int{1, 2}, "too many operands: want 1"},
		{vm.Uint8("n"), []int{256}, "n 256 is out of range: want 0 to 255"},
		{vm.Int8("n"), []int{128}, "n 128 is out of range: want -128 to 127"},
		{vm.Embedded("n", 1), []int{5}, "n 5 is out of range: want 1 to 4"},
		{vm.Uint8("n").Masked(0xc0, 0), []int{64}, "n 64 does not fit its field"},
		{vm.Counted(vm.Uint8("length"), vm.Uint8("n")), make([]int, 256), "length 256 is out of range: want 0 to 255"},
	} {
		set := vm.NewTable([]vm.Op[any]{{Span: 4, Operands: []vm.Operand{tt.operand}}}).Set()
		equal(t, "error", fmt.Sprint(second(set.Encode(set.Opcodes()[0], 0, tt.args))), tt.want)
	}
}

func TestTableWith(t *testing.T) {
	opr := func(n int, name, doc string) vm.Op[any] {
		return vm.Op[any]{Code: 1, Name: "OPR", Operands: []vm.Operand{vm.Uint8("n").Is(n, name)}, Doc: doc}
	}
	base := vm.NewTable([]vm.Op[any]{opr(1, "ADD", "old"), {Code: 1, Name: "OTHER", Operands: []vm.Operand{vm.Uint8("n")}}}, vm.AddressUnit(2))
	dialect := base.With(opr(1, "ADD", "new"), opr(2, "SUB", "added"))
	for table, want := range map[*vm.Table[any]][]string{
		base:    {"01 OPR ADD old", "01 OTHER "},
		dialect: {"01 OPR ADD new", "01 OPR SUB added"},
	} {
		var got []string
		for addr := -1; addr < 3; addr++ {
			if in, ok := table.Set().Decode([]byte{1, 1, 1, 2, 1}, addr); ok {
				got = append(got, in.Op.String()+" "+in.Op.Doc)
			}
		}
		equal(t, "entries", got, want)
	}
}

func TestTableFuncIsCalledOnceWhenNeeded(t *testing.T) {
	calls := 0
	set := vm.NewTableFunc(func() []vm.Op[any] {
		calls++
		return []vm.Op[any]{{Code: 0xFF, Name: "LAST"}, {Code: 0xFE, Span: 2, Name: "BOTH"}}
	}, vm.AddressUnit(1)).Set()
	equal(t, "calls before use", calls, 0)
	var names []string
	for addr := range 2 {
		in, _ := set.Decode([]byte{0xFE, 0xFF}, addr)
		names = append(names, in.Op.Name)
	}
	equal(t, "names", names, []string{"BOTH", "LAST"})
	equal(t, "calls after use", calls, 1)
}
