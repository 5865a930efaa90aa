package lucidata

import (
	"github.com/retrovm/retrovm/vm"
)

type op = vm.Op[*Machine]

// The opcodes that code outside their own entries looks for.
const (
	opJump          = 0x01
	opEnter         = 0x03
	opMark          = 0x04
	opReturn        = 0x05
	opConstant      = 0x07
	opPosition      = 0x15
	opMultiply      = 0x2A
	opDivide        = 0x2B
	opCompareBlocks = 0x35
	opFirstReal     = 0x3F
	opLast          = 0x4F
)

// table has a mnemonic for the encodings of every dialect, and serves the
// assembler. Machines run the variants of it in dialect.go. Each family's entries
// stand beside their handlers.
var table = vm.NewTableFunc(ops)

func ops() []op {
	return byCode(
		controlOps(), variableOps(), rangeOps(), integerOps(), scalarOps(), comparisonOps(), setOps(), realOps(),
		fileOps(), hookOps(), compilerOps(),
	)
}

// byCode merges families in the manual's order, keeping the precedence of entries
// that share a code.
func byCode(families ...[]op) []op {
	var next [opLast + 2]int // where the next entry with each code goes
	for _, family := range families {
		for i := range family {
			next[family[i].Code+1]++
		}
	}
	for code := range opLast + 1 {
		next[code+1] += next[code]
	}
	sorted := make([]op, next[opLast+1])
	for _, family := range families {
		for _, entry := range family {
			sorted[next[entry.Code]] = entry
			next[entry.Code]++
		}
	}
	return sorted
}
