package pl0

import "github.com/retrovm/retrovm/vm"

var literal = action{
	exec: func(m *Machine, in *vm.Inst) { m.stack.Push(word(operand(in))) },
}

var reserve = action{
	exec: func(m *Machine, in *vm.Inst) { m.stack.SetPointer(m.stack.Pointer() + operand(in)) },
}

// variable returns the address of the word that an instruction names.
func (m *Machine) variable(in *vm.Inst) int { return m.frames.Outer(level(in)) + operand(in) }

var load = action{
	exec: func(m *Machine, in *vm.Inst) { m.stack.Push(word(m.cells.Word(m.variable(in)))) },
}

var store = action{
	exec: func(m *Machine, in *vm.Inst) {
		x := m.stack.Pop()
		m.cells.SetWord(m.variable(in), uint16(x))
	},
}

var loadIndexed = action{
	exec: func(m *Machine, in *vm.Inst) {
		i := m.stack.Pop()
		m.stack.Push(word(m.cells.Word(m.variable(in) + int(i))))
	},
}

var storeIndexed = action{
	exec: func(m *Machine, in *vm.Inst) {
		x, i := m.stack.Pop(), m.stack.Pop()
		m.cells.SetWord(m.variable(in)+int(i), uint16(x))
	},
}

var storeIndexOnTop = action{
	exec: func(m *Machine, in *vm.Inst) {
		i, x := m.stack.Pop(), m.stack.Pop()
		m.cells.SetWord(m.variable(in)+int(i), uint16(x))
	},
}

var loadByte = action{
	exec: func(m *Machine, _ *vm.Inst) { m.stack.Push(word(m.bytes.Byte(int(uint16(m.stack.Pop()))))) },
}

var storeByte = action{
	exec: func(m *Machine, _ *vm.Inst) {
		x, addr := m.stack.Pop(), m.stack.Pop()
		m.bytes.SetByte(int(uint16(addr)), byte(x))
	},
}
