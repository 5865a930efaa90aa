package ucsd

import (
	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/ir"
)

// The fields of a real.
const (
	fractionBits     = 23
	exponentBias     = 127
	smallestRealBits = 1 << fractionBits
	largestRealBits  = 0x7F7FFFFF
)

func (m *Machine) lowerPopReal(b *ir.Builder) ir.Value     { return b.PopValue(m.stack, 4) }
func (m *Machine) lowerPushReal(b *ir.Builder, x ir.Value) { b.PushValue(m.stack, 4, x) }

func magnitude(b *ir.Builder, x ir.Value) ir.Value { return b.Unsigned(x, 31) }
func isZero(b *ir.Builder, x ir.Value) ir.Value    { return b.Equal(magnitude(b, x), b.Const(0)) }

// withSignOf returns the integer n, negated if the real x is negative.
func withSignOf(b *ir.Builder, x, n ir.Value) ir.Value {
	return b.Select(b.Equal(x, magnitude(b, x)), n, lowerNegate(b, n))
}

// lowerToReal leaves all to the handler but normal numbers, and zero if
// isExact says that it is no underflow.
func lowerToReal(b *ir.Builder, x ir.Value, isExact func() ir.Value) ir.Value {
	if holds(b, b.InRange(magnitude(b, x), smallestRealBits, largestRealBits)) {
		return x
	}
	b.Require(isZero(b, x))
	b.Require(isExact())
	return b.Const(0)
}

// lowerSum serves addition and subtraction, whose zero is always exact.
func lowerSum(f func(b *ir.Builder, x, y ir.Value) ir.Value) lowering {
	return func(m *Machine, b *ir.Builder, _ *vm.Inst) {
		y, x := m.lowerPopReal(b), m.lowerPopReal(b)
		m.lowerPushReal(b, lowerToReal(b, f(b, x, y), func() ir.Value { return b.Const(1) }))
	}
}

// lowerProduct serves multiplication and division.
func lowerProduct(f func(b *ir.Builder, x, y ir.Value) ir.Value) lowering {
	return func(m *Machine, b *ir.Builder, _ *vm.Inst) {
		y, x := m.lowerPopReal(b), m.lowerPopReal(b)
		m.lowerPushReal(b, lowerToReal(b, f(b, x, y), func() ir.Value { return b.Or(isZero(b, x), isZero(b, y)) }))
	}
}

func lowerRealUnary(f func(b *ir.Builder, x ir.Value) ir.Value) lowering {
	return func(m *Machine, b *ir.Builder, _ *vm.Inst) {
		x := m.lowerPopReal(b)
		m.lowerPushReal(b, lowerToReal(b, f(b, x), func() ir.Value { return isZero(b, x) }))
	}
}

func lowerNegateReal(b *ir.Builder, x ir.Value) ir.Value { return b.Xor(x, constantChunk(b, 1<<31)) }
func lowerSquareReal(b *ir.Builder, x ir.Value) ir.Value { return b.MulFloat32(x, x) }

func (m *Machine) lowerFloatTop(b *ir.Builder, _ *vm.Inst) {
	m.lowerPushReal(b, b.Float32(b.Pop(m.stack)))
}

func (m *Machine) lowerFloatUnder(b *ir.Builder, in *vm.Inst) {
	top := m.lowerPopReal(b)
	m.lowerFloatTop(b, in)
	m.lowerPushReal(b, top)
}

// lowerToInteger counts the whole halves in a real, and adds so many before it
// halves them: none to truncate, and one to round.
func lowerToInteger(extraHalves int) lowering {
	return func(m *Machine, b *ir.Builder, _ *vm.Inst) {
		const largest = 0x46FFFE00 // 32767
		x := m.lowerPopReal(b)
		b.RequireRange(magnitude(b, x), 0, largest)
		shift := b.Sub(b.Const(exponentBias+fractionBits-1), b.Shr(magnitude(b, x), b.Const(fractionBits)))
		shift = b.Select(b.Greater(shift, b.Const(fractionBits)), b.Const(fractionBits+1), shift)
		halves := b.Shr(b.Offset(b.Unsigned(x, fractionBits), 1<<fractionBits), shift)
		b.Push(m.stack, withSignOf(b, x, b.Shr(b.Offset(halves, extraHalves), b.Const(1))))
	}
}
