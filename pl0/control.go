package pl0

import (
	"github.com/retrovm/retrovm/pl0/internal/pcode"
	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/ir"
)

var jump = action{
	exec:  func(m *Machine, in *vm.Inst) { m.cpu.Jump(operand(in)) },
	lower: func(_ *Machine, b *ir.Builder, in *vm.Inst) { b.Jump(operand(in)) },
}

var jumpIfEqual = action{
	exec: func(m *Machine, in *vm.Inst) {
		if int(m.stack.Pop()) == level(in) {
			m.cpu.Jump(operand(in))
		}
	},
	lower: func(m *Machine, b *ir.Builder, in *vm.Inst) {
		b.JumpIf(b.Equal(b.Pop(m.stack), b.Const(level(in))), operand(in))
	},
}

var jumpOnLowBit = action{
	exec: func(m *Machine, in *vm.Inst) {
		if int(m.stack.Pop()&1) == level(in) {
			m.cpu.Jump(operand(in))
		}
	},
	lower: func(m *Machine, b *ir.Builder, in *vm.Inst) {
		b.JumpIf(b.Equal(b.And(b.Pop(m.stack), b.Const(1)), b.Const(level(in))), operand(in))
	},
}

var call = action{
	exec: func(m *Machine, in *vm.Inst) { m.enter(level(in), operand(in), in.Next) },
	lower: func(m *Machine, b *ir.Builder, in *vm.Inst) {
		m.lowerEnter(b, level(in), in.Next)
		b.Jump(operand(in))
	},
}

var callComputed = action{
	exec: func(m *Machine, in *vm.Inst) { m.enter(0, int(m.stack.Pop()), in.Next) },
	lower: func(m *Machine, b *ir.Builder, in *vm.Inst) {
		entry := b.Pop(m.stack)
		m.lowerEnter(b, 0, in.Next)
		b.JumpTo(entry)
	},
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

// lowerEnter needs no test for overflow: the stack ends where its memory does.
func (m *Machine) lowerEnter(b *ir.Builder, levels, returnAddress int) {
	frame := b.Pointer(m.stack)
	b.Store(m.cells, b.Offset(frame, pcode.StaticLink), wordSize, m.frames.LowerOuter(b, levels))
	m.frames.LowerEnter(b, frame, returnAddress)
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
	lower: func(m *Machine, b *ir.Builder, _ *vm.Inst) {
		// The outermost frame lies below the stack's base, so it goes to the handler.
		b.SetPointer(m.stack, b.Get(m.frames.Pointer))
		b.JumpTo(m.frames.LowerLeave(b))
	},
}
