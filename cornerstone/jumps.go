package cornerstone

import (
	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/ir"
)

// A relation is the set of outcomes of a signed comparison on which a jump is taken.
type relation int

const (
	less relation = 1 << iota
	equal
	greater

	notEqual = less | greater
)

func (r relation) holds(a, b word) bool {
	switch {
	case a == b:
		return r&equal != 0
	case signed(a) < signed(b):
		return r&less != 0
	}
	return r&greater != 0
}

// jumpTo goes to an address, which must lie in the module of in.
func (m *Machine) jumpTo(in *vm.Inst, addr int) {
	m.module(in).checkTarget(addr)
	m.cpu.Jump(addr)
}

func (mod *Module) checkTarget(addr int) {
	if !mod.holds(addr) {
		vm.Raise(vm.BadAddress, "bad address: jump to offset %d of a module of %d bytes", addr-mod.Offset, mod.Size)
	}
}

func (m *Machine) jump(in *vm.Inst) { m.jumpTo(in, in.Args[0]) }

func (m *Machine) nextBlock(in *vm.Inst) { m.jumpTo(in, in.Next) }

// jumpIf compares the top word with a constant.
func jumpIf(r relation, constant word) handler {
	return func(m *Machine, in *vm.Inst) {
		if r.holds(m.pop(), constant) {
			m.jump(in)
		}
	}
}

// jumpIfPair compares the top word, on the left, with the one below it.
func jumpIfPair(r relation) handler {
	return func(m *Machine, in *vm.Inst) {
		if below, top := m.pop2(); r.holds(top, below) {
			m.jump(in)
		}
	}
}

func (r relation) lower(b *ir.Builder, x, y ir.Value) ir.Value {
	switch r {
	case equal:
		return b.Equal(x, y)
	case notEqual:
		return b.NotEqual(x, y)
	}
	if x, y = lowerSigned(b, x), lowerSigned(b, y); r&greater != 0 {
		x, y = y, x
	}
	if r&equal != 0 {
		return b.LessEqual(x, y)
	}
	return b.Less(x, y)
}

// lowerTarget returns addr, and leaves a jump out of the module to the handler.
func (m *Machine) lowerTarget(b *ir.Builder, in *vm.Inst, addr int) int {
	if !m.module(in).holds(addr) {
		b.Decline()
	}
	return addr
}

func (m *Machine) lowerJump(b *ir.Builder, in *vm.Inst) { b.Jump(m.lowerTarget(b, in, in.Args[0])) }

func (m *Machine) lowerNextBlock(b *ir.Builder, in *vm.Inst) { b.Jump(m.lowerTarget(b, in, in.Next)) }

func lowerJumpIf(r relation, constant word) lowering {
	return func(m *Machine, b *ir.Builder, in *vm.Inst) {
		b.JumpIf(r.lower(b, b.Pop(m.stack), b.Const(int(constant))), m.lowerTarget(b, in, in.Args[0]))
	}
}

func lowerJumpIfPair(r relation) lowering {
	return func(m *Machine, b *ir.Builder, in *vm.Inst) {
		top := b.Pop(m.stack)
		b.JumpIf(r.lower(b, top, b.Pop(m.stack)), m.lowerTarget(b, in, in.Args[0]))
	}
}
