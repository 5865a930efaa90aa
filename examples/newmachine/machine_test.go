package main

import (
	"testing"

	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/asm"
	"github.com/retrovm/retrovm/vm/vmtest"
)

var cases = []vmtest.Case{
	{Name: "push", Asm: "PUSH 127\nPUSH 128\nPUSH -1", Want: vmtest.Want{Stack: []int{127, 128, -1}}},
	{Name: "subtract wraps", Asm: "PUSH -32768\nPUSH 1\nSUB", Want: vmtest.Want{Stack: []int{32767}}},
	{Name: "store", Asm: "PUSH 0x1234\nSTORE 100", Want: vmtest.Want{Memory: []vmtest.Bytes{{Addr: 100, Data: []byte{0x34, 0x12}}}}},
	{Name: "gcd", Asm: string(gcd), Want: vmtest.Want{Output: "21\n", Steps: 27}},
	{Name: "modulo zero", Asm: "PUSH 7\nPUSH 0\nMOD", Want: vmtest.Want{Err: vm.DivideByZero, Fault: "7 modulo zero"}},
	{Name: "empty stack", Asm: "PRINT", Want: vmtest.Want{Err: vm.StackUnderflow}},
	{Name: "full stack", Asm: "more: PUSH 1\nPUSH 1\nJNZ more", Want: vmtest.Want{Err: vm.StackOverflow}},
}

func TestCases(t *testing.T) { vmtest.Run(t, format, cases...) }

func TestImageTooLarge(t *testing.T) {
	vmtest.Run(t, format, vmtest.Case{Asm: ".fill 65537", Want: vmtest.Want{Fault: "larger than the memory"}})
}

func TestEveryOpcodeIsExecuted(t *testing.T) { vmtest.Cover(t, format, cases...) }

// Run, which translates, must agree with Step, which does not, wherever it is stopped.
func TestEnginesAgree(t *testing.T) {
	for _, c := range cases {
		c.Format = format
		if err := vmtest.Compare(c, 1, 5, 1000); err != nil {
			t.Errorf("%s: %v", c.Name, err)
		}
	}
}

func BenchmarkCountdown(b *testing.B) {
	image, err := asm.Assemble(format, vm.Source{Text: []byte("loop: LOAD 999\nPUSH 1\nSUB\nSTORE 999\nPUSH 1\nJNZ loop")})
	if err != nil {
		b.Fatal(err)
	}
	for _, engine := range vm.Engines() {
		b.Run(engine.String(), func(b *testing.B) {
			m, err := load(vm.Launch{Image: image}, vm.Env{Engine: engine, MaxSteps: int64(b.N)})
			if err != nil {
				b.Fatal(err)
			}
			if err := m.Run(b.Context()); err != vm.ErrStepLimit {
				b.Fatal(err)
			}
		})
	}
}

func Example() {
	main()
	// Output:
	// .machine tiny
	//
	// L0:
	// 00000:  LOAD L29
	// 00003:  LOAD L27
	// 00006:  LOAD L29
	// 00009:  MOD
	// 00010:  STORE L29
	// 00013:  STORE L27
	// 00016:  LOAD L29
	// 00019:  JNZ L0
	// 00022:  LOAD L27
	// 00025:  PRINT
	// 00026:  HALT
	// L27:
	// 00027:  .byte 0x2f
	// 00028:  SUB
	// L29:
	// 00029:  PUSH 78
	// 00030:  .byte 0x01
	//
	// 21
	// steps: 27
}
