package k1bus

import (
	"fmt"

	"github.com/retrovm/retrovm/internal/setup"
	"github.com/retrovm/retrovm/vm"
)

// An Option adjusts [New] or [Load].
type Option func(*options)

type options struct {
	slots        []slotOption
	addressLines int
	trace        func(Event)
	symbols      *vm.Symbols // of the program in slot 0
}

type slotOption struct {
	program *Program
	card    Card
}

func newOptions(prog *Program, opts []Option) (options, error) {
	o := options{slots: []slotOption{{program: prog}}, addressLines: allAddressLines}
	for _, opt := range opts {
		opt(&o)
	}
	return o, o.check()
}

func (o *options) check() error {
	if len(o.slots) > maxSlots {
		return fmt.Errorf("%d cards are more than the bus's %d slots", len(o.slots), maxSlots)
	}
	for i, slot := range o.slots {
		switch p := slot.program; {
		case p == nil || p.image == nil:
			return fmt.Errorf("slot %d: %w", i, setup.NotParsed(machineName))
		case p.NeedsA4A5 && o.addressLines < allAddressLines:
			return fmt.Errorf("card %q in slot %d needs address lines A4 and A5, which this host lacks", p.CardName, i)
		}
	}
	return nil
}

// WithCard sets the hardware that the machine's first program drives. By
// default, or with nil, the program's Board chooses it: "SIO2" is a DUART whose
// channel A is the console, "IDE1" is a blank disk of 64 MiB in memory, and any
// other is the console card.
func WithCard(card Card) Option {
	return func(o *options) { o.slots[0].card = card }
}

// WithDriver puts a card and its driver into the next free slot. A nil card is
// chosen as for [WithCard].
func WithDriver(prog *Program, card Card) Option {
	return func(o *options) { o.slots = append(o.slots, slotOption{prog, card}) }
}

// WithFourAddressLines makes the host one that lacks A4 and A5. It reaches only
// registers 0 to 15, and refuses a card that says it needs more.
func WithFourAddressLines() Option {
	return func(o *options) { o.addressLines = 4 }
}

// WithBusTrace has f called for every bus access and interrupt.
func WithBusTrace(f func(Event)) Option {
	return func(o *options) { o.trace = f }
}

func withSymbols(symbols *vm.Symbols) Option {
	return func(o *options) { o.symbols = symbols }
}
