package ucsd

import (
	"bytes"
	"encoding/binary"
	"slices"

	"github.com/retrovm/retrovm/ucsd/internal/console"
)

// Apple's memory map, as far as programs depend on it.
const (
	// appleHeapStart is above the text screen, which programs poke.
	appleHeapStart = 0x0800
	// The system keeps variables from appleSystemPage on, and the hardware follows.
	appleSystemPage = 0xBF00
	// From appleHighMemory on, the original has ROM and its interpreter.
	appleHighMemory = 0xC100
)

// joinPieces returns the code of segment 0. Apple's has a second piece, which
// the dictionary expects at a fixed distance; here it comes just before the first.
func joinPieces(system *Program, first *Segment) []byte {
	i := slices.IndexFunc(system.Segments, func(s Segment) bool { return s.isContinuation() })
	if i < 0 {
		return first.Code
	}
	second := &system.Segments[i]
	code := slices.Concat(second.Code, first.Code)
	for _, p := range second.procedures {
		if p.number >= 1 && p.number <= len(first.procedures) && first.procedures[p.number-1].kind == remoteProcedure {
			entry := len(code) - 2 - 2*p.number
			binary.LittleEndian.PutUint16(code[entry:], uint16(entry-p.table))
		}
	}
	return code
}

// arrangeAppleMemory starts the program stack below the system's page. What is
// left between that and segment 0 takes the main program, if it fits, so that
// there is more room than on the original.
func (b *booted) arrangeAppleMemory(system *Program) {
	m := b.m
	b.highRoom = m.programStack.Get() - appleHighMemory
	m.programStack.Set(min(m.programStack.Get(), appleSystemPage))
	m.heap.Set(appleHeapStart)
	m.setAppleVersion(b.version) // the system hangs on any other
	// Only its complaint tells the 128K system from the other. It gets no more memory.
	is128K := func(s Segment) bool { return bytes.Contains(s.Code, []byte("The 128K version")) }
	if slices.ContainsFunc(system.Segments, is128K) {
		const flavourAddress, flavour128K = 0xBF22, 1 << 6
		m.memory.SetByte(flavourAddress, flavour128K)
	}
}

// appleRoutines returns the stand-ins for the 6502 code of Apple's own segments.
func (b *booted) appleRoutines(segmentName string) func(procedure int) routine {
	const decops, idSearch, treeSearch = 4, 2, 3
	var routines map[int]routine
	switch segmentName {
	case "APPLESTU":
		return serving(appleStuffServices(func(*Machine) *console.Console { return b.console }))
	case "LONGINTI":
		routines = map[int]routine{decops: (*Machine).decops}
	case compilerName, "LIBMAP":
		routines = map[int]routine{
			idSearch: func(m *Machine) { m.scanIdentifier(true) },
			treeSearch: func(m *Machine) {
				m.dropResultWords()
				m.searchTree(nil)
			},
		}
	}
	return func(procedure int) routine { return routines[procedure] }
}

// enterAppleHandler is how Apple's later systems expect an error: with the place
// in SYSCOM as three numbers, and not as addresses.
func (b *booted) enterAppleHandler(e executionError) {
	m, table := b.m, b.m.attributes.Get()
	segment, procedure := m.memory.Byte(m.dictionary.Get()), m.memory.Byte(table+numberAttribute)
	offset := m.PC() - m.relative(table+entryAttribute)
	if e == stackOverflowError {
		// The handler never returns from this one, and needs room to name it.
		const spareFrom, spareTo = 0x4000, 0x6000
		m.heap.Set(min(m.heap.Get(), spareFrom))
		m.programStack.Set(max(m.programStack.Get(), spareTo))
		m.setWord(m.syscom+syscomDirectory, nilPointer)
	}
	b.enterHandler()
	m.setWord(m.syscom+syscomDictionary, int(segment))
	m.setWord(m.syscom+syscomAttributes, int(procedure))
	m.setWord(m.syscom+syscomErrorAddress, offset)
	m.cpu.SetAlarm(m.Steps() + watchInterval)
}

// awaitsReset reports whether Apple's error handler has been running itself at
// two alarms on end. After a grave error it says "Press CONTROL-RESET", and loops.
func (b *booted) awaitsReset() bool {
	m := b.m
	running := m.memory.Byte(m.dictionary.Get()) == systemSegment && m.memory.Byte(m.attributes.Get()+numberAttribute) == errorProcedure
	switch {
	case !running || b.version < versionApple12:
		b.stuckSince = 0
	case b.stuckSince == 0:
		b.stuckSince = m.Steps()
	}
	return b.stuckSince != 0 && m.Steps() > b.stuckSince
}

// reset takes any key for CONTROL-RESET, and boots again.
func (b *booted) reset() {
	m := b.m
	if _, ok := b.console.ReadKey(false); !ok {
		m.cpu.In.Stop()
	}
	b.console.Acknowledge()
	system, entry, err := readSystem(b.volumes[0])
	if err != nil {
		systemIOError.raisef("%w", err)
	}
	m.memory.Fill(0, memorySize, 0)
	m.residency.Fill(0, m.residency.Size(), 0)
	m.stack.Drop(m.stack.Len())
	m.frames.Pointer.Set(0)
	m.attributes.Set(0)
	b.stuckSince = 0
	b.start(system, entry.Block)
}
