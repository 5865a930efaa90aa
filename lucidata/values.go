package lucidata

import (
	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/ir"
)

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
