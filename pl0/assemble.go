package pl0

import (
	"bytes"
	"math"
	"slices"
	"strings"

	"github.com/retrovm/retrovm/internal/text"
	"github.com/retrovm/retrovm/pl0/internal/pcode"
	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/asm"
)

// maxPadding is the most that .padding adds: as much as the largest file that is read.
const maxPadding = 64 << 20

var language = asm.Language{
	Machine: machineName,
	Set:     table.Set(),
	Container: func(a *asm.Assembler) asm.Container {
		c := &container{Assembler: a}
		return asm.Container{Statement: c.statement, Value: pasmOperator, Finish: c.finish}
	},
}

// A container adds the directives of a .pcd image to the assembler.
type container struct {
	*asm.Assembler
	layout  Layout
	padding []byte
}

func (c *container) statement(s *asm.Statement) bool {
	switch s.Op {
	case ".layout":
		name := c.Args(s, 1, 1)[0]
		if err := c.layout.UnmarshalText([]byte(strings.ToLower(name.Text))); err != nil {
			c.Errorf(name, "%v", err)
		}
	case ".padding":
		c.pad(c.Args(s, 1, 2))
	case ".push":
		text := c.String(c.Args(s, 1, 1)[0])
		for _, char := range text {
			c.Emit(pcode.Instruction{Op: pcode.LIT, N: word(char)}.Append(nil)...)
		}
		c.Emit(pcode.Instruction{Op: pcode.LIT, N: word(len(text))}.Append(nil)...)
	default:
		return false
	}
	return true
}

// pad adds a count of bytes after the code: Ctrl-Z, unless a value follows the count.
func (c *container) pad(args []asm.Arg) {
	count, value := c.EvalIn(args[0], 0, maxPadding-len(c.padding)), text.ControlZ
	if len(args) > 1 {
		value = c.EvalIn(args[1], 0, math.MaxUint8)
	}
	c.padding = append(c.padding, bytes.Repeat([]byte{byte(value)}, count)...)
}

// pasmOperator knows the operators as RCOSjava's assembler spells them: _ADD.
func pasmOperator(name string) (value int, ok bool) {
	name, ok = strings.CutPrefix(name, "_")
	if !ok {
		return 0, false
	}
	value = slices.Index(pcode.OperatorNames[:], strings.ToUpper(name))
	return value, value >= 0
}

func (c *container) finish() vm.Image {
	code := c.Section.Bytes
	switch n := len(code) / pcode.InstructionSize; {
	case len(code)%pcode.InstructionSize != 0:
		c.Errorf(asm.Arg{}, "the data leaves the last instruction cut short: want a multiple of %d bytes", pcode.InstructionSize)
	case n == 0 || n > pcode.MaxInstructions:
		c.Errorf(asm.Arg{}, "%d instructions: want 1 to %d", n, pcode.MaxInstructions)
	default:
		return vm.Image{Data: append(c.layout.encode(code), c.padding...)}
	}
	return vm.Image{}
}

func assemble(src vm.Source) (vm.Image, error) { return language.Assemble(src) }
