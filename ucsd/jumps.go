package ucsd

import (
	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/ir"
)

// jumpTarget resolves a jump's argument: an address, or if negative the offset
// from JTAB of an entry in the procedure's jump table.
func (m *Machine) jumpTarget(in *vm.Inst) int {
	if in.Args[0] >= 0 {
		return in.Args[0]
	}
	return m.relative(m.attributes.Get() + in.Args[0])
}

func (m *Machine) lowerJumpTarget(b *ir.Builder, in *vm.Inst) int {
	if in.Args[0] >= 0 {
		return in.Args[0]
	}
	return m.lowerRelative(b, b.Known(b.Get(m.attributes))+in.Args[0])
}

func (m *Machine) jump(in *vm.Inst) { m.cpu.Jump(m.jumpTarget(in)) }

func (m *Machine) lowerJump(b *ir.Builder, in *vm.Inst) {
	b.Jump(m.lowerJumpTarget(b, in))
}

func (m *Machine) jumpIfFalse(in *vm.Inst) {
	if !m.popBool() {
		m.jump(in)
	}
}

func (m *Machine) lowerJumpIfFalse(b *ir.Builder, in *vm.Inst) {
	b.JumpIf(b.Equal(b.Unsigned(b.Pop(m.stack), 1), b.Const(0)), m.lowerJumpTarget(b, in))
}

func (m *Machine) jumpIfUnequal(in *vm.Inst) {
	if b, a := m.Pop(), m.Pop(); a != b {
		m.jump(in)
	}
}

func (m *Machine) lowerJumpIfUnequal(b *ir.Builder, in *vm.Inst) {
	b.JumpIf(b.NotEqual(b.Pop(m.stack), b.Pop(m.stack)), m.lowerJumpTarget(b, in))
}

func (m *Machine) jumpIfEqual(in *vm.Inst) {
	if b, a := m.Pop(), m.Pop(); a == b {
		m.jump(in)
	}
}

func (m *Machine) lowerJumpIfEqual(b *ir.Builder, in *vm.Inst) {
	b.JumpIf(b.Equal(b.Pop(m.stack), b.Pop(m.stack)), m.lowerJumpTarget(b, in))
}

// jumpSize is that of any jump, such as the UJP between an XJP and its table, to
// which an index outside the bounds falls through.
const jumpSize = 2

func (m *Machine) jumpByCase(in *vm.Inst) {
	if i, low, high := m.popInt(), in.Args[0], in.Args[1]; i >= low && i <= high {
		m.cpu.Jump(m.relative(in.Next + jumpSize + 2*(i-low)))
	}
}

func (m *Machine) lowerJumpByCase(b *ir.Builder, in *vm.Inst) {
	if i, low, high := b.Pop(m.stack), in.Args[0], in.Args[1]; holds(b, b.InRange(i, low, high)) {
		entry := b.Offset(b.Mul(i, b.Const(2)), in.Next+jumpSize-2*low)
		b.JumpTo(b.Unsigned(b.Sub(entry, m.lowerWord(b, entry, 0)), 16))
	}
}

func (m *Machine) nothing(*vm.Inst) {}

func (m *Machine) lowerNothing(*ir.Builder, *vm.Inst) {}

func (m *Machine) stop(*vm.Inst) { m.cpu.Halt(0) }
