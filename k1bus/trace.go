package k1bus

import (
	"fmt"
	"time"
)

// An Event is something that happens on the bus. See [WithBusTrace].
type Event struct {
	Time    time.Duration // virtual
	Slot    int
	Kind    EventKind
	Address int    // the register, or the address in the EEPROM
	Value   uint16 // what was read or written; for the EEPROM, the number of bytes
}

// An EventKind says what an [Event] is.
type EventKind int

// The kinds of event.
const (
	BusRead EventKind = iota
	BusWrite
	EEPROMRead
	EEPROMWrite
	Interrupt // the host enters the driver's irpt
)

// String returns the event as a line of a trace.
func (e Event) String() string {
	what := "interrupt"
	switch e.Kind {
	case BusRead:
		what = fmt.Sprintf("in  %2d -> 0x%04X", e.Address, e.Value)
	case BusWrite:
		what = fmt.Sprintf("out %2d <- 0x%04X", e.Address, e.Value)
	case EEPROMRead:
		what = fmt.Sprintf("readi2c %d bytes at %d", e.Value, e.Address)
	case EEPROMWrite:
		what = fmt.Sprintf("writei2c %d bytes at %d", e.Value, e.Address)
	}
	return fmt.Sprintf("%8d µs  slot %d  %s", e.Time.Microseconds(), e.Slot, what)
}

func (m *Machine) traceAccess(d *Driver, kind EventKind, address int, value uint16) {
	m.trace(Event{Time: m.instructionTime(), Slot: d.slot, Kind: kind, Address: address, Value: value})
}
