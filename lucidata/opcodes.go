package lucidata

import (
	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/ir"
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

// The sizes of values, in bytes.
const (
	byteSize    = 1
	integerSize = 2
	alfaSize    = 6
	setSize     = 8
)

// The values of a BOOLEAN. Any byte but 0 tests true.
const (
	falseByte = 0x00
	trueByte  = 0xFF
)

func (m *Machine) popInteger() int   { return int(int16(m.stack.PopValue(integerSize))) }
func (m *Machine) pushInteger(i int) { m.stack.PushValue(integerSize, uint64(i)) }

func (m *Machine) pushBoolean(b bool) {
	if b {
		m.stack.Push(trueByte)
	} else {
		m.stack.Push(falseByte)
	}
}

// conclude ends a test, whose last argument is an [ifFalse].
func (m *Machine) conclude(in *vm.Inst, result bool) {
	if to := in.Args[len(in.Args)-1]; to == 0 {
		m.pushBoolean(result)
	} else if !result {
		m.cpu.Jump(to)
	}
}

func (m *Machine) lowerPopInteger(b *ir.Builder) ir.Value {
	return b.Signed(b.PopValue(m.stack, integerSize), 8*integerSize)
}

func (m *Machine) lowerPushInteger(b *ir.Builder, i ir.Value) { b.PushValue(m.stack, integerSize, i) }

// lowerPushBoolean takes 0 or 1.
func (m *Machine) lowerPushBoolean(b *ir.Builder, t ir.Value) { b.Push(m.stack, b.Sub(b.Const(0), t)) }

// lowerConclude takes 0 or 1.
func (m *Machine) lowerConclude(b *ir.Builder, in *vm.Inst, result ir.Value) {
	if to := in.Args[len(in.Args)-1]; to == 0 {
		m.lowerPushBoolean(b, result)
	} else {
		b.JumpIf(isZero(b, result), to)
	}
}

func isZero(b *ir.Builder, v ir.Value) ir.Value    { return b.Equal(v, b.Const(0)) }
func isNotZero(b *ir.Builder, v ir.Value) ir.Value { return b.NotEqual(v, b.Const(0)) }

// wideConst returns a constant that an int may be too small for.
func wideConst(b *ir.Builder, n uint64) (v ir.Value) {
	for shift := 0; shift < 64; shift += 16 {
		v = b.Or(v, b.Shl(b.Const(int(uint16(n>>shift))), b.Const(shift)))
	}
	return v
}
