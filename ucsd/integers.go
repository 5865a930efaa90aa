package ucsd

import "github.com/retrovm/retrovm/vm"

func unary(f func(a int16) int16) func(*Machine, *vm.Inst) {
	return func(m *Machine, _ *vm.Inst) { m.Push(f(m.Pop())) }
}

func dyadic(f func(a, b int16) int16) func(*Machine, *vm.Inst) {
	return func(m *Machine, _ *vm.Inst) {
		b := m.Pop()
		m.Push(f(m.Pop(), b))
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

// absolute gives 0 for -32768, as II.0's way of writing that number needs.
func absolute(a int16) int16 { return max(a, -a) & 0x7FFF }

func appleAbsolute(a int16) int16 { return max(a, -a) }

func divide(a, b int16) int16 { return a / divisor(b) }
func modulo(a, b int16) int16 { return a % divisor(b) }

func appleModulo(a, b int16) int16 { return appleAbsolute(modulo(a, b)) }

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
