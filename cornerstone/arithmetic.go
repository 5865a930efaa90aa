package cornerstone

import (
	"math/bits"

	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/ir"
)

func unary(f func(a word) word) handler {
	return func(m *Machine, _ *vm.Inst) { m.push(f(m.pop())) }
}

func binaryOp(f func(a, b word) word) handler {
	return func(m *Machine, _ *vm.Inst) { m.push(f(m.pop2())) }
}

func add(a, b word) word      { return a + b }
func subtract(a, b word) word { return a - b }
func multiply(a, b word) word { return a * b }
func and(a, b word) word      { return a & b }
func or(a, b word) word       { return a | b }
func xor(a, b word) word      { return a ^ b }
func negate(a word) word      { return -a }
func not(a word) word         { return ^a }

func divide(a, b word) word { return word(signed(a) / divisor(b)) }

// modulo adds the divisor to a negative remainder, even a negative divisor.
func modulo(a, b word) word {
	r := signed(a) % divisor(b)
	if r < 0 {
		r += signed(b)
	}
	return word(r)
}

func divisor(b word) int {
	if b == 0 {
		vm.Raise(vm.DivideByZero, "divide by zero")
	}
	return signed(b)
}

func shiftLogical(a, n word) word {
	if signed(n) < 0 {
		return a >> -n
	}
	return a << n
}

func shiftArithmetic(a, n word) word {
	if signed(n) < 0 {
		return word(int16(a) >> -n)
	}
	return a << n
}

func rotate(a, n word) word { return bits.RotateLeft16(a, signed(n)) }

func lowerUnary(f func(b *ir.Builder, x ir.Value) ir.Value) lowering {
	return func(m *Machine, b *ir.Builder, _ *vm.Inst) { b.Push(m.stack, f(b, b.Pop(m.stack))) }
}

func lowerBinary(f func(b *ir.Builder, x, y ir.Value) ir.Value) lowering {
	return func(m *Machine, b *ir.Builder, _ *vm.Inst) {
		y := b.Pop(m.stack)
		b.Push(m.stack, f(b, b.Pop(m.stack), y))
	}
}

func lowerSigned(b *ir.Builder, x ir.Value) ir.Value { return b.Signed(x, 16) }

func lowerNegate(b *ir.Builder, x ir.Value) ir.Value { return b.Sub(b.Const(0), x) }

func lowerNot(b *ir.Builder, x ir.Value) ir.Value { return b.Xor(x, b.Const(0xFFFF)) }

func lowerDivide(b *ir.Builder, x, y ir.Value) ir.Value {
	return b.Div(lowerSigned(b, x), lowerSigned(b, y))
}

func lowerModulo(b *ir.Builder, x, y ir.Value) ir.Value {
	r := b.Rem(lowerSigned(b, x), lowerSigned(b, y))
	return b.Add(r, b.And(b.Sar(r, b.Const(63)), y))
}

// lowerLeftward specialises a shift on its direction, which seldom varies.
func lowerLeftward(b *ir.Builder, n ir.Value) bool { return b.Known(b.InRange(n, 0, 0x7FFF)) != 0 }

func lowerShiftLogical(b *ir.Builder, x, n ir.Value) ir.Value {
	if lowerLeftward(b, n) {
		return b.Shl(x, n)
	}
	return b.Shr(x, b.Sub(b.Const(1<<16), n))
}

func lowerShiftArithmetic(b *ir.Builder, x, n ir.Value) ir.Value {
	if lowerLeftward(b, n) {
		return b.Shl(x, n)
	}
	return b.Sar(lowerSigned(b, x), b.Sub(b.Const(1<<16), n))
}

func lowerRotate(b *ir.Builder, x, n ir.Value) ir.Value {
	shifted := b.Shl(x, b.Unsigned(n, 4))
	return b.Or(shifted, b.Shr(shifted, b.Const(16)))
}
