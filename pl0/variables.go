package pl0

import (
	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/ir"
)

var literal = action{
	exec:  func(m *Machine, in *vm.Inst) { m.stack.Push(word(operand(in))) },
	lower: func(m *Machine, b *ir.Builder, in *vm.Inst) { b.Push(m.stack, b.Const(operand(in))) },
}

var reserve = action{
	exec: func(m *Machine, in *vm.Inst) { m.stack.SetPointer(m.stack.Pointer() + operand(in)) },
	lower: func(m *Machine, b *ir.Builder, in *vm.Inst) {
		b.SetPointer(m.stack, b.Offset(b.Pointer(m.stack), operand(in)))
	},
}

// variable returns the address of the word that an instruction names.
func (m *Machine) variable(in *vm.Inst) int { return m.frames.Outer(level(in)) + operand(in) }

func (m *Machine) lowerVariable(b *ir.Builder, in *vm.Inst) ir.Value {
	return b.Offset(m.frames.LowerOuter(b, level(in)), operand(in))
}

var load = action{
	exec: func(m *Machine, in *vm.Inst) { m.stack.Push(word(m.cells.Word(m.variable(in)))) },
	lower: func(m *Machine, b *ir.Builder, in *vm.Inst) {
		b.Push(m.stack, b.Load(m.cells, m.lowerVariable(b, in), wordSize))
	},
}

var store = action{
	exec: func(m *Machine, in *vm.Inst) {
		x := m.stack.Pop()
		m.cells.SetWord(m.variable(in), uint16(x))
	},
	lower: func(m *Machine, b *ir.Builder, in *vm.Inst) {
		x := b.Pop(m.stack)
		b.Store(m.cells, m.lowerVariable(b, in), wordSize, x)
	},
}

var loadIndexed = action{
	exec: func(m *Machine, in *vm.Inst) {
		i := m.stack.Pop()
		m.stack.Push(word(m.cells.Word(m.variable(in) + int(i))))
	},
	lower: func(m *Machine, b *ir.Builder, in *vm.Inst) {
		i := b.Pop(m.stack)
		b.Push(m.stack, b.Load(m.cells, b.Add(m.lowerVariable(b, in), i), wordSize))
	},
}

var storeIndexed = action{
	exec: func(m *Machine, in *vm.Inst) {
		x, i := m.stack.Pop(), m.stack.Pop()
		m.cells.SetWord(m.variable(in)+int(i), uint16(x))
	},
	lower: func(m *Machine, b *ir.Builder, in *vm.Inst) {
		x, i := b.Pop(m.stack), b.Pop(m.stack)
		b.Store(m.cells, b.Add(m.lowerVariable(b, in), i), wordSize, x)
	},
}

var storeIndexOnTop = action{
	exec: func(m *Machine, in *vm.Inst) {
		i, x := m.stack.Pop(), m.stack.Pop()
		m.cells.SetWord(m.variable(in)+int(i), uint16(x))
	},
	lower: func(m *Machine, b *ir.Builder, in *vm.Inst) {
		i, x := b.Pop(m.stack), b.Pop(m.stack)
		b.Store(m.cells, b.Add(m.lowerVariable(b, in), i), wordSize, x)
	},
}

var loadByte = action{
	exec: func(m *Machine, _ *vm.Inst) { m.stack.Push(word(m.bytes.Byte(int(uint16(m.stack.Pop()))))) },
	lower: func(m *Machine, b *ir.Builder, _ *vm.Inst) {
		b.Push(m.stack, b.Load(m.bytes, b.Unsigned(b.Pop(m.stack), wordBits), 1))
	},
}

var storeByte = action{
	exec: func(m *Machine, _ *vm.Inst) {
		x, addr := m.stack.Pop(), m.stack.Pop()
		m.bytes.SetByte(int(uint16(addr)), byte(x))
	},
	lower: func(m *Machine, b *ir.Builder, _ *vm.Inst) {
		x, addr := b.Pop(m.stack), b.Pop(m.stack)
		b.Store(m.bytes, b.Unsigned(addr, wordBits), 1, x)
	},
}
