package ucsd

import (
	"slices"
	"time"

	"github.com/retrovm/retrovm/vm"
)

// A Unit is a device, which programs reach with UNITREAD, UNITWRITE and
// UNITCLEAR. An error of type [IOResult] is handed to the program; any other is
// a fault. A Unit must not keep p.
type Unit interface {
	// Read fills p. A disk starts at the given 512-byte block, and other devices
	// ignore it. The mode is the program's control word.
	Read(p []byte, block, mode int) error
	// Write is the counterpart of Read.
	Write(p []byte, block, mode int) error
	// Clear puts the device back in its first state.
	Clear() error
}

// A statusUnit has an answer to Apple's UNITSTATUS.
type statusUnit interface {
	status(control int) []uint16
}

const (
	consoleUnit  = 1
	keyboardUnit = 2 // the console, without echo
	printerUnit  = 6
	remoteInput  = 7
	remoteOutput = 8
	// lastStandardUnit is the last that the system has a use for.
	lastStandardUnit = 12
	maxUnit          = 255
)

// findUnit sets the I/O result, and returns the unit if there is one.
func (m *Machine) findUnit(number int) Unit {
	switch {
	case number >= 1 && number <= maxUnit && m.units[number] != nil:
		m.setIOResult(ioOK)
		return m.units[number]
	case number >= 1 && number <= lastStandardUnit:
		m.setIOResult(ioNoVolume)
	default:
		m.setIOResult(ioBadUnit)
	}
	return nil
}

// A unitRequest is the operands of UNITREAD or UNITWRITE.
type unitRequest struct {
	unit        Unit // nil if there is none
	addr        int
	buffer      []byte // a copy of what is at addr
	block, mode int
}

func (m *Machine) popUnitRequest() unitRequest {
	mode, block, length, addr := m.popInt(), m.popInt(), max(m.popInt(), 0), m.popBytePointer()
	m.transfer = slices.Grow(m.transfer[:0], length)[:length]
	m.memory.Read(addr, m.transfer)
	return unitRequest{m.findUnit(m.popInt()), addr, m.transfer, block, mode}
}

func (m *Machine) readUnit(*vm.Inst) {
	if r := m.popUnitRequest(); r.unit != nil {
		m.unitDone(r.unit.Read(r.buffer, r.block, r.mode))
		m.memory.Write(r.addr, r.buffer)
	}
}

func (m *Machine) writeUnit(*vm.Inst) {
	if r := m.popUnitRequest(); r.unit != nil {
		m.unitDone(r.unit.Write(r.buffer, r.block, r.mode))
	}
}

func (m *Machine) clearUnit(*vm.Inst) {
	if u := m.findUnit(m.popInt()); u != nil {
		m.unitDone(u.Clear())
	}
}

func (m *Machine) unitDone(err error) {
	if err != nil {
		m.failed(err)
	}
}

// awaitUnit has nothing to wait for: every transfer is done when its instruction is.
func (m *Machine) awaitUnit(*vm.Inst) { m.findUnit(m.popInt()) }

func (m *Machine) unitBusy(in *vm.Inst) {
	m.awaitUnit(in)
	m.pushBool(false)
}

func (m *Machine) unitStatus(*vm.Inst) {
	control, addr := m.popInt(), m.popBytePointer()
	switch u := m.findUnit(m.popInt()).(type) {
	case nil:
	case statusUnit:
		for i, word := range u.status(control) {
			m.memory.SetWord(addr+2*i, word)
		}
	default:
		m.setWord(addr, 0) // no characters are waiting
	}
}

// readClock gives the sixtieths of a second since midnight.
func (m *Machine) readClock(*vm.Inst) {
	low, high := m.popAddress(), m.popAddress()
	now := m.cpu.Env().Clock()
	hour, minute, second := now.Clock()
	ticks := ((hour*60+minute)*60+second)*60 + int(time.Duration(now.Nanosecond())*60/time.Second)
	// The compiler ends by working out its lines a minute, unless no time has
	// passed. At today's speed they overflow, and the error costs the codefile.
	if main := m.resident[mainSegment]; main != nil && main.name == compilerName {
		ticks = 0
	}
	m.setWord(high, ticks>>16)
	m.setWord(low, ticks)
}

func (m *Machine) loadIOResult(*vm.Inst) { m.push(int(m.ioResult())) }

func (m *Machine) halt(*vm.Inst) { haltError.raise() }

// appleHalt is reported under the number of the BREAK key.
func (m *Machine) appleHalt(*vm.Inst) { interruptedError.raisef("halt") }

// callAdded calls a standard procedure that the embedder has added.
func (m *Machine) callAdded(in *vm.Inst) {
	run := m.options.standard[in.Args[0]]
	if run == nil {
		unimplementedError.raisef("there is no standard procedure %d", in.Args[0])
	}
	run(m)
}
