package vm_test

import (
	"errors"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/asm"
)

// A rig is a machine with one instruction for each thing that the kernel offers.
type rig struct {
	*vm.Core
	cpu    *vm.CPU
	memory *vm.Memory
	stack  *vm.Stack[int16]
	frames *vm.Frames
	hook   func() // what HOOK does
}

var rigTarget = []vm.Operand{vm.Uint8("address").As(vm.Target)}

var rigTable = vm.NewTable([]vm.Op[*rig]{
	{Code: 0, Name: "HALT", Operands: []vm.Operand{vm.Uint8("status").Unused()}, Exec: func(m *rig, in *vm.Inst) { m.cpu.Halt(in.Args[0]) }},
	{Code: 1, Name: "PUSH", Operands: []vm.Operand{vm.Int8("value")}, Exec: func(m *rig, in *vm.Inst) { m.stack.Push(int16(in.Args[0])) }},
	{Code: 2, Name: "PUT", Exec: func(m *rig, _ *vm.Inst) { m.cpu.Out.Put(byte(m.stack.Pop())) }},
	{Code: 3, Name: "JMP", Operands: rigTarget, Exec: func(m *rig, in *vm.Inst) { m.cpu.Jump(in.Args[0]) }},
	{Code: 4, Name: "STORE", Operands: rigTarget, Exec: func(m *rig, in *vm.Inst) { m.memory.SetByte(in.Args[0], byte(m.stack.Pop())) }},
	{Code: 5, Name: "CALL", Operands: rigTarget, Exec: func(m *rig, in *vm.Inst) {
		if m.frames.Pointer.Get() == 30*4 {
			vm.Raise(vm.StackOverflow, "stack overflow: more than 30 active calls")
		}
		m.frames.Enter(m.frames.Pointer.Get()+4, in.Next)
		m.cpu.Jump(in.Args[0])
	}},
	{Code: 6, Name: "RET", Exec: func(m *rig, _ *vm.Inst) { m.cpu.Jump(m.frames.Leave()) }},
	{Code: 7, Name: "HOOK", Exec: func(m *rig, _ *vm.Inst) { m.hook() }},
	{Code: 8, Name: "RESERVED"},
})

func newRig(t testing.TB, source string, env vm.Env, config vm.CPUConfig) *rig {
	t.Helper()
	image, err := asm.Assemble(&vm.Format{Name: "rig", Set: rigTable.Set()}, vm.Source{Name: "t.s", Text: []byte(source)})
	must(t, err)
	m := new(rig)
	m.cpu, err = vm.NewCPU(m, rigTable, env, config)
	must(t, err)
	m.Core = &m.cpu.Core
	m.stack = vm.NewStack[int16](m.cpu, vm.StackConfig{Name: "sp", Limit: 16})
	m.memory = m.cpu.NewMemory(vm.MemoryConfig{Name: "main", Size: 250, Data: image.Data})
	links := m.cpu.NewMemory(vm.MemoryConfig{Size: 256})
	m.frames = m.cpu.NewFrames(vm.FramesConfig{Name: "fp", Memory: links, LinkSize: 2, ReturnAddress: 2})
	m.cpu.SetCode(m.cpu.NewCode(m.memory, image.Symbols))
	return m
}

// bareCPU returns a CPU for tests of the parts that need no program.
func bareCPU(t testing.TB) *vm.CPU {
	t.Helper()
	cpu, err := vm.NewCPU(nil, rigTable, vm.Env{}, vm.CPUConfig{})
	must(t, err)
	return cpu
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func equal[T any](t testing.TB, what string, got, want T) {
	t.Helper()
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("%s (-want +got):\n%s", what, diff)
	}
}

func is(t testing.TB, what string, got, want error) {
	t.Helper()
	if !errors.Is(got, want) {
		t.Errorf("%s: got error %v, want %v", what, got, want)
	}
}

// second returns the error of a call that also has a result.
func second[T any](_ T, err error) error { return err }

var errBroken = errors.New("broken")
