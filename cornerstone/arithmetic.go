package cornerstone

import (
	"math/bits"

	"github.com/retrovm/retrovm/vm"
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
