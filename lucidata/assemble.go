package lucidata

import (
	"encoding/binary"
	"math"
	"slices"

	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/asm"
)

var language = asm.Language{
	Machine: machineName,
	Set:     table.Set(),
	Order:   binary.BigEndian,
	Container: func(a *asm.Assembler) asm.Container {
		c := &container{Assembler: a, code: a.Section, highest: -1}
		return asm.Container{Statement: c.statement, Finish: c.finish}
	},
}

// A container builds an image during one pass of the assembler.
type container struct {
	*asm.Assembler
	code    *asm.Section
	trailer asm.Section
	ranges  []byte
	highest int // -1 if it is to be worked out
}

func (c *container) statement(s *asm.Statement) (done bool) {
	switch s.Op {
	case ".highest":
		c.highest = c.EvalIn(c.Args(s, 1, 1)[0], 0, opLast)
	case ".range":
		args := c.Args(s, 2, 2)
		if len(c.ranges) == maxRanges*rangeSize {
			c.Errorf(s.Pos(), "more than %d ranges", maxRanges)
			break
		}
		low := c.EvalIn(args[0], math.MinInt16, math.MaxInt16)
		high := c.EvalIn(args[1], low-1, low+math.MaxUint16-1)
		c.ranges = appendWords(c.ranges, low, high-low+1)
	case ".trailer":
		c.Args(s, 0, 0)
		c.Section = &c.trailer
	default:
		return false
	}
	return true
}

func (c *container) finish() vm.Image {
	p := Program{Code: c.code.Bytes}
	if n := len(p.Code); n == 0 || n%wordSize != 0 || n > maxCodeSize {
		c.Errorf(asm.Arg{}, "%d bytes of code: want a multiple of %d from %[2]d to %d", n, wordSize, maxCodeSize)
	}
	if c.highest < 0 {
		c.highest = p.highestUsed()
	}
	header := appendWords(nil, c.highest, len(p.Code), len(c.ranges)/rangeSize)
	return vm.Image{Data: slices.Concat(header, c.ranges, p.Code, c.trailer.Bytes)}
}

func appendWords(data []byte, words ...int) []byte {
	for _, w := range words {
		data = binary.BigEndian.AppendUint16(data, uint16(w))
	}
	return data
}

// highestUsed returns the highest opcode in the code, of those that a header can name.
func (p *Program) highestUsed() (highest int) {
	for _, w := range p.words() {
		if w.opcode <= opLast {
			highest = max(highest, int(w.opcode))
		}
	}
	return highest
}

func assemble(src vm.Source) (vm.Image, error) { return language.Assemble(src) }
