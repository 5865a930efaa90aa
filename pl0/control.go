package pl0

import (
	"github.com/retrovm/retrovm/pl0/internal/pcode"
	"github.com/retrovm/retrovm/vm"
)

var jump = action{
	exec: func(m *Machine, in *vm.Inst) { m.cpu.Jump(operand(in)) },
}

var jumpIfEqual = action{
	exec: func(m *Machine, in *vm.Inst) {
		if int(m.stack.Pop()) == level(in) {
			m.cpu.Jump(operand(in))
		}
	},
}

var jumpOnLowBit = action{
	exec: func(m *Machine, in *vm.Inst) {
		if int(m.stack.Pop()&1) == level(in) {
			m.cpu.Jump(operand(in))
		}
	},
}

var call = action{
	exec: func(m *Machine, in *vm.Inst) { m.enter(level(in), operand(in), in.Next) },
}

var callComputed = action{
	exec: func(m *Machine, in *vm.Inst) { m.enter(0, int(m.stack.Pop()), in.Next) },
}

// enter writes a frame's links above the top of the stack, which does not move:
// the procedure's first instruction, an INT, takes them in.
func (m *Machine) enter(levels, entry, returnAddress int) {
	frame := m.stack.Pointer()
	if frame+pcode.FrameHeader > pcode.StackWords {
		vm.Raise(vm.StackOverflow, "stack overflow")
	}
	m.cells.SetWord(frame+pcode.StaticLink, uint16(m.frames.Outer(levels)))
	m.frames.Enter(frame, returnAddress)
	m.cpu.Jump(entry)
}

var leave = action{
	exec: func(m *Machine, _ *vm.Inst) {
		frame := m.frames.Pointer.Get()
		if frame == 0 {
			m.exit()
			return
		}
		m.cpu.Jump(m.frames.Leave())
		m.stack.SetPointer(frame)
	},
}
