package vm

import (
	"github.com/retrovm/retrovm/vm/internal/form"
	"github.com/retrovm/retrovm/vm/internal/record"
)

// These let an ir.Builder take registers, memories and stacks as arguments.
type (
	registerPart = record.Handle[record.Register]
	memoryPart   = record.Handle[record.Memory]
	stackPart    = record.Handle[record.Stack]
)

// A Register is one of a machine's registers: a frame pointer, say, or a flag
// that translated code must test. The program counter is the CPU's own.
type Register struct {
	registerPart
	value *int64
	name  string
}

// NewRegister adds a register that holds 0. A CPU has 16, and each [Stack] and
// [Frames] takes one or two. Declare the busiest first: the native engine keeps
// the first four in the host's registers.
func (cpu *CPU) NewRegister(name string) Register {
	n := len(cpu.registers)
	if n == form.Registers {
		panic("vm: too many registers")
	}
	r := Register{record.NewHandle(&record.Register{Index: n}), &cpu.state.Values[int(form.FirstRegister)+n], name}
	cpu.registers = append(cpu.registers, r)
	return r
}

// Name returns the name under which the register was declared.
func (r Register) Name() string { return r.name }

// Get returns the register's value.
func (r Register) Get() int { return int(*r.value) }

// Set gives the register a value, which must fit in 32 bits with its sign.
func (r Register) Set(v int) { *r.value = int64(v) }
