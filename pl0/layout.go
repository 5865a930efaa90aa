package pl0

import (
	"fmt"
	"slices"

	"github.com/retrovm/retrovm/internal/text"
	"github.com/retrovm/retrovm/pl0/internal/pcode"
)

// A Layout is a way of storing instructions in an image.
type Layout int

const (
	// Narrow has four bytes an instruction. It is the published layout, and
	// the one that RCOS for DOS loads.
	Narrow Layout = iota
	// WideLE has eight, with the operand's low byte first, as PLL/2 wrote them on Unix.
	WideLE
	// WideBE has eight, with the high byte first. It is the one that RCOSjava loads.
	WideBE
)

var layoutNames = []string{Narrow: "narrow", WideLE: "wide-le", WideBE: "wide-be"}

// String returns the layout's name: narrow, wide-le or wide-be.
func (l Layout) String() string {
	if l < 0 || int(l) >= len(layoutNames) {
		return fmt.Sprintf("layout %d", int(l))
	}
	return layoutNames[l]
}

// UnmarshalText sets l from its name.
func (l *Layout) UnmarshalText(name []byte) error {
	i := slices.Index(layoutNames, string(name))
	if i < 0 {
		return fmt.Errorf("unknown layout %q: want narrow, wide-le or wide-be", name)
	}
	*l = Layout(i)
	return nil
}

// The size of a wide instruction, and where its fields lie after the opcode.
// The other bytes are zero.
const (
	wideSize   = 8
	wideLevel  = 4
	wideHighBE = 5
	wideLow    = 6
	wideHighLE = 7
)

// isWide reports whether data has the zeros that follow each wide opcode. It may
// end in half an instruction of padding.
func isWide(data []byte) bool {
	whole := len(data) - len(data)%wideSize
	if whole == 0 || !text.IsPadding(data[whole:]) {
		return false
	}
	for record := range slices.Chunk(data[:whole], wideSize) {
		if record[1]|record[2]|record[3] != 0 {
			return false
		}
	}
	return true
}

// narrow converts wide instructions to narrow ones, and finds their byte order.
func narrow(data []byte) ([]byte, Layout, error) {
	code := make([]byte, 0, len(data)/2)
	var highBE, highLE byte
	for at := 0; at < len(data); at += wideSize {
		record := data[at:]
		highBE, highLE = highBE|record[wideHighBE], highLE|record[wideHighLE]
		if highBE != 0 && highLE != 0 {
			return nil, 0, formatError(at+wideHighBE, "operands in both byte orders: want every high byte at offset 5 of its instruction, or every one at 7")
		}
		code = append(code, record[0], record[wideLevel], record[wideLow], record[wideHighBE]|record[wideHighLE])
	}
	if highLE != 0 {
		return code, WideLE, nil
	}
	return code, WideBE, nil
}

// encode returns narrow code in the layout.
func (l Layout) encode(code []byte) []byte {
	if l == Narrow {
		image := slices.Clone(code)
		for isWide(image) {
			// Every other instruction has zero operands. An odd count that does not
			// end like padding keeps the image from being read as wide.
			image = pcode.Instruction{Op: pcode.LIT, N: 1}.Append(image)
		}
		return image
	}
	high := wideHighBE
	if l == WideLE {
		high = wideHighLE
	}
	image := make([]byte, 0, 2*len(code))
	for in := range slices.Chunk(code, pcode.InstructionSize) {
		record := [wideSize]byte{0: in[0], wideLevel: in[1], wideLow: in[2]}
		record[high] = in[3]
		image = append(image, record[:]...)
	}
	return image
}
