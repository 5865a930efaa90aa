package lucidata

import (
	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/ir"
)

func controlOps() []op {
	return []op{
		{Code: 0x00, Name: "halt", Operands: modeZero, Doc: "close the files and stop", Exec: (*Machine).halt},
		{Code: 0x00, Name: "case.error", Operands: modeNotZero, Doc: "fault 1", Exec: (*Machine).caseError},
		{Code: opJump, Name: "jump", Operands: fields(anyMode, target), Exec: (*Machine).jump, Lower: (*Machine).lowerJump},
		{Code: 0x02, Name: "nop", Operands: fields(anyMode, target.Fixed(0)), Exec: (*Machine).nop, Lower: (*Machine).lowerNop},
		{Code: 0x02, Name: "jump.false", Operands: fields(anyMode, target.In(1, 0xFFFF)), Effect: "t --", Exec: (*Machine).jumpIfFalse, Lower: (*Machine).lowerJumpIfFalse},
		{Code: opEnter, Name: "enter", Operands: fields(level, target), Doc: "call a routine in the marked frame", Exec: (*Machine).enter, Lower: (*Machine).lowerEnter},
		{Code: opMark, Name: "mark", Operands: fields(lowLevel, byteCount), Effect: "-- result header", Doc: "begin a frame, after room for a result", Exec: (*Machine).markFrame, Lower: (*Machine).lowerMarkFrame},
		{Code: opMark, Name: "call", Operands: fields(highLevel, target), Effect: "-- header", Doc: "mark and enter", Exec: (*Machine).call, Lower: (*Machine).lowerCall},
		{Code: opReturn, Name: "return", Operands: noOperands, Effect: "result frame -- result", Exec: (*Machine).leave, Lower: (*Machine).lowerLeave},
		{Code: 0x06, Name: "alloc", Operands: fields(zeroMode, byteCount), Effect: "-- bytes", Doc: "they keep what they held", Exec: (*Machine).allocate, Lower: (*Machine).lowerAllocate},
		{Code: 0x06, Name: "drop", Operands: fields(nonZeroMode, byteCount), Effect: "bytes --", Exec: (*Machine).drop, Lower: (*Machine).lowerDrop},
	}
}

func (m *Machine) halt(*vm.Inst)      { m.cpu.Halt(0) }
func (m *Machine) caseError(*vm.Inst) { noCaseLabel.raise() }
func (m *Machine) nop(*vm.Inst)       {}
func (m *Machine) jump(in *vm.Inst)   { m.cpu.Jump(in.Args[0]) }

func (m *Machine) lowerNop(*ir.Builder, *vm.Inst) {}

func (m *Machine) lowerJump(b *ir.Builder, in *vm.Inst) { b.Jump(in.Args[0]) }

func (m *Machine) jumpIfFalse(in *vm.Inst) { m.conclude(in, m.stack.Pop() != falseByte) }

func (m *Machine) lowerJumpIfFalse(b *ir.Builder, in *vm.Inst) {
	b.JumpIf(isZero(b, b.Pop(m.stack)), in.Args[0])
}

// grow adds n bytes to the stack, and returns the address of the last.
func (m *Machine) grow(n int) int {
	pointer := m.stack.Pointer() + n
	if pointer > stackLimit {
		stackOverflow.raise()
	}
	m.stack.SetPointer(pointer)
	return pointer - 1
}

func (m *Machine) lowerGrow(b *ir.Builder, n int) ir.Value {
	b.RequireRange(b.Pointer(m.stack), 0, stackLimit-n)
	b.SetPointer(m.stack, b.Offset(b.Pointer(m.stack), n))
	return b.Offset(b.Pointer(m.stack), -1)
}

func (m *Machine) allocate(in *vm.Inst) { m.grow(in.Args[0]) }
func (m *Machine) drop(in *vm.Inst)     { m.stack.Drop(in.Args[0]) }

func (m *Machine) lowerAllocate(b *ir.Builder, in *vm.Inst) { m.lowerGrow(b, in.Args[0]) }

func (m *Machine) lowerDrop(b *ir.Builder, in *vm.Inst) { b.Drop(m.stack, in.Args[0]) }

// frameAt returns the frame that an instruction's first argument names.
func (m *Machine) frameAt(in *vm.Inst) int { return m.frames.Outer(in.Args[0] & levelMask) }

func (m *Machine) lowerFrameAt(b *ir.Builder, in *vm.Inst) ir.Value {
	return m.frames.LowerOuter(b, in.Args[0]&levelMask)
}

// Version 2.2 sets the static link in mark, and 1.2 in enter. The compiler of 2.2
// gives both the level, so setting it in both serves either.
func (m *Machine) markFrame(in *vm.Inst) {
	frame := m.grow(in.Args[1]+frameHeader) - frameHeader
	m.memory.SetWord(frame+staticLink, uint16(m.frameAt(in)))
	m.memory.SetWord(frame+dynamicLink, uint16(m.mark.Get()))
	m.mark.Set(frame)
}

func (m *Machine) lowerMarkFrame(b *ir.Builder, in *vm.Inst) {
	frame := b.Offset(m.lowerGrow(b, in.Args[1]+frameHeader), -frameHeader)
	b.Store(m.memory, b.Offset(frame, staticLink), integerSize, m.lowerFrameAt(b, in))
	b.Store(m.memory, b.Offset(frame, dynamicLink), integerSize, b.Get(m.mark))
	b.Set(m.mark, frame)
}

func (m *Machine) enter(in *vm.Inst) {
	frame := m.mark.Get()
	m.mark.Set(int(m.memory.Word(frame + dynamicLink)))
	m.enterFrame(in, frame)
}

func (m *Machine) lowerEnter(b *ir.Builder, in *vm.Inst) {
	frame := b.Get(m.mark)
	b.Set(m.mark, b.Load(m.memory, b.Offset(frame, dynamicLink), integerSize))
	m.lowerEnterFrame(b, in, frame)
}

func (m *Machine) call(in *vm.Inst) { m.enterFrame(in, m.grow(frameHeader)-frameHeader) }

func (m *Machine) lowerCall(b *ir.Builder, in *vm.Inst) {
	m.lowerEnterFrame(b, in, b.Offset(m.lowerGrow(b, frameHeader), -frameHeader))
}

func (m *Machine) enterFrame(in *vm.Inst, frame int) {
	m.memory.SetWord(frame+staticLink, uint16(m.frameAt(in)))
	m.frames.Enter(frame, in.Next)
	m.cpu.Jump(in.Args[1])
}

func (m *Machine) lowerEnterFrame(b *ir.Builder, in *vm.Inst, frame ir.Value) {
	b.Store(m.memory, b.Offset(frame, staticLink), integerSize, m.lowerFrameAt(b, in))
	m.frames.LowerEnter(b, frame, in.Next)
	b.Jump(in.Args[1])
}

func (m *Machine) leave(*vm.Inst) {
	m.stack.SetPointer(m.frames.Pointer.Get() + 1)
	m.cpu.Jump(m.frames.Leave())
}

func (m *Machine) lowerLeave(b *ir.Builder, _ *vm.Inst) {
	b.SetPointer(m.stack, b.Offset(b.Get(m.frames.Pointer), 1))
	b.JumpTo(m.frames.LowerLeave(b))
}
