package ucsd

import "github.com/retrovm/retrovm/vm"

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

func (m *Machine) callExternal(in *vm.Inst) { m.call(in.Args[0], in.Args[1]) }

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

// level returns the lexical level of the procedure with the given attributes.
func (m *Machine) level(table int) int { return int(int8(m.memory.Byte(table + levelAttribute))) }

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

// needRoom raises unless the program stack can grow down to addr.
func (m *Machine) needRoom(addr int) {
	if addr < m.heap.Get()+m.reserve.Get() {
		stackOverflowError.raise()
	}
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

func (m *Machine) returnNormal(in *vm.Inst) { m.leave(in.Args[0], false) }
func (m *Machine) returnBase(in *vm.Inst)   { m.leave(in.Args[0], true) }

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
