package ucsd

import (
	"sync"

	"github.com/retrovm/retrovm/vm"
)

// A Dialect is one of the systems whose interpreters differ in small ways.
type Dialect string

// The dialects.
const (
	Auto  Dialect = "auto"  // the one for which the program or the system was compiled
	UCSD  Dialect = "ucsd"  // UCSD Pascal II.0
	Apple Dialect = "apple" // Apple Pascal 1.0 to 1.3
)

func dialects() []string { return []string{string(Auto), string(UCSD), string(Apple)} }

// Dialect returns the dialect in which the machine runs. It is never [Auto].
func (m *Machine) Dialect() Dialect { return m.options.dialect }

var appleTable = sync.OnceValue(func() *vm.Table[*Machine] {
	return table.With(
		op{Code: 128, Name: "ABI", Effect: "a -- |a|", Exec: unary(appleAbsolute), Lower: lowerUnary(lowerAppleAbsolute)},
		op{Code: 142, Name: "MODI", Effect: "a b -- |a| mod |b|", Exec: dyadic(appleModulo), Lower: lowerDyadic(lowerAppleModulo)},
		op{Code: opSpare, Name: "NOP2", Effect: "--", Exec: (*Machine).nothing, Lower: (*Machine).lowerNothing},
		standard(39, "HALT", "--", "execution error 8", (*Machine).appleHalt),
	)
})

func (d Dialect) table() *vm.Table[*Machine] {
	if d == Apple {
		return appleTable()
	}
	return table
}
