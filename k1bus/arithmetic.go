package k1bus

import (
	"math/bits"

	"github.com/retrovm/retrovm/vm"
)

const (
	wordMask  = 0xFFFF
	shiftMask = 15
)

func (m *Machine) pushConstant(in *vm.Inst) { m.push(in.Args[0]) }

// A unary is an operator on the top cell.
type unary struct {
	apply func(x uint32) uint32
}

var (
	swapBytes  = unary{func(x uint32) uint32 { return (x<<8 | x>>8) & wordMask }}
	lowByte    = unary{func(x uint32) uint32 { return x & 0xFF }}
	highByte   = unary{func(x uint32) uint32 { return x >> 8 }}
	complement = unary{func(x uint32) uint32 { return x ^ wordMask }}
	isZero     = unary{func(x uint32) uint32 { return truth(x == 0) }}
	highestBit = unary{func(x uint32) uint32 { return uint32(bits.Len32(x|1) - 1) }}
)

func (op unary) exec(m *Machine, _ *vm.Inst) { m.stack.Push(op.apply(m.stack.Pop())) }

// A binary is an operator on two numbers.
type binary struct {
	apply func(x, y uint32) uint32
}

var (
	add            = binary{func(x, y uint32) uint32 { return (x + y) & wordMask }}
	subtract       = binary{func(x, y uint32) uint32 { return (x - y) & wordMask }}
	multiply       = binary{func(x, y uint32) uint32 { return x * y & wordMask }}
	divide         = binary{func(x, y uint32) uint32 { return x / divisor(y) }}
	remainder      = binary{func(x, y uint32) uint32 { return x % divisor(y) }}
	and            = binary{func(x, y uint32) uint32 { return x & y }}
	or             = binary{func(x, y uint32) uint32 { return x | y }}
	xor            = binary{func(x, y uint32) uint32 { return x ^ y }}
	shiftLeft      = binary{func(x, y uint32) uint32 { return x << (y & shiftMask) & wordMask }}
	shiftRight     = binary{func(x, y uint32) uint32 { return x >> (y & shiftMask) }}
	equal          = binary{func(x, y uint32) uint32 { return truth(x == y) }}
	notEqual       = binary{func(x, y uint32) uint32 { return truth(x != y) }}
	less           = binary{func(x, y uint32) uint32 { return truth(x < y) }}
	lessOrEqual    = binary{func(x, y uint32) uint32 { return truth(x <= y) }}
	greater        = binary{func(x, y uint32) uint32 { return truth(x > y) }}
	greaterOrEqual = binary{func(x, y uint32) uint32 { return truth(x >= y) }}
	smaller        = binary{func(x, y uint32) uint32 { return min(x, y) }}
)

func (op binary) exec(m *Machine, _ *vm.Inst) {
	y, x := m.stack.Pop(), m.stack.Pop()
	m.stack.Push(op.apply(x, y))
}

func divisor(y uint32) uint32 {
	if y == 0 {
		vm.Raise(vm.DivideByZero, "divide by zero")
	}
	return y
}

func truth(b bool) uint32 {
	if b {
		return 1
	}
	return 0
}
