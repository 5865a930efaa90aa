package lucidata

import (
	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/ir"
)

// hookOps returns PEEK, POKE and USER. Each follows a mark and its arguments, in
// the place of enter.
func hookOps() []op {
	return []op{
		{Code: 0x0B, Name: "peek", Operands: fields(mode(1, 1), unused), Effect: "b header address -- b", Exec: (*Machine).peek, Lower: (*Machine).lowerPeek},
		{Code: 0x0B, Name: "poke", Operands: fields(mode(2, 2), unused), Effect: "header address b --", Exec: (*Machine).poke, Lower: (*Machine).lowerPoke},
		{Code: 0x0B, Name: "user", Operands: noOperands, Effect: "i header arguments -- i", Doc: "the host's function", Exec: (*Machine).user},
	}
}

// unmark removes the marked frame. Version 2.2 forgets the mark itself, so that
// P(1, PEEK(A)) goes wrong there; it works here.
func (m *Machine) unmark(frame int) {
	m.stack.SetPointer(frame + 1)
	m.mark.Set(int(m.memory.Word(frame + dynamicLink)))
}

func (m *Machine) lowerUnmark(b *ir.Builder, frame ir.Value) {
	b.SetPointer(m.stack, b.Offset(frame, 1))
	b.Set(m.mark, b.Load(m.memory, b.Offset(frame, dynamicLink), integerSize))
}

func checkHook(name string, err error) {
	if err != nil {
		hookFailed.raisef("%s: %w", name, err)
	}
}

func (m *Machine) peek(*vm.Inst) {
	frame := m.mark.Get()
	address := m.memory.Word(frame + firstArgument)
	value := m.memory.Byte(int(address))
	if hook := m.options.peek; hook != nil {
		var err error
		value, err = hook(m, address)
		checkHook("PEEK", err)
	}
	m.unmark(frame)
	m.memory.SetByte(frame, value)
}

func (m *Machine) lowerPeek(b *ir.Builder, _ *vm.Inst) {
	if m.options.peek != nil {
		b.Decline()
	}
	frame := b.Get(m.mark)
	value := b.Load(m.memory, b.Load(m.memory, b.Offset(frame, firstArgument), integerSize), byteSize)
	m.lowerUnmark(b, frame)
	b.Store(m.memory, frame, byteSize, value)
}

func (m *Machine) poke(*vm.Inst) {
	frame := m.mark.Get()
	address, value := m.memory.Word(frame+firstArgument), m.memory.Byte(frame+firstArgument+integerSize)
	hook := m.options.poke
	if hook != nil {
		checkHook("POKE", hook(m, address, value))
	}
	if m.unmark(frame); hook == nil {
		m.memory.SetByte(int(address), value)
	}
}

func (m *Machine) lowerPoke(b *ir.Builder, _ *vm.Inst) {
	if m.options.poke != nil {
		b.Decline()
	}
	frame := b.Get(m.mark)
	address := b.Load(m.memory, b.Offset(frame, firstArgument), integerSize)
	value := b.Load(m.memory, b.Offset(frame, firstArgument+integerSize), byteSize)
	m.lowerUnmark(b, frame)
	b.Store(m.memory, address, byteSize, value)
}

func (m *Machine) user(*vm.Inst) {
	frame := m.mark.Get()
	first := frame + firstArgument
	// The default shifts one INTEGER left by the low byte of another.
	result := int16(m.memory.Word(first) << m.memory.Byte(first+2*integerSize-1))
	if hook := m.options.user; hook != nil {
		var err error
		result, err = hook(m, m.memory.Bytes(first, max(m.stack.Pointer()-first, 0)))
		checkHook("USER", err)
	}
	m.unmark(frame)
	m.memory.SetWord(frame+1-integerSize, uint16(result))
}
