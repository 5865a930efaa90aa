package ucsd

import (
	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/ir"
)

func (m *Machine) returnNormal(in *vm.Inst) { m.leave(in.Args[0], false) }
func (m *Machine) returnBase(in *vm.Inst)   { m.leave(in.Args[0], true) }

func (m *Machine) lowerReturnNormal(b *ir.Builder, in *vm.Inst) { m.lowerLeave(b, in.Args[0], false) }
func (m *Machine) lowerReturnBase(b *ir.Builder, in *vm.Inst)   { m.lowerLeave(b, in.Args[0], true) }

// leave returns from a procedure with so many words of result.
func (m *Machine) leave(words int, isBase bool) {
	frame, base := m.frames.Pointer.Get(), m.base.Get()
	m.stack.SetPointer(m.word(frame+savedSP) &^ 1) // EXIT can leave operands behind
	if isBase {
		base = m.popAddress()
	}
	m.stack.PushBytes(m.memory.Bytes(frame+markStackSize, 2*words))
	m.base.Set(base)
	if caller := m.word(frame + savedSEG); caller != m.dictionary.Get() {
		m.releaseSegment(int(m.memory.Byte(m.dictionary.Get())))
		m.dictionary.Set(caller)
	}
	m.attributes.Set(m.word(frame + savedJTAB))
	m.programStack.Set(m.word(frame + savedKP))
	m.cpu.Jump(m.frames.Leave())
}

func (m *Machine) lowerLeave(b *ir.Builder, words int, isBase bool) {
	frame := b.Get(m.frames.Pointer)
	b.Require(b.Equal(m.lowerWord(b, frame, savedSP), b.Pointer(m.stack))) // else EXIT has left operands
	if isBase {
		b.Set(m.base, m.lowerPopAddress(b))
	}
	m.lowerPushBlock(b, m.lowerLoadBlock(b, b.Offset(frame, markStackSize), 2*words))
	if caller := m.lowerWord(b, frame, savedSEG); holds(b, b.NotEqual(caller, b.Get(m.dictionary))) {
		if segment := b.LoadCode(m.memory, b.Known(b.Get(m.dictionary)), 1); segment != systemSegment {
			uses := m.lowerResidentWord(b, segment, residentUses)
			b.Require(b.Greater(uses, b.Const(1)))
			m.lowerSetUses(b, segment, b.Offset(uses, -1))
		}
		b.Set(m.dictionary, caller)
	}
	b.Set(m.attributes, m.lowerWord(b, frame, savedJTAB))
	b.Set(m.programStack, m.lowerWord(b, frame, savedKP))
	b.Near(b.Get(m.programStack), frame)
	b.JumpTo(m.frames.LowerLeave(b))
}

// exit sends every procedure, from the running one to the newest activation of
// the target, to its exit code. That closes its files and returns.
func (m *Machine) exit(*vm.Inst) {
	procedure, segment := m.popInt(), m.popInt()
	depth := m.activationDepth(segment, procedure)
	frame := m.frames.Pointer.Get()
	for range depth {
		m.setWord(frame+savedIPC, m.relative(m.word(frame+savedJTAB)+exitAttribute))
		frame = m.word(frame + dynamicLink)
	}
	m.cpu.Jump(m.relative(m.attributes.Get() + exitAttribute))
}

// activationDepth returns how many calls ago a procedure was last entered.
func (m *Machine) activationDepth(segment, procedure int) int {
	frame, table, dictionary := m.frames.Pointer.Get(), m.attributes.Get(), m.dictionary.Get()
	for depth := 0; ; depth++ {
		if int(m.memory.Byte(dictionary)) == segment && int(m.memory.Byte(table+numberAttribute)) == procedure {
			return depth
		}
		caller := m.word(frame + dynamicLink)
		if caller <= frame { // callers lie higher, so the chain ends here
			uncalledExitError.raisef("procedure %d of segment %d is not active", procedure, segment)
		}
		frame, table, dictionary = caller, m.word(frame+savedJTAB), m.word(frame+savedSEG)
	}
}
