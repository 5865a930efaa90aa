package pl0

import (
	"sync"

	"github.com/retrovm/retrovm/pl0/internal/pcode"
	"github.com/retrovm/retrovm/vm"
)

// A Dialect is one reading of the instruction set.
type Dialect string

// The dialects.
const (
	// RCOS does as the real machines do. It is the default, and what every
	// known compiler, this module's included, writes code for.
	RCOS Dialect = "rcos"
	// Published follows the published description where that differs: STOX
	// has its index on top, JPC tests the low bit, NOT is logical, RND takes no
	// limit, and STROUT prints from the top of the stack down.
	Published Dialect = "published"
)

func dialects() []string { return []string{string(RCOS), string(Published)} }

// Dialect returns the dialect in which the machine runs.
func (m *Machine) Dialect() Dialect { return m.dialect }

var publishedTable = sync.OnceValue(func() *vm.Table[*Machine] {
	return table.With(
		basic(pcode.JPC, "JPC", target, "x --", "jump to N if the low bit of x equals L", jumpOnLowBit),
		basic(pcode.STOX, "STOX", plain, "x i --", "as STO, of word N+i", storeIndexOnTop),
		opr(pcode.Not, "a -- a=0", "logical", logicalNot),
		opr(pcode.Random, "-- r", "random, from 0 to 32767", randomWord),
		csp(pcode.StringOut, "str --", "print a string whose first byte is on top", handler((*Machine).printReversed)),
	)
})
