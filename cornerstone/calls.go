package cornerstone

import (
	"encoding/binary"
	"slices"

	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/ir"
)

// Frames lie in a memory that the program cannot address, and that grows as
// they need. A frame's locals lie below its pointer, the first highest, so that a
// call can place it without knowing the caller's size.
const (
	firstFrameMemory = 4 << 10
	maxFrameMemory   = 256 << 10
	linkSize         = 4

	frameCaller       = 0  // link: the caller's frame
	frameReturn       = 4  // link: the return address
	frameStack        = 8  // word: the stack pointer below the arguments
	frameCallerLocals = 10 // byte: how many locals the caller has
	frameHasJumps     = 11 // byte: not 0 once this activation has run SETJMP
	frameHeader       = 12
)

func (proc procedure) frameSize() int { return frameHeader + 2*proc.locals }

func localOffset(index int) int { return -2 * (index + 1) }

// nearProcedure returns the procedure whose header is at an address in mod.
func (m *Machine) nearProcedure(mod *Module, addr int) procedure {
	proc, ok := m.prog.procedure(mod, addr)
	if !ok {
		vm.Raise(vm.BadCall, "bad call: no procedure header at offset %d of a module of %d bytes", addr-mod.Offset, mod.Size)
	}
	return proc
}

func (m *Machine) callFar(selector word, arguments int) {
	mod, addr, ok := m.prog.export(selector)
	if !ok {
		vm.Raise(vm.BadCall, "bad far call: there is no export %d of module %d", selector&0xFF, selector>>8)
	}
	m.enter(m.nearProcedure(mod, addr), arguments)
}

// enter calls a procedure with arguments from the stack. They override its
// initialisers, and those for which it has no locals are dropped.
func (m *Machine) enter(proc procedure, arguments int) {
	values := m.stack.PopBytes(2 * arguments)
	frame := m.frames.Pointer.Get() + proc.frameSize()
	memory := m.frameMemory
	if frame+frameHeader > maxFrameMemory {
		vm.Raise(vm.StackOverflow, "stack overflow: the active calls fill %d KiB of frames", maxFrameMemory>>10)
	} else if frame+frameHeader > memory.Size() {
		memory.Grow(min(4*memory.Size(), maxFrameMemory))
	}
	for i := arguments; i < proc.locals; i++ {
		memory.SetWord(frame+localOffset(i), falseWord)
	}
	for i, v := range proc.initialValues() {
		memory.SetWord(frame+localOffset(i), v)
	}
	for i := range min(arguments, proc.locals) {
		memory.SetWord(frame+localOffset(i), binary.LittleEndian.Uint16(values[2*i:]))
	}
	memory.SetWord(frame+frameStack, word(m.stack.Pointer()))
	memory.SetWord(frame+frameCallerLocals, word(m.locals.Get())) // and clears frameHasJumps
	m.frames.Enter(frame, m.PC())
	m.locals.Set(proc.locals)
	m.cpu.Jump(proc.code)
}

func callNear(arguments int) handler {
	return func(m *Machine, in *vm.Inst) { m.enter(m.nearProcedure(m.module(in), in.Args[0]), arguments) }
}

func callFar(arguments int) handler {
	return func(m *Machine, in *vm.Inst) { m.callFar(word(in.Args[0]), arguments) }
}

func (m *Machine) callNearComputed(in *vm.Inst) {
	mod := m.module(in)
	m.enter(m.nearProcedure(mod, mod.Offset+int(m.pop())), in.Args[0])
}

func (m *Machine) callFarComputed(in *vm.Inst) { m.callFar(m.pop(), in.Args[0]) }

// leave returns from the current procedure, cutting the stack back to its depth
// at the call. The entry procedure's first result is a halt code.
func (m *Machine) leave(results ...word) {
	frame := m.frames.Pointer.Get()
	if frame == m.rootFrame {
		m.halt(append(results, 0)[0])
		return
	}
	base := int(m.frameMemory.Word(frame + frameStack))
	if base/2+len(results) > stackWords {
		vm.Raise(vm.StackOverflow, "stack overflow")
	}
	m.stack.SetPointer(base)
	for _, v := range results {
		m.push(v)
	}
	m.results.Set(len(results))
	m.cpu.Jump(m.unwind())
}

// unwind makes the caller's frame current, and returns where the caller goes on.
func (m *Machine) unwind() int {
	m.locals.Set(int(m.frameMemory.Byte(m.frames.Pointer.Get() + frameCallerLocals)))
	return m.frames.Leave()
}

func returnConstants(results ...word) handler {
	return func(m *Machine, _ *vm.Inst) { m.leave(results...) }
}

func (m *Machine) returnTop(*vm.Inst) { m.leave(m.pop()) }

func (m *Machine) returnSeveral(in *vm.Inst) {
	var room [256]word
	results := room[:in.Args[0]]
	for i := range results {
		results[len(results)-1-i] = m.pop()
	}
	m.leave(results...)
}

func (m *Machine) haltWithOperand(in *vm.Inst) { m.halt(word(in.Args[0])) }

// breakpoint is where MME's own debugger would take over.
func (m *Machine) breakpoint(*vm.Inst) { vm.Raise(vm.IllegalInstruction, "illegal opcode 00") }

func (m *Machine) ignore(*vm.Inst) {}

func (m *Machine) lowerIgnore(*ir.Builder, *vm.Inst) {}

// lowerEnter calls the procedure whose header is at an address in mod. Code is
// read-only, so the header is decoded now, and each local gets one store.
func (m *Machine) lowerEnter(b *ir.Builder, in *vm.Inst, mod *Module, addr, arguments int) {
	proc, ok := m.prog.procedure(mod, addr)
	if !ok {
		b.Decline()
	}
	locals := slices.Repeat([]ir.Value{b.Const(int(falseWord))}, proc.locals)
	for i, v := range proc.initialValues() {
		locals[i] = b.Const(int(v))
	}
	copy(locals, m.lowerPops(b, arguments))

	frame := b.Offset(b.Get(m.frames.Pointer), proc.frameSize())
	for i, v := range locals {
		b.Store(m.frameMemory, b.Offset(frame, localOffset(i)), 2, v)
	}
	b.Store(m.frameMemory, b.Offset(frame, frameStack), 2, b.Pointer(m.stack))
	b.Store(m.frameMemory, b.Offset(frame, frameCallerLocals), 2, b.Get(m.locals))
	m.frames.LowerEnter(b, frame, in.Next)
	b.Set(m.locals, b.Const(proc.locals))
	b.Jump(proc.code)
}

func (m *Machine) lowerEnterFar(b *ir.Builder, in *vm.Inst, selector word, arguments int) {
	mod, addr, ok := m.prog.export(selector)
	if !ok {
		b.Decline()
	}
	m.lowerEnter(b, in, mod, addr, arguments)
}

func lowerCallNear(arguments int) lowering {
	return func(m *Machine, b *ir.Builder, in *vm.Inst) { m.lowerEnter(b, in, m.module(in), in.Args[0], arguments) }
}

func lowerCallFar(arguments int) lowering {
	return func(m *Machine, b *ir.Builder, in *vm.Inst) { m.lowerEnterFar(b, in, word(in.Args[0]), arguments) }
}

func (m *Machine) lowerCallNearComputed(b *ir.Builder, in *vm.Inst) {
	mod := m.module(in)
	m.lowerEnter(b, in, mod, mod.Offset+b.Known(b.Pop(m.stack)), in.Args[0])
}

func (m *Machine) lowerCallFarComputed(b *ir.Builder, in *vm.Inst) {
	m.lowerEnterFar(b, in, word(b.Known(b.Pop(m.stack))), in.Args[0])
}

func (m *Machine) lowerLeave(b *ir.Builder, results ...ir.Value) {
	frame := b.Get(m.frames.Pointer)
	b.RequireRange(frame, m.rootFrame+1, maxFrameMemory)
	pointer := b.Load(m.frameMemory, b.Offset(frame, frameStack), 2)
	b.Near(pointer, b.Pointer(m.stack))
	b.SetPointer(m.stack, pointer)
	for _, v := range results {
		b.Push(m.stack, v)
	}
	b.Set(m.results, b.Const(len(results)))
	b.Set(m.locals, b.Load(m.frameMemory, b.Offset(frame, frameCallerLocals), 1))
	b.JumpTo(m.frames.LowerLeave(b))
}

func lowerReturnConstants(results ...word) lowering {
	return func(m *Machine, b *ir.Builder, _ *vm.Inst) {
		values := make([]ir.Value, len(results))
		for i, v := range results {
			values[i] = b.Const(int(v))
		}
		m.lowerLeave(b, values...)
	}
}

func (m *Machine) lowerReturnTop(b *ir.Builder, _ *vm.Inst) { m.lowerLeave(b, b.Pop(m.stack)) }

func (m *Machine) lowerReturnSeveral(b *ir.Builder, in *vm.Inst) {
	m.lowerLeave(b, m.lowerPops(b, in.Args[0])...)
}
