package main

import (
	"strconv"

	"github.com/retrovm/retrovm/vm"
)

const (
	memorySize = 1 << 16 // code and data share it
	stackSize  = 1024    // bytes
)

// A machine computes on a stack of 16-bit words. Embedding the Core makes it a vm.Machine.
type machine struct {
	*vm.Core
	cpu    *vm.CPU
	memory *vm.Memory
	stack  *vm.Stack[int16]
}

var (
	small   = []vm.Operand{vm.Embedded("value", 0)}
	value   = []vm.Operand{vm.Int16LE("value")}
	address = []vm.Operand{vm.Uint16LE("address").As(vm.Target)}
)

// Execution, the assembler, listings and traces all come from this table.
// The assembler takes the first PUSH that can hold its operand.
var table = vm.NewTable([]vm.Op[*machine]{
	{Code: 0x00, Name: "HALT", Exec: (*machine).halt},
	{Code: 0x80, Span: 128, Name: "PUSH", Operands: small, Effect: "-- value", Exec: (*machine).push, Lower: lowerPush},
	{Code: 0x01, Name: "PUSH", Operands: value, Effect: "-- value", Exec: (*machine).push, Lower: lowerPush},
	{Code: 0x02, Name: "LOAD", Operands: address, Effect: "-- a", Exec: (*machine).load, Lower: lowerLoad},
	{Code: 0x03, Name: "STORE", Operands: address, Effect: "a --", Exec: (*machine).store, Lower: lowerStore},
	{Code: 0x04, Name: "SUB", Effect: "a b -- a-b", Exec: (*machine).subtract, Lower: lowerSubtract},
	{Code: 0x05, Name: "MOD", Effect: "a b -- a%b", Exec: (*machine).modulo, Lower: lowerModulo},
	{Code: 0x06, Name: "JNZ", Operands: address, Effect: "a --", Exec: (*machine).jumpIfNotZero, Lower: lowerJumpIfNotZero},
	{Code: 0x07, Name: "PRINT", Effect: "a --", Exec: (*machine).print},
})

// format presents the machine to tools: vm/asm, vm/vmtest and vm.Detect.
var format = &vm.Format{Name: "tiny", Extensions: []string{".tiny"}, Set: table.Set(), Load: load}

func load(launch vm.Launch, env vm.Env) (vm.Machine, error) {
	image := launch.Image
	if len(image.Data) > memorySize {
		return nil, &vm.FormatError{Format: "tiny image", Offset: memorySize, Message: "larger than the memory"}
	}
	m := new(machine)
	cpu, err := vm.NewCPU(m, table, env, vm.CPUConfig{})
	if err != nil {
		return nil, err
	}
	m.Core, m.cpu = &cpu.Core, cpu
	m.stack = vm.NewStack[int16](cpu, vm.StackConfig{Name: "sp", Limit: stackSize})
	m.memory = cpu.NewMemory(vm.MemoryConfig{Name: "memory", Size: memorySize, Data: image.Data})
	cpu.SetCode(cpu.NewCode(m.memory, image.Symbols))
	return m, nil
}

// Handlers need no error checks: a bad address or an empty stack becomes a *vm.Fault.

func (m *machine) halt(*vm.Inst)     { m.cpu.Halt(0) }
func (m *machine) push(in *vm.Inst)  { m.stack.Push(int16(in.Args[0])) }
func (m *machine) load(in *vm.Inst)  { m.stack.Push(int16(m.memory.Word(in.Args[0]))) }
func (m *machine) store(in *vm.Inst) { m.memory.SetWord(in.Args[0], uint16(m.stack.Pop())) }
func (m *machine) print(*vm.Inst)    { m.cpu.Out.Print(strconv.Itoa(int(m.stack.Pop())) + "\n") }

func (m *machine) subtract(*vm.Inst) {
	b, a := m.stack.Pop(), m.stack.Pop()
	m.stack.Push(a - b)
}

func (m *machine) modulo(*vm.Inst) {
	b, a := m.stack.Pop(), m.stack.Pop()
	if b == 0 {
		vm.Raise(vm.DivideByZero, "%d modulo zero", a)
	}
	m.stack.Push(a % b)
}

func (m *machine) jumpIfNotZero(in *vm.Inst) {
	if m.stack.Pop() != 0 {
		m.cpu.Jump(in.Args[0])
	}
}
