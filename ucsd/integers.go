package ucsd

import (
	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/ir"
)

func unary(f func(a int16) int16) handler {
	return func(m *Machine, _ *vm.Inst) { m.Push(f(m.Pop())) }
}

func lowerUnary(f func(b *ir.Builder, x ir.Value) ir.Value) lowering {
	return func(m *Machine, b *ir.Builder, _ *vm.Inst) { b.Push(m.stack, f(b, b.Pop(m.stack))) }
}

func dyadic(f func(a, b int16) int16) handler {
	return func(m *Machine, _ *vm.Inst) {
		b := m.Pop()
		m.Push(f(m.Pop(), b))
	}
}

func lowerDyadic(f func(b *ir.Builder, x, y ir.Value) ir.Value) lowering {
	return func(m *Machine, b *ir.Builder, _ *vm.Inst) {
		y := b.Pop(m.stack)
		b.Push(m.stack, f(b, b.Pop(m.stack), y))
	}
}

func add(a, b int16) int16      { return a + b }
func subtract(a, b int16) int16 { return a - b }
func multiply(a, b int16) int16 { return a * b }
func and(a, b int16) int16      { return a & b }
func or(a, b int16) int16       { return a | b }
func not(a int16) int16         { return ^a }
func negate(a int16) int16      { return -a }
func square(a int16) int16      { return a * a }

func lowerNegate(b *ir.Builder, x ir.Value) ir.Value { return b.Sub(b.Const(0), x) }
func lowerSquare(b *ir.Builder, x ir.Value) ir.Value { return b.Mul(x, x) }

// absolute gives 0 for -32768, as II.0's way of writing that number needs.
func absolute(a int16) int16 { return max(a, -a) & 0x7FFF }

func appleAbsolute(a int16) int16 { return max(a, -a) }

func lowerAbsolute(b *ir.Builder, x ir.Value) ir.Value {
	return b.Unsigned(lowerAppleAbsolute(b, x), 15)
}

func lowerAppleAbsolute(b *ir.Builder, x ir.Value) ir.Value {
	return b.Select(b.Less(x, b.Const(0)), lowerNegate(b, x), x)
}

func divide(a, b int16) int16 { return a / divisor(b) }
func modulo(a, b int16) int16 { return a % divisor(b) }

func appleModulo(a, b int16) int16 { return appleAbsolute(modulo(a, b)) }

func lowerAppleModulo(b *ir.Builder, x, y ir.Value) ir.Value {
	return lowerAppleAbsolute(b, b.Rem(x, y))
}

func divisor(b int16) int16 {
	if b == 0 {
		divideByZeroError.raise()
	}
	return b
}

func (m *Machine) checkRange(*vm.Inst) {
	high, low := m.Pop(), m.Pop()
	if v := m.stack.Peek(0); v < low || v > high {
		valueRangeError.raisef("%d is outside %d..%d", v, low, high)
	}
}

func (m *Machine) lowerCheckRange(b *ir.Builder, _ *vm.Inst) {
	high, low, v := b.Pop(m.stack), b.Pop(m.stack), b.Peek(m.stack, 0)
	b.Require(b.LessEqual(low, v))
	b.Require(b.LessEqual(v, high))
}
