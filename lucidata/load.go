package lucidata

import (
	"encoding/binary"
	"fmt"
	"iter"
	"slices"

	"github.com/retrovm/retrovm/lucidata/flex"
	"github.com/retrovm/retrovm/vm"
)

// The layout of an image. All numbers are big-endian.
const (
	highestOffset = 0
	lengthOffset  = 2
	countOffset   = 4
	headerSize    = 6
	rangeSize     = 4
	wordSize      = 4 // instructions are a multiple of it

	maxRanges   = 255
	maxCodeSize = 1<<16 - wordSize
)

// A Program is a checked image. It must not be changed, and may be shared by any
// number of machines.
type Program struct {
	// HighestOpcode is what the header claims. The code is not held to it.
	HighestOpcode byte
	// Ranges holds the bounds of arrays and subranges.
	Ranges []Range
	Code   []byte
}

// A Range is the Count integers from Low up.
type Range struct {
	Low   int16
	Count uint16
}

func (r Range) high() int           { return int(r.Low) + int(r.Count) - 1 }
func (r Range) contains(i int) bool { return int(r.Low) <= i && i <= r.high() }

// Parse checks an image. Bytes after the code, such as the padding of a FLEX
// sector, are ignored. Errors are [*vm.FormatError] values.
func Parse(image []byte) (*Program, error) {
	fail := func(offset int, format string, args ...any) (*Program, error) {
		message := fmt.Sprintf(format, args...)
		if flex.IsImage(image) {
			message = "this is a FLEX disk, and not a program taken from one"
		}
		return nil, &vm.FormatError{Format: "lucidata image", Offset: offset, Message: message}
	}
	if len(image) < headerSize {
		return fail(len(image), "the file ends within the header of %d bytes", headerSize)
	}
	field := func(offset int) int { return int(binary.BigEndian.Uint16(image[offset:])) }
	highest, length, count := field(highestOffset), field(lengthOffset), field(countOffset)
	start := headerSize + rangeSize*count
	switch {
	case highest > opLast:
		return fail(highestOffset, "highest opcode 0x%X: want at most 0x%X", highest, opLast)
	case length == 0 || length%wordSize != 0:
		return fail(lengthOffset, "code length %d: want a positive multiple of %d", length, wordSize)
	case count > maxRanges:
		return fail(countOffset, "%d range entries: want at most %d", count, maxRanges)
	case len(image) < start:
		return fail(len(image), "the file is truncated within the table of %d ranges", count)
	case len(image) < start+length:
		return fail(len(image), "the file is truncated after %d of %d bytes of code", len(image)-start, length)
	}
	p := &Program{HighestOpcode: byte(highest), Ranges: make([]Range, count), Code: slices.Clone(image[start : start+length])}
	for i := range p.Ranges {
		at := headerSize + rangeSize*i
		p.Ranges[i] = Range{Low: int16(field(at)), Count: uint16(field(at + 2))}
	}
	return p, nil
}

// size returns the length of the image without what follows the code.
func (p *Program) size() int { return headerSize + rangeSize*len(p.Ranges) + len(p.Code) }

// A word is the first four bytes of an instruction, for passes over a whole
// program that need no decoding.
type word struct {
	opcode, mode byte
	operand      int
}

// words yields each instruction with its address. Code holds no data but the
// tails of constants, so a linear sweep finds them all.
func (p *Program) words() iter.Seq2[int, word] {
	return func(yield func(int, word) bool) {
		for addr := 0; addr+wordSize <= len(p.Code); addr += wordSize {
			w := p.wordAt(addr)
			if !yield(addr, w) {
				return
			}
			if w.opcode == opConstant {
				addr += constantRoom(int(w.mode)) - 2
			}
		}
	}
}

func (p *Program) wordAt(addr int) word {
	return word{p.Code[addr], p.Code[addr+1], int(binary.BigEndian.Uint16(p.Code[addr+2:]))}
}

// constantRoom returns the bytes that a constant of n bytes takes with its
// padding: two in the instruction's first word, then whole words.
func constantRoom(n int) int { return 2 + (n+1)/wordSize*wordSize }
