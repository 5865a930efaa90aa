package pl0

import (
	"math"

	"github.com/retrovm/retrovm/vm"
)

var (
	negate     = unary(func(a word) word { return -a })
	lowBit     = unary(func(a word) word { return a & 1 })
	complement = unary(func(a word) word { return ^a })
	logicalNot = unary(func(a word) word { return truth(a == 0) })
	increment  = unary(func(a word) word { return a + 1 })
	decrement  = unary(func(a word) word { return a - 1 })

	add      = binary(func(a, b word) word { return a + b })
	subtract = binary(func(a, b word) word { return a - b })
	multiply = binary(func(a, b word) word { return a * b })
	divide   = binary(func(a, b word) word { return a / divisor(b) })
	modulo   = binary(func(a, b word) word { return a % divisor(b) })
	or       = binary(func(a, b word) word { return a | b })
	and      = binary(func(a, b word) word { return a & b })
	xor      = binary(func(a, b word) word { return a ^ b })

	// A negative count is a large one, and shifts everything out.
	shiftLeft  = binary(func(a, n word) word { return a << uint16(n) })
	shiftRight = binary(func(a, n word) word { return word(uint16(a) >> uint16(n)) })

	equal          = binary(func(a, b word) word { return truth(a == b) })
	notEqual       = binary(func(a, b word) word { return truth(a != b) })
	less           = binary(func(a, b word) word { return truth(a < b) })
	greaterOrEqual = binary(func(a, b word) word { return truth(a >= b) })
	greater        = binary(func(a, b word) word { return truth(a > b) })
	lessOrEqual    = binary(func(a, b word) word { return truth(a <= b) })
)

func unary(f func(a word) word) action {
	return action{
		exec: func(m *Machine, _ *vm.Inst) { m.stack.Push(f(m.stack.Pop())) },
	}
}

func binary(f func(a, b word) word) action {
	return action{
		exec: func(m *Machine, _ *vm.Inst) {
			b, a := m.stack.Pop(), m.stack.Pop()
			m.stack.Push(f(a, b))
		},
	}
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
	exec: func(m *Machine, _ *vm.Inst) { m.stack.Push(m.stack.Peek(0)) },
}

var randomBelow = handler(func(m *Machine, _ *vm.Inst) {
	limit := max(m.stack.Pop(), 1)
	m.stack.Push(word(m.cpu.Rand().IntN(int(limit))))
})

var randomWord = handler(func(m *Machine, _ *vm.Inst) {
	m.stack.Push(word(m.cpu.Rand().IntN(math.MaxInt16 + 1)))
})
