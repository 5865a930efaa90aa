package pl0

import (
	"math"

	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/ir"
)

var (
	negate = unary(func(x word) word { return -x }, func(b *ir.Builder, x ir.Value) ir.Value { return b.Sub(b.Const(0), x) })

	// These are binary operations with a constant on the right.
	lowBit     = unary(func(x word) word { return x & 1 }, withConstant((*ir.Builder).And, 1))
	complement = unary(func(x word) word { return ^x }, withConstant((*ir.Builder).Xor, -1))
	logicalNot = unary(func(x word) word { return truth(x == 0) }, withConstant((*ir.Builder).Equal, 0))
	increment  = unary(func(x word) word { return x + 1 }, withConstant((*ir.Builder).Add, 1))
	decrement  = unary(func(x word) word { return x - 1 }, withConstant((*ir.Builder).Add, -1))

	add      = binary(func(x, y word) word { return x + y }, (*ir.Builder).Add)
	subtract = binary(func(x, y word) word { return x - y }, (*ir.Builder).Sub)
	multiply = binary(func(x, y word) word { return x * y }, (*ir.Builder).Mul)
	divide   = binary(func(x, y word) word { return x / divisor(y) }, (*ir.Builder).Div)
	modulo   = binary(func(x, y word) word { return x % divisor(y) }, (*ir.Builder).Rem)
	or       = binary(func(x, y word) word { return x | y }, (*ir.Builder).Or)
	and      = binary(func(x, y word) word { return x & y }, (*ir.Builder).And)
	xor      = binary(func(x, y word) word { return x ^ y }, (*ir.Builder).Xor)

	// A negative count is a large one, and shifts everything out.
	shiftLeft  = binary(func(x, n word) word { return x << uint16(n) }, (*ir.Builder).Shl)
	shiftRight = binary(func(x, n word) word { return word(uint16(x) >> uint16(n)) },
		func(b *ir.Builder, x, n ir.Value) ir.Value { return b.Shr(b.Unsigned(x, wordBits), n) })

	equal          = binary(func(x, y word) word { return truth(x == y) }, (*ir.Builder).Equal)
	notEqual       = binary(func(x, y word) word { return truth(x != y) }, (*ir.Builder).NotEqual)
	less           = binary(func(x, y word) word { return truth(x < y) }, (*ir.Builder).Less)
	greaterOrEqual = binary(func(x, y word) word { return truth(x >= y) }, (*ir.Builder).GreaterEqual)
	greater        = binary(func(x, y word) word { return truth(x > y) }, (*ir.Builder).Greater)
	lessOrEqual    = binary(func(x, y word) word { return truth(x <= y) }, (*ir.Builder).LessEqual)
)

func unary(exec func(x word) word, lower func(b *ir.Builder, x ir.Value) ir.Value) action {
	return action{
		exec:  func(m *Machine, _ *vm.Inst) { m.stack.Push(exec(m.stack.Pop())) },
		lower: func(m *Machine, b *ir.Builder, _ *vm.Inst) { b.Push(m.stack, lower(b, b.Pop(m.stack))) },
	}
}

func binary(exec func(x, y word) word, lower func(b *ir.Builder, x, y ir.Value) ir.Value) action {
	return action{
		exec: func(m *Machine, _ *vm.Inst) {
			y, x := m.stack.Pop(), m.stack.Pop()
			m.stack.Push(exec(x, y))
		},
		lower: func(m *Machine, b *ir.Builder, _ *vm.Inst) {
			y, x := b.Pop(m.stack), b.Pop(m.stack)
			b.Push(m.stack, lower(b, x, y))
		},
	}
}

func withConstant(operation func(b *ir.Builder, x, y ir.Value) ir.Value, y int) func(*ir.Builder, ir.Value) ir.Value {
	return func(b *ir.Builder, x ir.Value) ir.Value { return operation(b, x, b.Const(y)) }
}

func truth(ok bool) word {
	if ok {
		return 1
	}
	return 0
}

func divisor(b word) word {
	if b == 0 {
		vm.Raise(vm.DivideByZero, "divide by zero")
	}
	return b
}

var duplicate = action{
	exec:  func(m *Machine, _ *vm.Inst) { m.stack.Push(m.stack.Peek(0)) },
	lower: func(m *Machine, b *ir.Builder, _ *vm.Inst) { b.Push(m.stack, b.Peek(m.stack, 0)) },
}

var randomBelow = handler(func(m *Machine, _ *vm.Inst) {
	limit := max(m.stack.Pop(), 1)
	m.stack.Push(word(m.cpu.Rand().IntN(int(limit))))
})

var randomWord = handler(func(m *Machine, _ *vm.Inst) {
	m.stack.Push(word(m.cpu.Rand().IntN(math.MaxInt16 + 1)))
})
