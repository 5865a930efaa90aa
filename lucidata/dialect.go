package lucidata

import (
	"slices"
	"sync"

	"github.com/retrovm/retrovm/vm"
)

// A Dialect is a version of the machine. Versions read a few encodings differently.
type Dialect string

// The dialects.
const (
	// Auto is [Version22] for a program that uses anything that only that has,
	// and otherwise [Version12].
	Auto Dialect = "auto"
	// Version12 is the machine of 1979.
	Version12 Dialect = "1.2"
	// Version22 is the machine of 1980, with REAL, MOD, records and random files.
	Version22 Dialect = "2.2"
	// Published is Version12 as its published description words it: an array
	// store finds the offset above the value, and a set difference takes the
	// second set from the top one. Compiled programs expect the opposite.
	Published Dialect = "published"
)

func dialects() []string {
	return []string{string(Auto), string(Version12), string(Version22), string(Published)}
}

// Dialect returns the dialect in which the machine runs. It is never [Auto].
func (m *Machine) Dialect() Dialect { return m.options.dialect }

// dialect returns what Auto means for the program.
func (p *Program) dialect() Dialect {
	if p.HighestOpcode >= opFirstReal {
		return Version22
	}
	for _, w := range p.words() {
		switch {
		case w.opcode == opMultiply && w.mode == variantBit,
			w.opcode == opDivide && w.mode&^constantBit == variantBit,
			w.opcode == opCompareBlocks && w.mode > 1,
			w.isPosition():
			return Version22
		}
	}
	return Version12
}

func (w word) isPosition() bool { return w.opcode == opPosition && w.mode >= 1 && w.mode <= maxFiles }

func (d Dialect) table() *vm.Table[*Machine] {
	switch d {
	case Version22:
		return table22()
	case Published:
		return tablePublished()
	}
	return table12()
}

// table12 takes every mode but 0 as a constant operand or as "not equal", and
// has no REALs and no random files.
var table12 = sync.OnceValue(func() *vm.Table[*Machine] {
	variant := modeBits(variantBit, variantBit)
	changes := []op{
		multiplication.withConstant("mul.k", variant),
		division.withConstant("div.k", variant),
		setsDiffer(mode(2, 0xFF)),
		oddOp(true),
	}
	for _, entry := range slices.Concat(realOps(), []op{positionOp()}) {
		changes = append(changes, op{Code: entry.Code, Name: entry.Name, Operands: entry.Operands})
	}
	return table.With(changes...)
})

// table22 takes only a mode with its top bit set as a constant operand.
var table22 = sync.OnceValue(func() *vm.Table[*Machine] {
	return table.With(
		addition.onStack(mode(1, 0x7F)),
		subtraction.onStack(mode(1, 0x7F)),
		multiplication.onStack(mode(1, 0x3F)),
		division.onStack(mode(1, 0x3F)),
		blocksEqual(blockSize.Is(1, "")),
	)
})

var tablePublished = sync.OnceValue(func() *vm.Table[*Machine] {
	changes := []op{setOperation("set.diff", mode(1, 0x7F), "s t -- t-s", reversedDifference)}
	for _, t := range dataTypes {
		changes = append(changes, t.storeOp(offsetAbove))
	}
	return table12().With(changes...)
})
