package k1bus

import (
	"math/bits"

	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/ir"
)

const (
	wordBits  = 16
	wordMask  = 1<<wordBits - 1
	shiftMask = wordBits - 1
)

func (m *Machine) pushConstant(in *vm.Inst) { m.push(in.Args[0]) }

func (m *Machine) lowerPushConstant(b *ir.Builder, in *vm.Inst) { b.Push(m.stack, b.Const(in.Args[0])) }

// A unary is an operation on the top cell, for a handler and for the translator.
// Its result is cut to 16 bits.
type unary struct {
	apply func(x uint32) uint32
	build func(b *ir.Builder, x ir.Value) ir.Value
}

var (
	swapBytes = unary{
		func(x uint32) uint32 { return x<<8 | x>>8 },
		func(b *ir.Builder, x ir.Value) ir.Value { return b.Or(b.Shl(x, b.Const(8)), b.Shr(x, b.Const(8))) },
	}
	lowByte = unary{
		func(x uint32) uint32 { return x & 0xFF },
		func(b *ir.Builder, x ir.Value) ir.Value { return b.Unsigned(x, 8) },
	}
	highByte = unary{
		func(x uint32) uint32 { return x >> 8 },
		func(b *ir.Builder, x ir.Value) ir.Value { return b.Shr(x, b.Const(8)) },
	}
	complement = unary{
		func(x uint32) uint32 { return x ^ wordMask },
		func(b *ir.Builder, x ir.Value) ir.Value { return b.Xor(x, b.Const(wordMask)) },
	}
	isZero = unary{
		func(x uint32) uint32 { return truth(x == 0) },
		func(b *ir.Builder, x ir.Value) ir.Value { return b.Equal(x, b.Const(0)) },
	}
	highestBit = unary{
		func(x uint32) uint32 { return uint32(bits.Len32(x|1) - 1) },
		searchHighestBit,
	}
)

// searchHighestBit finds a word's highest set bit by halving.
func searchHighestBit(b *ir.Builder, x ir.Value) (bit ir.Value) {
	b.RequireRange(x, 0, wordMask)
	for half := wordBits / 2; half > 0; half /= 2 {
		shift := b.Select(b.GreaterEqual(x, b.Const(1<<half)), b.Const(half), b.Const(0))
		x, bit = b.Shr(x, shift), b.Add(bit, shift)
	}
	return bit
}

func (op unary) exec(m *Machine, _ *vm.Inst) { m.stack.Push(op.apply(m.stack.Pop()) & wordMask) }

func (op unary) lower(m *Machine, b *ir.Builder, _ *vm.Inst) {
	b.Push(m.stack, b.Unsigned(op.build(b, b.Pop(m.stack)), wordBits))
}

// An operator is like a unary, for two numbers.
type operator struct {
	apply func(x, y uint32) uint32
	build func(b *ir.Builder, x, y ir.Value) ir.Value
}

var (
	add            = operator{func(x, y uint32) uint32 { return x + y }, (*ir.Builder).Add}
	subtract       = operator{func(x, y uint32) uint32 { return x - y }, (*ir.Builder).Sub}
	multiply       = operator{func(x, y uint32) uint32 { return x * y }, (*ir.Builder).Mul}
	divide         = operator{func(x, y uint32) uint32 { return x / divisor(y) }, (*ir.Builder).Div}
	remainder      = operator{func(x, y uint32) uint32 { return x % divisor(y) }, (*ir.Builder).Rem}
	and            = operator{func(x, y uint32) uint32 { return x & y }, (*ir.Builder).And}
	or             = operator{func(x, y uint32) uint32 { return x | y }, (*ir.Builder).Or}
	xor            = operator{func(x, y uint32) uint32 { return x ^ y }, (*ir.Builder).Xor}
	equal          = operator{func(x, y uint32) uint32 { return truth(x == y) }, (*ir.Builder).Equal}
	notEqual       = operator{func(x, y uint32) uint32 { return truth(x != y) }, (*ir.Builder).NotEqual}
	less           = operator{func(x, y uint32) uint32 { return truth(x < y) }, (*ir.Builder).Less}
	lessOrEqual    = operator{func(x, y uint32) uint32 { return truth(x <= y) }, (*ir.Builder).LessEqual}
	greater        = operator{func(x, y uint32) uint32 { return truth(x > y) }, (*ir.Builder).Greater}
	greaterOrEqual = operator{func(x, y uint32) uint32 { return truth(x >= y) }, (*ir.Builder).GreaterEqual}

	shiftLeft = operator{
		func(x, y uint32) uint32 { return x << (y & shiftMask) },
		func(b *ir.Builder, x, y ir.Value) ir.Value { return b.Shl(x, b.And(y, b.Const(shiftMask))) },
	}
	shiftRight = operator{
		func(x, y uint32) uint32 { return x >> (y & shiftMask) },
		func(b *ir.Builder, x, y ir.Value) ir.Value { return b.Shr(x, b.And(y, b.Const(shiftMask))) },
	}
	smaller = operator{
		func(x, y uint32) uint32 { return min(x, y) },
		func(b *ir.Builder, x, y ir.Value) ir.Value { return b.Select(b.Less(x, y), x, y) },
	}
)

func (op operator) exec(m *Machine, _ *vm.Inst) {
	y, x := m.stack.Pop(), m.stack.Pop()
	m.stack.Push(op.apply(x, y) & wordMask)
}

func (op operator) lower(m *Machine, b *ir.Builder, _ *vm.Inst) {
	y, x := b.Pop(m.stack), b.Pop(m.stack)
	b.Push(m.stack, b.Unsigned(op.build(b, x, y), wordBits))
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
