package ucsd

import (
	"math"

	"github.com/retrovm/retrovm/vm"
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

func realUnary(f func(x float64) float64) handler {
	return func(m *Machine, _ *vm.Inst) { m.PushReal(toReal(f(float64(m.PopReal())))) }
}

func realDyadic(f func(x, y float64) float64) handler {
	return func(m *Machine, _ *vm.Inst) {
		y := float64(m.PopReal())
		m.PushReal(toReal(f(float64(m.PopReal()), y)))
	}
}

func addReals(x, y float64) float64      { return x + y }
func subtractReals(x, y float64) float64 { return x - y }
func multiplyReals(x, y float64) float64 { return x * y }
func squareReal(x float64) float64       { return x * x }
func negateReal(x float64) float64       { return -x }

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

func (m *Machine) floatUnder(*vm.Inst) {
	top := m.stack.PopValue(4)
	m.PushReal(float32(m.Pop()))
	m.stack.PushValue(4, top)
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

func (m *Machine) loadPowerOfTen(*vm.Inst) { m.PushReal(powerOfTen(m.popInt())) }

func powerOfTen(n int) float32 {
	if n < 0 || n > maxPowerOfTen {
		floatingPointError.raisef("power of ten %d is outside 0..%d", n, maxPowerOfTen)
	}
	return float32(math.Pow10(n))
}
