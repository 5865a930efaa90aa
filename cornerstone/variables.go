package cornerstone

import (
	"math"

	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/ir"
)

// The globals memory holds the system variables, then the program's globals,
// then each module's.
const programGlobals = 2 * systemVariables

// placeGlobals lays out the globals memory, and returns its size.
func (m *Machine) placeGlobals() int {
	size := programGlobals + 2*len(m.prog.Globals)
	for i, mod := range m.prog.Modules {
		m.moduleGlobals[i] = size
		size += 2 * len(mod.Globals)
	}
	return size
}

func (m *Machine) initGlobals() {
	store := func(addr int, values []word) {
		for i, v := range values {
			m.globals.SetWord(addr+2*i, v)
		}
	}
	store(programGlobals, m.prog.Globals)
	for i, mod := range m.prog.Modules {
		store(m.moduleGlobals[i], mod.Globals)
	}
	m.initSystem()
}

// A scope says what kind of variable an instruction's first operand names.
type scope int

const (
	localScope scope = iota
	programScope
	moduleScope // with the system variables
)

// local returns the address of a local variable in the frame memory.
func (m *Machine) local(index int) int {
	if index >= m.locals.Get() {
		vm.Raise(vm.BadOperand, "bad variable: local %d of a procedure that has %d", index, m.locals.Get())
	}
	return m.frames.Pointer.Get() + localOffset(index)
}

// findGlobal returns the address in the globals memory of the variable that an
// instruction names. It reports false if there is no such variable.
func (m *Machine) findGlobal(s scope, in *vm.Inst) (addr int, ok bool) {
	index := in.Args[0]
	switch {
	case s == programScope:
		return programGlobals + 2*index, index < len(m.prog.Globals)
	case index >= firstSystemVariable:
		return systemVariable(index).address(), true
	}
	return m.moduleGlobals[moduleIndex(in)] + 2*index, index < len(m.module(in).Globals)
}

func (m *Machine) global(s scope, in *vm.Inst) int {
	addr, ok := m.findGlobal(s, in)
	switch {
	case ok:
	case s == programScope:
		vm.Raise(vm.BadOperand, "bad variable: global %d of a program that has %d", in.Args[0], len(m.prog.Globals))
	default:
		vm.Raise(vm.BadOperand, "bad variable: global %d of a module that has %d", in.Args[0], len(m.module(in).Globals))
	}
	return addr
}

func (s scope) get(m *Machine, in *vm.Inst) word {
	switch v := systemVariable(in.Args[0]); {
	case s == localScope:
		return m.frameMemory.Word(m.local(in.Args[0]))
	case s == moduleScope && v.isClock():
		return m.readClock(v)
	}
	return m.globals.Word(m.global(s, in))
}

func (s scope) set(m *Machine, in *vm.Inst, value word) {
	if s == localScope {
		m.frameMemory.SetWord(m.local(in.Args[0]), value)
		return
	}
	m.globals.SetWord(m.global(s, in), value)
	if v := systemVariable(in.Args[0]); s == moduleScope && v.steersDisplay() {
		m.steerDisplay(v)
	}
}

func (s scope) load(m *Machine, in *vm.Inst) { m.push(s.get(m, in)) }

func (s scope) put(m *Machine, in *vm.Inst) { s.set(m, in, m.pop()) }

func (s scope) store(m *Machine, in *vm.Inst) { s.set(m, in, m.stack.Peek(0)) }

func (s scope) increment(m *Machine, in *vm.Inst) { s.adjust(m, in, 1) }

func (s scope) decrement(m *Machine, in *vm.Inst) { s.adjust(m, in, minusOne) }

func (s scope) adjust(m *Machine, in *vm.Inst, by word) {
	v := s.get(m, in) + by
	m.push(v)
	s.set(m, in, v)
}

// advanceLocal steps a handle on by a word, unless it is FALSE.
func (m *Machine) advanceLocal(in *vm.Inst) {
	if h := localScope.get(m, in); h != falseWord {
		localScope.set(m, in, h+1)
	}
}

// A cell is where translated code finds a variable.
type cell struct {
	memory *vm.Memory
	addr   ir.Value
}

func (c cell) load(b *ir.Builder) ir.Value { return b.Load(c.memory, c.addr, 2) }

func (c cell) store(b *ir.Builder, v ir.Value) { b.Store(c.memory, c.addr, 2, v) }

func (m *Machine) lowerLocal(b *ir.Builder, index int) cell {
	b.RequireRange(b.Get(m.locals), index+1, math.MaxInt32)
	return cell{m.frameMemory, b.Offset(b.Get(m.frames.Pointer), localOffset(index))}
}

// lowerCell leaves undeclared variables to the handler, and those that are devices.
func (s scope) lowerCell(m *Machine, b *ir.Builder, in *vm.Inst) cell {
	if s == localScope {
		return m.lowerLocal(b, in.Args[0])
	}
	addr, ok := m.findGlobal(s, in)
	if v := systemVariable(in.Args[0]); !ok || s == moduleScope && (v.isClock() || v.steersDisplay()) {
		b.Decline()
	}
	return cell{m.globals, b.Const(addr)}
}

func (s scope) lowerLoad(m *Machine, b *ir.Builder, in *vm.Inst) {
	b.Push(m.stack, s.lowerCell(m, b, in).load(b))
}

func (s scope) lowerPut(m *Machine, b *ir.Builder, in *vm.Inst) {
	s.lowerCell(m, b, in).store(b, b.Pop(m.stack))
}

func (s scope) lowerStore(m *Machine, b *ir.Builder, in *vm.Inst) {
	s.lowerCell(m, b, in).store(b, b.Peek(m.stack, 0))
}

func (s scope) lowerIncrement(m *Machine, b *ir.Builder, in *vm.Inst) { s.lowerAdjust(m, b, in, 1) }

func (s scope) lowerDecrement(m *Machine, b *ir.Builder, in *vm.Inst) { s.lowerAdjust(m, b, in, -1) }

func (s scope) lowerAdjust(m *Machine, b *ir.Builder, in *vm.Inst, by int) {
	c := s.lowerCell(m, b, in)
	v := b.Offset(c.load(b), by)
	b.Push(m.stack, v)
	c.store(b, v)
}

func (m *Machine) lowerAdvanceLocal(b *ir.Builder, in *vm.Inst) {
	c := m.lowerLocal(b, in.Args[0])
	h := c.load(b)
	requireNotFalse(b, h)
	c.store(b, b.Offset(h, 1))
}

func requireNotFalse(b *ir.Builder, h ir.Value) { b.Require(b.NotEqual(h, b.Const(int(falseWord)))) }
