package k1bus

import (
	"bytes"
	"time"

	"github.com/retrovm/retrovm/vm"
)

// A Card is the hardware in a slot: up to 64 registers of 16 bits. An 8-bit
// instruction ignores the high byte that it reads, and writes 0 there. An error
// stops the driver with a [vm.Fault] that wraps it.
//
// A card that keeps time or interrupts is a [ClockedCard]. One that holds back
// output may have a method Flush() error, which is called when main ends and
// when the machine is closed. No method may call back into the machine, except
// for [Machine.Now].
type Card interface {
	Read(register int) (uint16, error)
	Write(register int, value uint16) error
}

// A ClockedCard is a card in which things happen as virtual time passes.
type ClockedCard interface {
	Card
	// Advance makes all happen that is due up to now, which never goes back. It
	// is called before every Read and Write. It reports whether the interrupt line
	// is high, and the time at which to call it again at the latest, or 0 if the
	// line will not rise unless a register is accessed.
	Advance(now time.Duration) (interrupt bool, next time.Duration, err error)
}

// The results of readi2c and writei2c.
const (
	eepromOK           = 0
	eepromBadParameter = 1
)

func (d *Driver) check(err error) {
	if err != nil {
		d.fail(err)
	}
}

func (d *Driver) fail(err error) { vm.Raise(vm.IOError, "card in slot %d: %w", d.slot, err) }

// advance brings a clocked card up to now. The next event that it returns is a
// whole number of steps later, or never.
func (d *Driver) advance(now time.Duration) (asks bool, next time.Duration) {
	asks, next, err := d.clocked.Advance(now)
	d.check(err)
	if next <= 0 || next > never-stepTime {
		next = never
	} else {
		next = max((next + stepTime - 1).Truncate(stepTime), now+stepTime)
	}
	d.line, d.nextEvent = asks, next
	return asks, next
}

// selected returns the driver that is running, whose card must be selected.
func (m *Machine) selected(in *vm.Inst) *Driver {
	if m.mode.Get() == interruptsOn {
		vm.Raise(vm.IOError, "device not selected: I/O needs di")
	}
	return m.driverAt(in.Addr)
}

// prepare readies a clocked card for an access, after which its line is unknown.
func (m *Machine) prepare(d *Driver) {
	m.cardTime = max(m.cardTime, m.instructionTime())
	d.advance(m.cardTime)
	m.stale.Set(1)
}

func (m *Machine) read(d *Driver, register int, w width) uint32 {
	if d.clocked != nil {
		m.prepare(d)
	}
	v, err := d.card.Read(register)
	d.check(err)
	v &= uint16(w.mask())
	if m.trace != nil {
		m.traceAccess(d, BusRead, register, v)
	}
	return uint32(v)
}

func (m *Machine) write(d *Driver, register int, v uint32) {
	if d.clocked != nil {
		m.prepare(d)
	}
	d.check(d.card.Write(register, uint16(v)))
	if m.trace != nil {
		m.traceAccess(d, BusWrite, register, uint16(v))
	}
}

func (m *Machine) popRegister() int { return m.pop() & m.addressMask }

func (w width) in(m *Machine, in *vm.Inst) {
	d := m.selected(in)
	m.stack.Push(m.read(d, m.popRegister(), w))
}

func (w width) out(m *Machine, in *vm.Inst) {
	d := m.selected(in)
	register := m.popRegister()
	m.write(d, register, m.stack.Pop()&w.mask())
}

// popItems pops an array, an index and a count, and returns the address of those items.
func (m *Machine) popItems(w width) (addr, n int) {
	n, i := m.pop(), m.pop()
	return m.heap.items(m.popPointer(), w, i, n), n
}

// A bus access cannot be taken back, so a block transfer that has had to wait
// for input goes on from m.transferred when it is started again.

func (w width) blockIn(m *Machine, in *vm.Inst) {
	d := m.selected(in)
	register := m.popRegister()
	for addr, n := m.popItems(w); m.transferred < n; m.transferred++ {
		w.store(m.heap.memory, addr+m.transferred*int(w), m.read(d, register, w))
	}
	m.transferred = 0
}

func (w width) blockOut(m *Machine, in *vm.Inst) {
	d := m.selected(in)
	register := m.popRegister()
	for addr, n := m.popItems(w); m.transferred < n; m.transferred++ {
		m.write(d, register, w.load(m.heap.memory, addr+m.transferred*int(w)))
	}
	m.transferred = 0
}

func (m *Machine) readEEPROM(in *vm.Inst) {
	d := m.selected(in)
	if addr, part, ok := m.popEEPROMTransfer(d, EEPROMRead); ok {
		m.heap.memory.Write(addr, part)
	}
}

func (m *Machine) writeEEPROM(in *vm.Inst) {
	d := m.selected(in)
	if addr, part, ok := m.popEEPROMTransfer(d, EEPROMWrite); ok {
		m.heap.memory.Read(addr, part)
	}
}

// popEEPROMTransfer replaces the operands of a transfer by its result, and
// returns the address of the items and the part of the EEPROM.
func (m *Machine) popEEPROMTransfer(d *Driver, kind EventKind) (addr int, part []byte, ok bool) {
	addr, n := m.popItems(byteWide)
	start := m.pop() & wordMask
	if d.eeprom == nil {
		d.eeprom = bytes.Clone(d.program.image)
	}
	if start+n > len(d.eeprom) {
		m.push(eepromBadParameter)
		return 0, nil, false
	}
	m.push(eepromOK)
	if m.trace != nil {
		m.traceAccess(d, kind, start, uint16(n))
	}
	return addr, d.eeprom[start : start+n], true
}
