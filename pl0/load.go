package pl0

import (
	"bytes"
	"fmt"

	"github.com/retrovm/retrovm/internal/text"
	"github.com/retrovm/retrovm/pl0/internal/pcode"
	"github.com/retrovm/retrovm/vm"
)

// A Program is a checked image. It comes from [Parse], must not be changed, and
// may be shared between machines.
type Program struct {
	// Layout is the layout in which the image was stored.
	Layout Layout

	// An image holds no name and no symbols, but a launch may.
	name    string
	symbols *vm.Symbols

	code    []byte // in the narrow layout
	padding []byte // what followed it
}

// Parse reads an image in any of the three layouts. Its errors are
// [*vm.FormatError] values. An illegal instruction is no error until it is executed.
func Parse(image []byte) (*Program, error) {
	p, err := parse(image)
	if err == nil && p.Layout == Narrow {
		p.code = bytes.Clone(p.code)
	}
	return p, err
}

// parse returns a program that may share its code with image.
func parse(image []byte) (*Program, error) {
	const size = pcode.InstructionSize
	data := trimPadding(image)
	switch ragged := len(data) % size; {
	case len(data) == 0:
		return nil, formatError(0, "the file is empty: want at least one instruction")
	case ragged != 0:
		return nil, formatError(len(data)-ragged, "the last instruction is cut short: the size is %d bytes, want a multiple of %d", len(data), size)
	}
	wide, width := isWide(data), size
	if wide {
		width = wideSize
		data = data[:len(data)-len(data)%wideSize]
	}
	if n := len(data) / width; n > pcode.MaxInstructions {
		return nil, formatError(pcode.MaxInstructions*width, "%d instructions: want at most %d", n, pcode.MaxInstructions)
	}
	p := &Program{padding: bytes.Clone(image[len(data):])}
	if wide {
		var err error
		if p.code, p.Layout, err = narrow(data); err != nil {
			return nil, err
		}
		return p, nil
	}
	if at, found := tinyPascalEnd(data); found {
		return nil, formatError(at, "the end mark FF FF shows a Tiny Pascal image, whose operators have other numbers: want RCOS P-code")
	}
	p.code = data
	return p, nil
}

// Len returns the number of instructions.
func (p *Program) Len() int { return len(p.code) / pcode.InstructionSize }

// Image returns the program as an image in the given layout.
func (p *Program) Image(layout Layout) []byte { return layout.encode(p.code) }

// trimPadding drops the Ctrl-Z bytes after the last instruction, whose own operand
// may end in one, and any zeros after those. Other zeros read as instructions, and
// do no harm, unless they are too few for one.
func trimPadding(image []byte) []byte {
	const size = pcode.InstructionSize
	filled := bytes.TrimRight(image, "\x00")
	end := len(bytes.TrimRight(filled, string(rune(text.ControlZ))))
	if end = (end + size - 1) / size * size; end < len(filled) {
		return image[:end]
	}
	if end = len(image) / size * size; text.IsPadding(image[end:]) {
		return image[:end]
	}
	return image
}

// tinyPascalEnd looks for the record with which Tiny Pascal ends its images.
func tinyPascalEnd(data []byte) (at int, found bool) {
	last := max(len(bytes.TrimRight(data, "\x00"))-1, 0)
	at = last - last%pcode.InstructionSize
	return at, data[at] == 0xFF && data[at+1] == 0xFF
}

func formatError(offset int, format string, args ...any) error {
	return &vm.FormatError{Format: "pl0 image", Offset: offset, Message: fmt.Sprintf(format, args...)}
}
