package k1bus

import (
	"slices"
	"time"

	"github.com/retrovm/retrovm/vm"
)

// A Driver is the program in one slot of a [Machine].
type Driver struct {
	machine   *Machine
	slot      int
	program   *Program
	card      Card
	clocked   ClockedCard // card, if it is one
	eeprom    []byte      // a copy of the image, made at the first access
	targets   *vm.Memory  // the program's, for translated code
	unsettled Arg         // the Subdevice whose last transfer did not return, if any

	// What the card last reported, and its count of interrupts, for the debugger.
	line       bool
	nextEvent  time.Duration
	interrupts int64
}

func (d *Driver) base() int { return d.slot * slotSize }

// Program returns the driver's program.
func (d *Driver) Program() *Program { return d.program }

// Drivers returns the drivers by slot: first the one given to [New], then one
// for each [WithDriver].
func (m *Machine) Drivers() []*Driver { return slices.Clone(m.drivers) }

// plug puts a card into the next slot.
func (m *Machine) plug(program *Program, card Card) {
	if card == nil {
		card = m.standardCard(program.Board)
	}
	d := &Driver{machine: m, slot: len(m.drivers), program: program, card: card, nextEvent: never}
	d.targets = m.cpu.NewMemory(vm.MemoryConfig{Data: program.targets, ReadOnly: true})
	m.drivers = append(m.drivers, d)
	if d.clocked, _ = card.(ClockedCard); d.clocked != nil {
		m.clocked = append(m.clocked, d)
	}
	if m.timekeeper == nil && program.Class.Has(TimerDevice) {
		m.timekeeper = d
	}
}
