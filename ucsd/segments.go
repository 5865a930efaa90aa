package ucsd

import (
	"bytes"

	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/ir"
)

const (
	maxSegments   = 256
	systemSegment = 0
	mainSegment   = 1
)

// A segment's entry in Machine.residency has these words.
const (
	residentDictionary = 0 // the address of its last word; 0 if it is absent or holds data
	residentStart      = 2 // the address of its first byte; 0 if it is absent
	residentUses       = 4
	residencySize      = 8
)

// A routine is Go in place of a procedure. It pops what the caller pushed, and
// pushes the result.
type routine func(*Machine)

// A segmentImage is a segment as a system supplies it. One with neither code nor
// data takes no memory: all its procedures are routines.
type segmentImage struct {
	name     string
	code     []byte // a whole number of words
	dataSize int
	// address, if not 0, is a place that is kept for it outside the program stack.
	address int
	// externals names the procedures that the linker was to supply.
	externals map[int]string
	// routine, if set, returns what stands in for a procedure without p-code, or nil.
	routine func(procedure int) routine

	// For a program assembled from source: its symbols, and the address at which
	// they have the segment.
	symbols *vm.Symbols
	origin  int
}

func (s *segmentImage) size() int { return len(s.code) + (s.dataSize+1)&^1 }

func (m *Machine) residentWord(segment, field int) int {
	return int(m.residency.Word(segment*residencySize + field))
}

func (m *Machine) setResidentWord(segment, field, v int) {
	m.residency.SetWord(segment*residencySize+field, uint16(v))
}

func (m *Machine) lowerResidentWord(b *ir.Builder, segment, field int) ir.Value {
	return b.Load(m.residency, b.Const(segment*residencySize+field), 2)
}

func (m *Machine) lowerSetUses(b *ir.Builder, segment int, uses ir.Value) {
	b.Store(m.residency, b.Const(segment*residencySize+residentUses), 2, uses)
}

// findSegment asks the system for a segment that must exist.
func (m *Machine) findSegment(number int) *segmentImage {
	image := m.system.segment(number)
	if image == nil {
		noProcedureError.raisef("there is no segment %d", number)
	}
	return image
}

// loadSegment puts a segment on the program stack, with no uses yet.
func (m *Machine) loadSegment(number int, image *segmentImage) {
	if image.address != 0 {
		m.placeSegment(number, image, image.address)
		return
	}
	start := m.programStack.Get() - image.size()
	m.needRoom(start)
	m.placeSegment(number, image, start)
	m.programStack.Set(start)
}

// placeSegment puts a segment at an even address.
func (m *Machine) placeSegment(number int, image *segmentImage, start int) {
	dictionary := 0
	if last := len(image.code) - 2; last >= 0 {
		// An overlay often comes back to where it was, and then keeps its translation.
		if !bytes.Equal(m.memory.Bytes(start, last), image.code[:last]) {
			m.memory.Write(start, image.code[:last])
		}
		// Returns count uses by this number, which a librarian may have left stale.
		dictionary = start + last
		if word := number | int(image.code[last+1])<<8; m.word(dictionary) != word {
			m.setWord(dictionary, word)
		}
	} else {
		m.memory.Fill(start, image.size(), 0)
	}
	m.resident[number] = image
	m.setResidentWord(number, residentDictionary, dictionary)
	m.setResidentWord(number, residentStart, start)
	m.setResidentWord(number, residentUses, 0)
	if image.symbols != nil || m.symbols.Files != nil {
		m.placeSymbols()
	}
}

// useSegment counts a use of a segment in memory. Segment 0 always stays.
func (m *Machine) useSegment(number int) {
	if number != systemSegment {
		m.setResidentWord(number, residentUses, m.residentWord(number, residentUses)+1)
	}
}

// releaseSegment drops a use, and reports whether the segment is now gone.
func (m *Machine) releaseSegment(number int) (gone bool) {
	uses := m.residentWord(number, residentUses)
	if number == systemSegment || uses == 0 {
		return false
	}
	m.setResidentWord(number, residentUses, uses-1)
	if uses == 1 {
		m.forgetSegment(number)
	}
	return uses == 1
}

func (m *Machine) forgetSegment(number int) { m.residency.Fill(number*residencySize, residencySize, 0) }

func (m *Machine) popSegmentNumber() int {
	number := m.popInt()
	if number < 0 || number >= maxSegments {
		noProcedureError.raisef("there is no segment %d", number)
	}
	return number
}

// holdSegment keeps a segment in memory until dropSegment.
func (m *Machine) holdSegment(*vm.Inst) {
	number := m.popSegmentNumber()
	if m.residentWord(number, residentStart) == 0 {
		image := m.findSegment(number)
		if image.size() == 0 {
			return
		}
		m.loadSegment(number, image)
	}
	m.useSegment(number)
}

// dropSegment frees a segment's space at once only if nothing lies below it.
// Otherwise the procedure's return does.
func (m *Machine) dropSegment(*vm.Inst) {
	number := m.popSegmentNumber()
	start := m.residentWord(number, residentStart)
	if m.releaseSegment(number) && start == m.programStack.Get() {
		m.programStack.Set(start + m.resident[number].size())
	}
}

// runRoutine carries out a procedure that has no p-code.
func (m *Machine) runRoutine(segment int, image *segmentImage, procedure int) {
	var run routine
	if m.options.procedures != nil {
		run = m.options.procedures[procedureID{segment, procedure}]
	}
	name := image.externals[procedure]
	if run == nil && name != "" {
		run = m.options.externals[name]
	}
	if run == nil && image.routine != nil {
		run = image.routine(procedure)
	}
	switch dictionary := m.residentWord(segment, residentDictionary); {
	case run != nil:
		run(m)
	case name != "":
		unimplementedError.raisef("the external procedure %s has not been linked in", name)
	case dictionary == 0 || m.word(dictionary-2*procedure) == 0:
		noProcedureError.raisef("segment %s has no procedure %d", segmentTitle(segment, image), procedure)
	case m.options.dialect == Apple:
		unimplementedError.raisef("procedure %d of segment %s is 6502 machine code", procedure, segmentTitle(segment, image))
	default:
		unimplementedError.raisef("procedure %d of segment %s is native machine code", procedure, segmentTitle(segment, image))
	}
}
