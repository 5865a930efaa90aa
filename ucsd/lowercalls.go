package ucsd

import (
	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/ir"
)

// Calls and returns are translated for the segment and the procedure that they
// meet. Loading, unloading and procedures in Go are left to the handlers.

// maxLoweredLevels is more than any compiler nests procedures.
const maxLoweredLevels = 16

func lowerCallWithin(rule linkRule) lowering {
	return func(m *Machine, b *ir.Builder, in *vm.Inst) {
		m.lowerEnter(b, in, m.lowerFindProcedure(b, b.Known(b.Get(m.dictionary)), in.Args[0]), rule)
	}
}

func (m *Machine) lowerCallExternal(b *ir.Builder, in *vm.Inst) {
	segment := in.Args[0]
	entry := m.lowerResidentWord(b, segment, residentDictionary)
	b.Require(entry)
	dictionary := b.Known(entry)
	m.lowerEnter(b, in, m.lowerFindProcedure(b, dictionary, in.Args[1]), linkByLevel)
	if segment != systemSegment && dictionary != b.Known(b.Get(m.dictionary)) {
		m.lowerSetUses(b, segment, b.Offset(m.lowerResidentWord(b, segment, residentUses), 1))
	}
	b.Set(m.dictionary, b.Const(dictionary))
}

func (m *Machine) lowerResidentWord(b *ir.Builder, segment, field int) ir.Value {
	return b.Load(m.residency, b.Const(segment*residencySize+field), 2)
}

func (m *Machine) lowerSetUses(b *ir.Builder, segment int, uses ir.Value) {
	b.Store(m.residency, b.Const(segment*residencySize+residentUses), 2, uses)
}

func (m *Machine) lowerFindProcedure(b *ir.Builder, dictionary, procedure int) (table int) {
	entry := dictionary - 2*procedure
	if procedure < 1 || procedure > b.LoadCode(m.memory, dictionary+1, 1) || b.LoadCode(m.memory, entry, 2) == 0 {
		b.Decline()
	}
	if table = m.lowerRelative(b, entry); b.LoadCode(m.memory, table+numberAttribute, 1) == 0 {
		b.Decline()
	}
	return table
}

func (m *Machine) lowerLevel(b *ir.Builder, table int) int {
	return int(int8(b.LoadCode(m.memory, table+levelAttribute, 1)))
}

func (m *Machine) lowerOuter(b *ir.Builder, levels int) ir.Value {
	if levels > maxLoweredLevels {
		b.Decline()
	}
	return m.frames.LowerOuter(b, levels)
}

func (m *Machine) lowerStaticLink(b *ir.Builder, rule linkRule, table int) ir.Value {
	switch rule {
	case linkToCaller:
		return b.Get(m.frames.Pointer)
	case linkToBase:
		return b.Get(m.base)
	case linkAboveBase:
		return m.lowerWord(b, b.Get(m.base), staticLink)
	}
	return m.lowerOuter(b, m.lowerLevel(b, b.Known(b.Get(m.attributes)))-m.lowerLevel(b, table)+1)
}

func (m *Machine) lowerEnter(b *ir.Builder, in *vm.Inst, table int, rule linkRule) {
	parameters, locals := b.LoadCode(m.memory, table+parametersAttribute, 2)&^1, b.LoadCode(m.memory, table+dataAttribute, 2)&^1
	if parameters > maxLoweredBytes {
		b.Decline()
	}
	static, top := m.lowerStaticLink(b, rule, table), b.Get(m.programStack)
	frame := b.Offset(top, -locals-parameters-markStackSize)
	m.lowerNeedRoom(b, b.Offset(frame, savedKP), b.Get(m.heap))
	// Word by word, as most were pushed and will be read.
	for at := 0; at < parameters; at += 2 {
		m.lowerSetWord(b, frame, markStackSize+at, b.Pop(m.stack))
	}
	if m.lowerLevel(b, table) <= 0 {
		b.Push(m.stack, b.Get(m.base))
		b.Set(m.base, frame)
	}
	m.lowerSetWord(b, frame, savedKP, top)
	m.lowerSetWord(b, frame, staticLink, static)
	m.lowerSetWord(b, frame, savedJTAB, b.Get(m.attributes))
	m.lowerSetWord(b, frame, savedSEG, b.Get(m.dictionary))
	m.lowerSetWord(b, frame, savedSP, b.Pointer(m.stack))
	m.frames.LowerEnter(b, frame, in.Next)
	b.Set(m.programStack, b.Offset(frame, savedKP))
	b.Set(m.attributes, b.Const(table))
	b.Jump(m.lowerRelative(b, table+entryAttribute))
}

// lowerNeedRoom requires the reserve to fit between the program stack and the heap.
func (m *Machine) lowerNeedRoom(b *ir.Builder, stack, heap ir.Value) {
	b.Require(b.GreaterEqual(stack, b.Offset(heap, b.Known(b.Get(m.reserve)))))
}

func (m *Machine) lowerReturnNormal(b *ir.Builder, in *vm.Inst) { m.lowerLeave(b, in.Args[0], false) }
func (m *Machine) lowerReturnBase(b *ir.Builder, in *vm.Inst)   { m.lowerLeave(b, in.Args[0], true) }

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
	b.JumpTo(m.frames.LowerLeave(b))
}
