package card

import "io"

// The registers of a Console.
const (
	consoleData   = 0
	consoleStatus = 1
)

// A Console is the simplest card, made for tests: no such hardware exists.
// Register 0 sends a byte, or takes the next one, which is 0 at the end of input.
// Register 1 reads 1 while there is input. It never interrupts.
type Console struct {
	port port
}

// NewConsole returns a console. in and out are used as by a [Line].
func NewConsole(in io.Reader, out io.Writer) *Console {
	return &Console{port{Line: Line{In: in, Out: out}}}
}

// Read returns the value of a register.
func (c *Console) Read(register int) (uint16, error) {
	if register != consoleData && register != consoleStatus {
		return 0, nil
	}
	switch ready, err := c.port.peek(); {
	case !ready:
		return 0, err
	case register == consoleStatus:
		return 1, nil
	}
	return uint16(c.port.take()), nil
}

// Write sets a register.
func (c *Console) Write(register int, value uint16) error {
	if register != consoleData {
		return nil
	}
	return c.port.send(byte(value))
}
