package vm_test

import (
	"errors"
	"maps"
	"strings"
	"testing"

	"github.com/retrovm/retrovm/vm"
)

func TestFrames(t *testing.T) {
	for _, size := range []int{2, 4} {
		cpu := bareCPU(t)
		memory := cpu.NewMemory(vm.MemoryConfig{Size: 100})
		f := cpu.NewFrames(vm.FramesConfig{Memory: memory, LinkSize: size, DynamicLink: 4, ReturnAddress: 8, Root: 20})
		f.Enter(40, 0xfff1)
		f.Enter(60, 7)
		memory.Store(60, size, 20) // the static link
		equal(t, "outer frames", []int{f.Outer(0), f.Outer(1)}, []int{60, 20})
		equal(t, "callers", maps.Collect(vm.Callers(f)), map[int]int{40: 7, 20: 0xfff1})
		equal(t, "leaving", []int{f.Leave(), f.Leave(), cpu.FramePointer()}, []int{7, 0xfff1, 20})
	}
}

func TestCallersOfDamagedFrames(t *testing.T) {
	for _, tt := range []struct {
		name  string
		links []byte // of the frames at 2 and 4
		want  int
	}{
		{"to itself", []byte{2, 0, 0, 0}, 0},
		{"out of the memory", []byte{99, 0, 0, 0}, 1},
		{"in a ring", []byte{4, 0, 2, 0}, 1 << 16},
	} {
		cpu := bareCPU(t)
		memory := cpu.NewMemory(vm.MemoryConfig{Size: 8})
		f := cpu.NewFrames(vm.FramesConfig{Memory: memory, LinkSize: 2})
		memory.Write(2, tt.links)
		f.Pointer.Set(2)
		callers := 0
		for range vm.Callers(f) {
			callers++
		}
		equal(t, tt.name, callers, tt.want)
	}
}

func TestFaultReport(t *testing.T) {
	m := newRig(t, "main: CALL f\nHALT\nf: PUSH 1\nCALL g\ng: CALL g", vm.Env{}, vm.CPUConfig{})
	fault, ok := errors.AsType[*vm.Fault](m.Run(t.Context()))
	if !ok {
		t.Fatal("endless recursion did not fault")
	}
	lines := strings.Split(fault.Report(), "\n")
	equal(t, "head", lines[:2], []string{"stack overflow: more than 30 active calls at g+0 (pc 8, t.s:5): CALL 8", "  #0 g+0 (pc 8, t.s:5)"})
	equal(t, "tail", lines[13:], []string{
		"  ... 15 more frames ...",
		"  #27 g+2 (pc 10, t.s:5)",
		"  #28 g+2 (pc 10, t.s:5)",
		"  #29 f+4 (pc 8, t.s:4)",
		"  #30 main+2 (pc 2, t.s:1)",
		"",
	})
}

func TestSymbolsLocate(t *testing.T) {
	symbols := &vm.Symbols{
		Labels:     []vm.Label{{Addr: 0, Name: "ignored"}},
		Lines:      []vm.Line{{Addr: 2, File: "f", Line: 7}},
		Procedures: []vm.Procedure{{Addr: 2, End: 4, Name: "p"}},
	}
	for addr, want := range map[int]vm.Place{1: {}, 3: {Procedure: "p", Offset: 1, File: "f", Line: 7}, 4: {File: "f", Line: 7}} {
		equal(t, "place", symbols.Locate(addr), want)
	}
	equal(t, "without symbols", (*vm.Symbols)(nil).Locate(3), vm.Place{})
}
