package lucidata

import (
	"fmt"

	"github.com/retrovm/retrovm/internal/text"
)

// A console is a file with no name. As in the original, each has one direction:
// an odd number is the keyboard, like INPUT, and an even one the screen.
type console struct {
	machine *Machine
	number  int
	warned  bool
}

func (c *console) isKeyboard() bool { return c.number%2 == 1 }

func (c *console) String() string { return "the console" }

// next reads the keyboard even from a screen file, where the original gives junk.
func (c *console) next(asText bool) (b byte, ok bool) {
	in := c.machine.cpu.In
	if asText {
		b, ok = in.NextText()
	} else {
		b, ok = in.Next()
	}
	if !ok && in.PastEnd() > maxReadsPastEnd {
		in.Stop()
	}
	return b, ok && !(asText && b == text.ControlZ)
}

func (c *console) write(p []byte, asText bool) {
	if c.isKeyboard() {
		c.swallow(p, asText)
		return
	}
	for _, b := range p {
		if asText && b == '\r' {
			b = '\n'
		}
		c.machine.cpu.Out.Put(b)
	}
}

// swallow is a write to the keyboard. The original calls a file's one driver for
// each byte, so it shows nothing and takes a key: two for a line end, CR and LF.
func (c *console) swallow(p []byte, asText bool) {
	if !c.warned {
		c.warned = true
		c.machine.cpu.Env().Warn(fmt.Sprintf("file %d has no name and an odd number, so it is the keyboard: each byte written to it is lost, and takes a key", c.number))
	}
	for _, b := range p {
		c.next(true)
		if asText && (b == '\n' || b == '\r') {
			c.next(true)
		}
	}
}
