// Package ir is the builder through which a machine's hot opcodes become fast.
//
// An opcode's handler defines it. Its Lower function says the same again, for
// the usual case only, by calling a [Builder] where the handler would touch the
// machine. The kernel strings such descriptions together along the path that the
// program takes, keeps the operand stack in registers, and runs the result in Go
// or as machine code.
//
// Whatever is unusual is left to the handler. An address outside its memory, a
// full or empty stack, a store to code and a division by zero are caught without
// asking; [Builder.Require] adds the machine's own checks. Either way the
// instruction has then had no effect at all, wherever in Lower the check stood,
// so faults are worded in one place.
//
// Lower runs when code is translated, not when it is executed. It must not change
// the machine, and the only Go data that it may read is that which never changes.
//
// Addresses that are a register or a loaded value plus a constant are the cheapest.
// There is no need to reduce them to the machine's word first.
package ir

import (
	"github.com/retrovm/retrovm/vm/internal/form"
	"github.com/retrovm/retrovm/vm/internal/record"
)

// A Builder records what one instruction does.
type Builder record.Recorder

func (b *Builder) recorder() *record.Recorder { return (*record.Recorder)(b) }

// A Value stands for a 64-bit integer that is known when the instruction runs.
// It is valid until Lower returns. The zero Value is the constant 0.
type Value struct{ ref form.Ref }

// A Register is a vm.Register.
type Register interface{ record.Part[record.Register] }

// A Memory is a *vm.Memory.
type Memory interface{ record.Part[record.Memory] }

// A Stack is a *vm.Stack.
type Stack interface{ record.Part[record.Stack] }

// Get returns a register's value.
func (b *Builder) Get(r Register) Value { return Value{b.recorder().Get(record.Describe(r).Index)} }

// Set gives a register a value.
func (b *Builder) Set(r Register, v Value) { b.recorder().Set(record.Describe(r).Index, v.ref) }

// Load returns the unsigned value of size bytes, 1 to 8, at an address.
func (b *Builder) Load(m Memory, addr Value, size int) Value {
	return Value{b.recorder().Load(record.Describe(m), addr.ref, size)}
}

// LoadCode is like Load for bytes that are as steady as the instructions around
// them, such as a procedure's frame size. It costs nothing when the instruction
// runs, and the translation is dropped if they change.
func (b *Builder) LoadCode(m Memory, addr, size int) int {
	return int(b.recorder().LoadCode(record.Describe(m), addr, size))
}

// Store stores the low size bytes of v, 1 to 8, at an address.
func (b *Builder) Store(m Memory, addr Value, size int, v Value) {
	b.recorder().Store(record.Describe(m), addr.ref, size, v.ref)
}

// Push pushes as much of v as a word holds.
func (b *Builder) Push(s Stack, v Value) { b.PushValue(s, record.Describe(s).Size, v) }

// Pop removes the top word and returns it, signed if the stack's word type is.
func (b *Builder) Pop(s Stack) Value { return Value{b.recorder().Pop(record.Describe(s))} }

// Peek returns the word that has depth others above it.
func (b *Builder) Peek(s Stack, depth int) Value {
	return Value{b.recorder().Peek(record.Describe(s), depth)}
}

// PushValue pushes the low size bytes of v as one value. The size is a whole
// number of words, and at most 8.
func (b *Builder) PushValue(s Stack, size int, v Value) {
	b.recorder().Push(record.Describe(s), size, v.ref)
}

// PopValue removes a value of size bytes, and returns it unsigned.
func (b *Builder) PopValue(s Stack, size int) Value {
	return Value{b.recorder().PopValue(record.Describe(s), size)}
}

// Drop removes n words.
func (b *Builder) Drop(s Stack, n int) {
	b.SetPointer(s, b.Offset(b.Pointer(s), -n*int(record.Describe(s).Step)))
}

// Pointer returns a stack's pointer.
func (b *Builder) Pointer(s Stack) Value { return Value{b.recorder().Get(record.Describe(s).Register)} }

// SetPointer moves a stack's pointer, as the stack's own method does.
func (b *Builder) SetPointer(s Stack, pointer Value) {
	b.recorder().SetPointer(record.Describe(s), pointer.ref)
}

// Jump makes the program go on at an address after this instruction.
func (b *Builder) Jump(addr int) { b.JumpTo(b.Const(addr)) }

// JumpTo is like Jump for an address that is computed: a return, or a case jump.
func (b *Builder) JumpTo(addr Value) { b.recorder().Jump(addr.ref) }

// JumpIf ends the instruction with a jump to addr if cond is not zero. What Lower
// says afterwards happens only if cond is zero, and may pop, set registers and
// jump, but not store, push or call JumpIf again.
func (b *Builder) JumpIf(cond Value, addr int) { b.recorder().JumpIf(cond.ref, addr) }

// Require leaves the instruction to its handler whenever cond is zero. If it is
// zero at present, Require does not return.
func (b *Builder) Require(cond Value) { b.recorder().Require(cond.ref) }

// RequireRange is like Require for the condition that v is from low to high.
// Several on one value cost as much as one.
func (b *Builder) RequireRange(v Value, low, high int) {
	b.recorder().RequireRange(v.ref, int64(low), int64(high))
}

// Known returns the value that v has at present, so that Lower can decide by it.
// The translation then holds only for that value, and others get their own, up
// to a handful. It suits a value that seldom differs from one execution of the
// instruction to the next: the length of a set, or the procedure that is called.
func (b *Builder) Known(v Value) int { return int(b.recorder().Known(v.ref)) }

// Near says that x is likely to be the same distance from y whenever the program
// comes this way: the top of a frame and its base, say. Addresses from the two
// then need fewer checks. It is a hint, and costs only time if it is wrong.
func (b *Builder) Near(x, y Value) { b.recorder().Near(x.ref, y.ref) }

// Decline leaves the instruction to its handler. It does not return.
func (b *Builder) Decline() { b.recorder().Decline() }
