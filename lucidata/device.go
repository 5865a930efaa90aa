package lucidata

import (
	"fmt"
	"io"

	"github.com/retrovm/retrovm/internal/text"
	"github.com/retrovm/retrovm/vm"
)

// A device is a file whose driver is the host's reader and writer.
type device struct {
	in      io.Reader
	out     io.Writer
	number  int
	console *vm.Input // to stop a program that ignores the end

	one     [1]byte
	afterCR bool // an LF now would belong to the last line end
	pastEnd int
}

func (d *device) String() string { return fmt.Sprintf("the device of file %d", d.number) }

func (d *device) next(asText bool) (byte, bool) {
	c, ok := d.nextByte()
	if asText && d.afterCR && ok && c == '\n' {
		c, ok = d.nextByte()
	}
	if d.afterCR = asText && ok && c == '\r'; d.afterCR {
		c = '\n'
	}
	return c, ok && !(asText && c == text.ControlZ)
}

func (d *device) nextByte() (byte, bool) {
	if d.in == nil {
		readError.raisef("%s has no input", d)
	}
	_, err := io.ReadFull(d.in, d.one[:])
	if err == io.EOF {
		if d.pastEnd++; d.pastEnd > maxReadsPastEnd {
			d.console.Stop()
		}
	} else if err != nil {
		readError.raisef("%s: %w", d, err)
	}
	return d.one[0], err == nil
}

func (d *device) write(p []byte, _ bool) {
	if d.out == nil {
		writeError.raisef("%s has no output", d)
	}
	n, err := d.out.Write(p)
	if err == nil && n < len(p) {
		err = io.ErrShortWrite
	}
	if err != nil {
		writeError.raisef("%s: %w", d, err)
	}
}
