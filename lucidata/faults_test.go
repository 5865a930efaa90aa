package lucidata_test

import (
	"fmt"
	"testing"

	"github.com/retrovm/retrovm/lucidata"
	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/vmtest"
)

// faultCases has every number but 6 and 19, which need a host that fails.
func faultCases() (cases []vmtest.Case) {
	const huge = `const "\x40\x00\x00\x00\xf0" |`
	for _, f := range []struct {
		number     int
		kind       vm.FaultKind
		words      string
		statements []string
	}{
		{1, vm.OutOfRange, "no case label", []string{"case.error"}},
		{2, vm.StackOverflow, "stack overflow", []string{
			"alloc 0xFFEB-0x200+1", "alloc 0xFFFF", "alloc 0xFFEB-0x200-5 | mark 0, 0", "again: call 0, again", "again: const.b 1 | jump again",
		}},
		{4, vm.BadOperand, "bad file number", []string{"writeln 0", "eof 17"}},
		{5, vm.IOError, "cannot open file", []string{"reset 4", "rewrite 5", "reset 5"}},
		{7, vm.IOError, "read error", []string{"read.s 3, 0, 1", "rewrite 3 | read.s 3, 0, 1", "reset 3 | read.s 3, binary, 4"}},
		{8, vm.IOError, "write error", []string{"writeln 3", "reset 3 | writeln 3"}},
		{9, vm.IOError, "cannot position file", []string{
			"const.i 0 | position 3", "reset 3, 1 | const.i 3 | position 3", "rewrite 3, 1 | const.i -1 | position 3",
		}},
		{10, vm.OutOfRange, "index out of range", []string{
			".range 1, 6 | const.i 0 | index 1, 1, 0", ".range 1, 6 | const.i 7 | check 0", ".range -30000, -1 | const.i 30000 | check 0",
		}},
		{11, vm.OutOfRange, "not an ASCII character", []string{"const.b 128 | ord"}},
		{12, vm.OutOfRange, "scalar out of range", []string{"const.b 64 | succ 1, 64", "const.b 1 | pred 1, 64"}},
		{13, vm.Overflow, "integer overflow", []string{
			"const.i 32767 | add.k 1", "const.i -32768 | sub.k 1", "const.i -16384 | mul.k 2", "const.i 0 | mul.k -32768", "const.i 182 | sqr",
			"const.i -32768 | div.k 2", "const.i 1 | mod.k -32768", "const.i -32768 | neg", "const.i -32768 | abs", "const.i -32768 | write.i 2, 6, 1",
		}},
		{14, vm.Overflow, "real overflow", []string{huge + "mul.r twice"}},
		{15, vm.Overflow, "byte overflow", []string{"const.i 256 | narrow", "const.i -1 | chr"}},
		{16, vm.Overflow, "real too large", []string{huge + "trunc", huge + "round"}},
		{17, vm.DivideByZero, "divide by zero", []string{"const.i -32768 | div.k 0", "const.i 1 | mod.k 0"}},
		{18, vm.DivideByZero, "real divide by zero", []string{huge + "const.i 0 | div.r ri"}},
		{20, vm.IOError, "bad number: 'A' where a digit should be, from DATA", []string{"reset 3 | read.i 3, 0, 1", "reset 3 | read.r 3, 0"}},
		{21, vm.OutOfRange, "bad set member", []string{"set.new 65", "const.b 0 | set.new | in.set", "const.b 65 | set.new | in.set"}},
		{53, vm.IllegalInstruction, "illegal instruction", []string{
			".byte 0x12, 0, 0, 0", ".byte 0x15, 0, 0, 0", ".byte 0x4D, 0, 0, 0", ".byte 0x50, 0, 0, 0", ".byte 7, 0, 0, 0", ".byte 7, 99, 0, 0",
			".byte 8, 0, 1, 0", "const.i 1 | check 0", "const.b 0 | load.block 0, 9", ".highest 6 | const.i 1 | float",
		}},
		{0, vm.StackUnderflow, "stack underflow", []string{"drop 1", "const.b 1 | neg"}},
		{0, vm.BadAddress, "bad address", []string{"jump 2", "jump 400"}},
	} {
		want := vmtest.Want{Fault: f.words, Err: f.kind}
		if f.number != 0 {
			want.Fault += fmt.Sprintf("\n(error %d)", f.number)
		}
		for _, s := range f.statements {
			cases = append(cases, vmtest.Case{
				Name: fmt.Sprint(f.number, " ", s), Asm: program(s), Want: want,
				Names: []string{"DATA", "ABSENT", "../OUTSIDE"}, Files: map[string]string{"DATA": "AB"},
			})
		}
	}
	return cases
}

func TestFaults(t *testing.T) { vmtest.Run(t, lucidata.Format, faultCases()...) }

func TestStackLimit(t *testing.T) {
	vmtest.Run(t, lucidata.Format, vmtest.Case{Name: "20 bytes to spare", Asm: program(`alloc 0xFFEB-0x200 | const "12345678901234567890"`)})
}
