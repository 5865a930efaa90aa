package ucsd

import (
	"errors"
	"fmt"
	"strings"

	"github.com/retrovm/retrovm/ucsd/internal/console"
	"github.com/retrovm/retrovm/vm"
)

// A host is the operating system in Go, under a single codefile.
type host struct {
	*Machine
	program *Program
	library *Program                   // SYSTEM.LIBRARY, once it has been needed
	images  [maxSegments]*segmentImage // those found so far
	console *console.Console

	files   map[int]*file   // the open ones, by the address of their FIB
	saved   map[string]bool // by name in upper case: raw files that must read back as they were written
	unsaved error           // failures to save a file that the program cannot have seen
	editor  lineEditor
	scratch []byte

	chainTo    string // the program to run next
	chainValue []byte
}

// The operating system's own area, as offsets from its start: a procedure of
// level -1 that has called the program, its frame, SYSCOM and three files.
const (
	outerCode       = 0
	outerAttributes = 12
	outerDictionary = outerAttributes + 2
	outerFrame      = outerDictionary + 2
	outerVariables  = 256
	outerSyscom     = outerFrame + markStackSize + 2*outerVariables
	outerFiles      = outerSyscom + syscomSize
	outerFileSize   = 2 * (untypedFIBWords + 1) // the window follows the FIB
	outerSize       = outerFiles + len(standardUnits)*outerFileSize
)

// The operating system's variables that compiled code reads.
const (
	syscomVariable = 1
	inputVariable  = 2   // then OUTPUT and KEYBOARD
	digitsVariable = 122 // the set '0'..'9'
)

// standardUnits are those of INPUT, OUTPUT and KEYBOARD.
var standardUnits = [...]int{consoleUnit, consoleUnit, keyboardUnit}

// A layout places the heap, the program stack and the operating system's area.
type layout struct{ heap, stack, outer int }

var (
	ucsdLayout = layout{heap: 0x200, stack: memorySize - outerSize, outer: memorySize - outerSize}
	// Apple programs peek and poke at the text screen below the heap, and at the
	// system's flags and the hardware above the stack.
	appleLayout = layout{heap: 0x0C00, stack: 0xBF00, outer: 0xD000}
)

// checkRunnable reports why a codefile that parses is no program.
func (p *Program) checkRunnable() error {
	main := p.segment(mainSegment)
	if main == nil || len(main.procedures) == 0 || main.kind > procedureSegment {
		return errors.New("the codefile has no main program in segment 1: it is a library, a unit or an operating system")
	}
	if kind := main.procedures[0].kind; kind != pcodeProcedure {
		return fmt.Errorf("the main program is not p-code but %v", kind)
	}
	if units := p.unlinkedUnits(); len(units) > 0 {
		return fmt.Errorf("the program uses the unit %q, which has not been linked in: run the system's Linker on it", strings.Join(units, ", "))
	}
	return nil
}

// unlinkedUnits returns the regular units that the program names but does not carry.
func (p *Program) unlinkedUnits() []string {
	var units []string
	for _, s := range p.Segments {
		if s.kind == unitSegment && len(s.Code) == 0 {
			units = append(units, s.Name)
		}
	}
	return units
}

// begin lays out memory afresh and calls the main program.
func (h *host) begin(prog *Program) {
	h.program = prog
	clear(h.images[systemSegment+1:])
	h.residency.Fill(0, h.residency.Size(), 0)
	at := ucsdLayout
	if h.options.dialect == Apple {
		at = appleLayout
		h.setAppleVersion(prog.version)
	}
	h.heap.Set(at.heap)
	h.programStack.Set(at.stack)
	h.stack.Drop(h.stack.Len())
	h.buildOuterProcedure(at.outer)
	for range prog.segment(mainSegment).procedures[0].parameters / 2 {
		h.push(0)
	}
	h.start(mainSegment, 1)
}

// setAppleVersion sets the bytes by which programs tell the system's release.
func (m *Machine) setAppleVersion(codeVersion int) {
	const releaseAddress, flavourAddress = 0xBF21, 0xBF22
	release, flavour := byte(4), byte(0) // 1.3, 64K
	if codeVersion < versionApple12 {
		release, flavour = 2, 1 // 1.1
	} else if codeVersion == versionApple12 {
		release = 3
	}
	m.memory.SetByte(releaseAddress, release)
	m.memory.SetByte(flavourAddress, flavour)
}

// buildOuterProcedure makes the machine stand in the operating system, at the
// instruction to which the program returns.
func (h *host) buildOuterProcedure(outer int) {
	code, table, frame := outer+outerCode, outer+outerAttributes, outer+outerFrame
	h.memory.Write(code, []byte{opCXP, systemSegment, endProgramService})
	h.memory.Write(table, []byte{1, 0xFF}) // procedure 1, at level -1
	h.setWord(table+exitAttribute, table+exitAttribute-code)
	h.setWord(frame+staticLink, frame)
	h.setWord(frame+dynamicLink, frame)
	h.cpu.Jump(code)
	h.attributes.Set(table)
	h.dictionary.Set(outer + outerDictionary)
	h.frames.Pointer.Set(frame)
	h.base.Set(frame)

	h.syscom = outer + outerSyscom
	h.describeTerminal()
	h.setWord(frame+variableOffset(syscomVariable), h.syscom)
	h.setWord(frame+variableOffset(digitsVariable+'0'/16), 1<<10-1)
	for i, unit := range standardUnits {
		addr := outer + outerFiles + i*outerFileSize
		h.setWord(frame+variableOffset(inputVariable+i), addr)
		f := fib{addr: addr, window: addr + 2*untypedFIBWords, state: stale, recordSize: 1, file: &file{name: unitNames[unit], unit: unit}}
		h.storeFIB(&f)
	}
}

// describeTerminal fills in the part of SYSCOM from which system programs learn
// the console's size, control codes and keys.
func (h *host) describeTerminal() {
	const (
		syscomControls                = 2 * 31
		hasClock, hasLowerCase, hasXY = 1 << 0, 1 << 2, 1 << 3
	)
	s := console.Defaults(h.options.dialect == Apple)
	h.setWord(h.syscom+syscomMiscInfo, hasClock|hasLowerCase|hasXY)
	// No prefix; home; erase below; erase line; right; up; left; no fill; no clear line; clear screen.
	h.memory.Write(h.syscom+syscomControls, []byte{0, 25, 11, 29, 28, 31, 8, 0, 0, formFeed})
	h.setWord(h.syscom+syscomHeight, s.Height)
	h.setWord(h.syscom+syscomWidth, s.Width)
	h.memory.Write(h.syscom+syscomKeys, []byte{
		s.Up, s.Down, s.Left, s.Right, s.EndOfFile, s.Flush, s.Break, s.Stop,
		s.Erase, '?', eraseLineKey, escapeKey, 0, acceptKey,
	})
}

// segment looks in the codefile, then among the units in Go and in SYSTEM.LIBRARY.
func (h *host) segment(number int) *segmentImage {
	if h.images[number] == nil {
		h.images[number] = h.search(number)
	}
	return h.images[number]
}

func (h *host) fault(*vm.Fault) bool { return false }

// close ends the program's files as its exit code would have.
func (h *host) close() error {
	for _, addr := range h.fileAddresses() {
		h.discard(addr)
	}
	return h.unsaved
}

// endProgram is where the main program returns to.
func (h *host) endProgram() {
	if h.chainTo == "" {
		h.cpu.Halt(0)
		return
	}
	next := h.chainedProgram()
	h.chainTo = ""
	h.begin(next)
}
