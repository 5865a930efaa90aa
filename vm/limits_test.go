package vm_test

import (
	"bytes"
	"strings"
	"testing"

	"github.com/retrovm/retrovm/vm"
)

func TestLongestName(t *testing.T) {
	files := vm.NewFiles()
	must(t, files.WriteFile(strings.Repeat("n", 255), nil))
	if err := files.WriteFile(strings.Repeat("n", 256), nil); err == nil {
		t.Error("a name of 256 bytes: no error")
	}
}

func TestInputOfOneInstruction(t *testing.T) {
	t.Parallel()
	const limit = 16 << 20
	for size, want := range map[int]error{limit: vm.ErrInputEnded, limit + 1: vm.IOError} {
		m, _ := lineReader(t, vm.Env{Input: strings.NewReader(strings.Repeat("x", size))})
		is(t, "Run", m.Run(t.Context()), want)
	}
}

func TestDecodedInstructionsAreBounded(t *testing.T) {
	t.Parallel()
	// An instruction takes between 100 and 300 bytes of the 32 MiB. Eager caches it at once.
	for instructions, wantPasses := range map[int]int{32 << 20 / 300: 1, 32 << 20 / 100: 2} {
		m, firstDecoded := new(counter), 0
		cpu, err := vm.NewCPU(m, counterTable, vm.Env{Engine: vm.EngineStep, Eager: true, MaxSteps: int64(instructions) + 2}, vm.CPUConfig{Link: func(in *vm.Inst) {
			if in.Addr == 0 {
				firstDecoded++
			}
		}})
		must(t, err)
		m.Core, m.cpu, m.sum = &cpu.Core, cpu, cpu.NewRegister("sum")
		code := append(bytes.Repeat([]byte{opAdd, 1}, instructions), opRepeat, 0)
		cpu.SetCode(cpu.NewCode(cpu.NewMemory(vm.MemoryConfig{Name: "code", Data: code}), nil))
		is(t, "Run", m.Run(t.Context()), vm.ErrStepLimit)
		equal(t, "sum, and decodings of the first instruction", []int{m.sum.Get(), firstDecoded}, []int{instructions + 1, wantPasses})
	}
}
