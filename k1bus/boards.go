package k1bus

import (
	"io"
	"time"

	"github.com/retrovm/retrovm/k1bus/card"
	"github.com/retrovm/retrovm/vm"
)

const (
	serialBoard = "SIO2"
	diskBoard   = "IDE1"

	standardSectors = 1 << 17
	consoleRegister = 0x20 // where the disk board's console begins
)

// standardCard returns the hardware for a board, connected to the machine's console.
func (m *Machine) standardCard(board string) Card {
	console := card.NewConsole(consoleInput{m.cpu.In}, m.cpu.Out)
	switch board {
	case serialBoard:
		return card.NewDUART(card.Line{In: &m.keyboard, Out: m.cpu.Out}, card.Line{})
	case diskBoard:
		return diskAndConsole{card.NewATA(sparseDisk{}, standardSectors), console}
	}
	return console
}

// A consoleInput reads the machine's input a byte at a time, and waits for it.
type consoleInput struct{ in *vm.Input }

func (c consoleInput) Read(p []byte) (int, error) {
	b, ok := c.in.Next()
	if !ok {
		return 0, io.EOF
	}
	c.in.Commit() // the card keeps the byte, whatever becomes of the instruction
	p[0] = b
	return 1, nil
}

// A keyboard is like a consoleInput, but does not wait for a person to type: a
// serial card has other things to do meanwhile.
type keyboard struct {
	cpu     *vm.CPU
	awaited bool // a card has found no key since the last rest
}

func (k *keyboard) Read(p []byte) (int, error) {
	if in := k.cpu.In; in.Poll() || in.Ended() {
		return consoleInput{in}.Read(p)
	}
	k.awaited = true
	return 0, nil
}

// rest spends d of real time if a driver is idle for want of a key, lest it
// keep the host's processor busy.
func (k *keyboard) rest(d time.Duration) {
	if k.awaited && !k.cpu.Env().NoWait {
		k.awaited = false
		k.cpu.In.Idle(d)
	}
}

// A diskAndConsole is a disk card on which test programs can also print.
type diskAndConsole struct {
	*card.ATA
	console *card.Console
}

func (c diskAndConsole) Read(register int) (uint16, error) {
	if register >= consoleRegister {
		return c.console.Read(register - consoleRegister)
	}
	return c.ATA.Read(register)
}

func (c diskAndConsole) Write(register int, value uint16) error {
	if register >= consoleRegister {
		return c.console.Write(register-consoleRegister, value)
	}
	return c.ATA.Write(register, value)
}

// A sparseDisk holds the sectors that have been written, by offset. The card
// moves one whole sector at a time.
type sparseDisk map[int64][]byte

func (d sparseDisk) ReadAt(p []byte, offset int64) (int, error) {
	clear(p[copy(p, d[offset]):])
	return len(p), nil
}

func (d sparseDisk) WriteAt(p []byte, offset int64) (int, error) {
	d[offset] = append(d[offset][:0], p...)
	return len(p), nil
}
