package ucsd

import (
	"math"

	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/ir"
)

const (
	smallestReal  = 0x1p-126 // the P-machine has no denormal numbers
	maxPowerOfTen = 38
)

// toReal rounds a result to a real. Working in float64 first changes nothing:
// it has more than twice the digits.
func toReal(x float64) float32 {
	if x == 0 {
		return 0 // never negative
	}
	r := float32(x)
	switch size := math.Abs(float64(r)); {
	case size < smallestReal:
		floatingPointError.raisef("underflow")
	case size > math.MaxFloat32:
		floatingPointError.raisef("overflow")
	case math.IsNaN(size):
		floatingPointError.raisef("the result is not a number")
	}
	return r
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

func realUnary(f func(x float64) float64) handler {
	return func(m *Machine, _ *vm.Inst) { m.PushReal(toReal(f(float64(m.PopReal())))) }
}

func lowerRealUnary(f func(b *ir.Builder, x ir.Value) ir.Value) lowering {
	return func(m *Machine, b *ir.Builder, _ *vm.Inst) {
		x := m.lowerPopReal(b)
		m.lowerPushReal(b, lowerToReal(b, f(b, x), func() ir.Value { return isZero(b, x) }))
	}
}

func realDyadic(f func(x, y float64) float64) handler {
	return func(m *Machine, _ *vm.Inst) {
		y := float64(m.PopReal())
		m.PushReal(toReal(f(float64(m.PopReal()), y)))
	}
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

func addReals(x, y float64) float64      { return x + y }
func subtractReals(x, y float64) float64 { return x - y }
func multiplyReals(x, y float64) float64 { return x * y }
func squareReal(x float64) float64       { return x * x }
func negateReal(x float64) float64       { return -x }

func lowerNegateReal(b *ir.Builder, x ir.Value) ir.Value { return b.Xor(x, b.ConstBits(1<<31)) }
func lowerSquareReal(b *ir.Builder, x ir.Value) ir.Value { return b.MulFloat32(x, x) }

func divideReals(x, y float64) float64 {
	if y == 0 {
		divideByZeroError.raise()
	}
	return x / y
}

func naturalLog(x float64) float64 { return math.Log(positive(x)) }
func commonLog(x float64) float64  { return math.Log10(positive(x)) }

func positive(x float64) float64 {
	if x <= 0 {
		floatingPointError.raisef("logarithm of %g", float32(x))
	}
	return x
}

func squareRoot(x float64) float64 {
	if x < 0 {
		floatingPointError.raisef("square root of %g", float32(x))
	}
	return math.Sqrt(x)
}

// exponential never gives 0, which would hide an underflow.
func exponential(x float64) float64 { return max(math.Exp(x), math.SmallestNonzeroFloat64) }

func (m *Machine) floatTop(*vm.Inst) { m.PushReal(float32(m.Pop())) }

func (m *Machine) lowerFloatTop(b *ir.Builder, _ *vm.Inst) {
	m.lowerPushReal(b, b.Float32(b.Pop(m.stack)))
}

func (m *Machine) floatUnder(*vm.Inst) {
	top := m.stack.PopValue(4)
	m.PushReal(float32(m.Pop()))
	m.stack.PushValue(4, top)
}

func (m *Machine) lowerFloatUnder(b *ir.Builder, in *vm.Inst) {
	top := m.lowerPopReal(b)
	m.lowerFloatTop(b, in)
	m.lowerPushReal(b, top)
}

// toInteger returns the handler that converts a real, rounding it with whole.
func toInteger(whole func(float64) float64) handler {
	return func(m *Machine, _ *vm.Inst) {
		x := m.PopReal()
		n := whole(float64(x))
		if !(n >= math.MinInt16 && n <= math.MaxInt16) {
			floatingPointError.raisef("%g does not fit an integer", x)
		}
		m.push(int(n))
	}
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

func (m *Machine) loadPowerOfTen(*vm.Inst) { m.PushReal(powerOfTen(m.popInt())) }

func powerOfTen(n int) float32 {
	if n < 0 || n > maxPowerOfTen {
		floatingPointError.raisef("power of ten %d is outside 0..%d", n, maxPowerOfTen)
	}
	return float32(math.Pow10(n))
}
