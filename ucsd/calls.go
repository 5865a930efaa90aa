package ucsd

import (
	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/ir"
)

// A frame, as offsets from MP: the caller's KP, the mark stack, and then the
// parameters and local variables, which count from 1.
const (
	savedKP       = -2
	staticLink    = 0
	dynamicLink   = 2
	savedJTAB     = 4
	savedSEG      = 6
	savedIPC      = 8
	savedSP       = 10
	markStackSize = 12
)

// variableOffset returns how far above MP variable n lies.
func variableOffset(n int) int { return markStackSize + 2*(n-1) }

// A linkRule says how a call finds the static link of the new frame.
type linkRule int

const (
	linkToCaller  linkRule = iota // CLP
	linkToBase                    // CGP
	linkAboveBase                 // CBP
	linkByLevel                   // CIP and CXP
)

// callWithin returns the handler of a call inside the running segment.
func callWithin(rule linkRule) handler {
	return func(m *Machine, in *vm.Inst) {
		dictionary, procedure := m.dictionary.Get(), in.Args[0]
		table, ok := m.findProcedure(dictionary, procedure)
		if !ok {
			segment := int(m.memory.Byte(dictionary))
			m.runRoutine(segment, m.residentImage(segment), procedure)
			return
		}
		m.enter(table, m.staticLinkFor(rule, table), m.programStack.Get())
	}
}

// Calls and returns are translated for the segment and the procedure that they
// meet. Loading, unloading and procedures in Go are left to the handlers.
func lowerCallWithin(rule linkRule) lowering {
	return func(m *Machine, b *ir.Builder, in *vm.Inst) {
		m.lowerEnter(b, in, m.lowerFindProcedure(b, b.Known(b.Get(m.dictionary)), in.Args[0]), rule)
	}
}

func (m *Machine) callExternal(in *vm.Inst) { m.call(in.Args[0], in.Args[1]) }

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

// call calls a procedure of any segment, which it loads if need be. The callee
// returns to where the program counter stands.
func (m *Machine) call(segment, procedure int) {
	top := m.programStack.Get()
	if m.residentWord(segment, residentStart) != 0 {
		m.callResident(segment, procedure, top)
		return
	}
	image := m.findSegment(segment)
	if len(image.code) == 0 {
		m.runRoutine(segment, image, procedure)
		return
	}
	m.loadSegment(segment, image)
	entered := false
	// Only a frame keeps the segment, and a fault or a routine makes none.
	defer func() {
		if !entered {
			m.forgetSegment(segment)
			m.programStack.Set(top)
		}
	}()
	if entered = m.callResident(segment, procedure, top); entered {
		m.copyFramePointer()
	}
}

// callResident reports whether it has entered p-code. top is what KP returns to.
func (m *Machine) callResident(segment, procedure, top int) (entered bool) {
	dictionary := m.residentWord(segment, residentDictionary)
	if dictionary == 0 {
		noProcedureError.raisef("segment %d holds data", segment)
	}
	table, ok := m.findProcedure(dictionary, procedure)
	if !ok {
		m.runRoutine(segment, m.residentImage(segment), procedure)
		return false
	}
	m.enter(table, m.staticLinkFor(linkByLevel, table), top)
	if dictionary != m.dictionary.Get() {
		m.useSegment(segment)
		m.dictionary.Set(dictionary)
	}
	return true
}

// residentImage returns what was loaded under a number that the program may have
// overwritten.
func (m *Machine) residentImage(segment int) *segmentImage {
	if m.resident[segment] == nil {
		noProcedureError.raisef("there is no segment %d", segment)
	}
	return m.resident[segment]
}

// findProcedure returns the address of a procedure's attributes, and whether it
// has p-code.
func (m *Machine) findProcedure(dictionary, procedure int) (table int, ok bool) {
	if count := int(m.memory.Byte(dictionary + 1)); procedure < 1 || procedure > count {
		noProcedureError.raisef("procedure %d is called in a segment that has %d", procedure, count)
	}
	entry := dictionary - 2*procedure
	table = m.relative(entry)
	return table, m.word(entry) != 0 && m.memory.Byte(table+numberAttribute) != 0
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

// level returns the lexical level of the procedure with the given attributes.
func (m *Machine) level(table int) int { return int(int8(m.memory.Byte(table + levelAttribute))) }

func (m *Machine) lowerLevel(b *ir.Builder, table int) int {
	return int(int8(b.LoadCode(m.memory, table+levelAttribute, 1)))
}

func (m *Machine) staticLinkFor(rule linkRule, table int) int {
	switch rule {
	case linkToCaller:
		return m.frames.Pointer.Get()
	case linkToBase:
		return m.base.Get()
	case linkAboveBase:
		return m.word(m.base.Get() + staticLink)
	}
	return m.frames.Outer(m.level(m.attributes.Get()) - m.level(table) + 1)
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

// maxLoweredLevels is more than any compiler nests procedures.
const maxLoweredLevels = 16

func (m *Machine) lowerOuter(b *ir.Builder, levels int) ir.Value {
	if levels > maxLoweredLevels {
		b.Decline()
	}
	return m.frames.LowerOuter(b, levels)
}

// enter builds a frame for the procedure with the given attributes, and jumps to
// it. It leaves SEG to the caller.
func (m *Machine) enter(table, static, top int) {
	parameters := m.word(table+parametersAttribute) &^ 1
	frame := m.programStack.Get() - m.word(table+dataAttribute)&^1 - parameters - markStackSize
	entry, isBase := m.relative(table+entryAttribute), m.level(table) <= 0
	m.needRoom(frame + savedKP)
	m.memory.Write(frame+markStackSize, m.stack.PopBytes(parameters))
	if isBase {
		m.push(m.base.Get())
		m.base.Set(frame)
	}
	m.setWord(frame+savedKP, top)
	m.setWord(frame+staticLink, static)
	m.setWord(frame+savedJTAB, m.attributes.Get())
	m.setWord(frame+savedSEG, m.dictionary.Get())
	m.setWord(frame+savedSP, m.stack.Pointer())
	m.frames.Enter(frame, m.PC())
	m.programStack.Set(frame + savedKP)
	m.attributes.Set(table)
	m.cpu.Jump(entry)
}

func (m *Machine) lowerEnter(b *ir.Builder, in *vm.Inst, table int, rule linkRule) {
	parameters, locals := b.LoadCode(m.memory, table+parametersAttribute, 2)&^1, b.LoadCode(m.memory, table+dataAttribute, 2)&^1
	if parameters > maxLoweredBytes {
		b.Decline()
	}
	static, top := m.lowerStaticLink(b, rule, table), b.Get(m.programStack)
	b.Near(top, b.Get(m.frames.Pointer))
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

// needRoom raises unless the program stack can grow down to addr.
func (m *Machine) needRoom(addr int) {
	if addr < m.heap.Get()+m.reserve.Get() {
		stackOverflowError.raise()
	}
}

// lowerNeedRoom requires the reserve to fit between the program stack and the heap.
func (m *Machine) lowerNeedRoom(b *ir.Builder, stack, heap ir.Value) {
	b.Require(b.GreaterEqual(stack, b.Offset(heap, b.Known(b.Get(m.reserve)))))
}

// start makes the first call, whose frame is the outermost in a backtrace.
// If no frame exists yet, it is its own static and dynamic link.
func (m *Machine) start(segment, procedure int) {
	first := m.frames.Pointer.Get() == 0
	m.call(segment, procedure)
	frame := m.frames.Pointer.Get()
	if first {
		m.setWord(frame+staticLink, frame)
		m.setWord(frame+dynamicLink, frame)
	}
	m.frames.SetRoot(frame)
	m.copyRegisters()
}
